package e2e

import (
	"bufio"
	"fmt"
	"net"
	"net/http"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
)

func TestABodyGivesTheSameRefundHoweverItWasSaved(t *testing.T) {
	w := newWorld(t)
	p := w.pixOf100()
	const plain = "{\n  \"amount\": \"10.50\",\n  \"description\": \"devolução – R$\",\n  \"metadata\": null\n}\n"
	saved := func(in encoding.Encoding) string {
		text, err := in.NewEncoder().String(plain)
		require.NoError(t, err)
		return text
	}
	client := p.api.with("X-Reason", "md06").with("X-Idempotency", "same").with("X-Account-Id", strings.ToUpper(p.customer.id)).loosely()
	path := "/v1/transfers/" + strings.ToUpper(p.id) + "/refunds"
	first := client.expect(201, post, path, plain)
	has(t, first, "amount", "10.50", "description", "devolução – R$", "reason", "MD06")
	for _, row := range [][2]string{
		{"application/json", saved(unicode.UTF8BOM)},
		{"application/json", saved(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM))},
		{"application/json; charset=utf-8", saved(unicode.UTF16(unicode.BigEndian, unicode.UseBOM))},
		{"application/json", saved(unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM))},
		{"application/json; charset=Windows-1252", saved(charmap.Windows1252)},
		{"application/x-www-form-urlencoded", strings.ReplaceAll(plain, "\n", "\r\n")},
		{"text/plain", strings.ReplaceAll(plain, "\n", "\r")},
	} {
		assert.Equal(t, first.Raw, client.with("Content-Type", row[0]).expect(201, post, path, row[1]).Raw)
	}

	for sent, says := range map[string]string{
		saved(charmap.Windows1252):                  "description has bytes that are not valid UTF-8",
		`{"amount": "1", "description": "a\u0000"}`: "description contains a NUL",
		`{"amount": "1", "description": "\ud800"}`:  "description is not valid JSON",
		`{"amount": "1", "amount": "100"}`:          "amount is given twice",
		`{"amount": "1,50"}`:                        "amount has a comma",
		`{"amount": 1,50}`:                          "decimal comma",
		`{"amount": 1e1}`:                           "amount must be a plain decimal",
		`{"amount": "1"} {"amount": "2"}`:           "more after its JSON",
		`["amount"]`:                                "body must be an object",
		"\xff\xfe{\x00\x00\xd8}\x00":                "not valid text in its encoding",
	} {
		r := p.tryRefund("MD06", sent)
		assert.Equal(t, 400, r.Status, sent)
		assert.Contains(t, r.Text("message"), says)
	}
	p.holds("89.50", "0.00")
}

func TestInputPastALimitIsRefused(t *testing.T) {
	w := newWorld(t)
	p := w.pixOf100()
	metadata := func(keys, keyLength, valueLength int) body {
		labels := body{}
		for i := range keys {
			labels[fmt.Sprintf("%0*d", keyLength, i)] = strings.Repeat("é", valueLength)
		}
		return body{"amount": "1.00", "metadata": labels}
	}
	assert.Equal(t, 201, p.tryRefund("MD06", with(metadata(50, 100, 2000), body{"description": strings.Repeat("😀", 140)})).Status)
	for _, sent := range []any{
		metadata(51, 2, 1), metadata(1, 101, 1), metadata(1, 1, 2001),
		body{"amount": "1", "operations": legs(strings.Fields(strings.Repeat("@a 1 ", 51))...)},
		`{"metadata": ` + strings.Repeat("[", 200_000),
		`{"amount": ` + strings.Repeat("9", 200_000) + `}`,
		`{"` + strings.Repeat("k", 200_000) + `": 1}`,
	} {
		r := p.tryRefund("MD06", sent)
		assert.Equal(t, 400, r.Status, r.Raw)
		assert.Less(t, len(r.Raw), 400, "the answer does not repeat the input")
	}
	refused(t, p.api.with("X-Reason", "MD06").with("Content-Encoding", "gzip").try(post, p.path()+"/refunds", "{}"), 400, "PIX-0002")
	refused(t, p.tryRefund("MD06", strings.Repeat(" ", 1<<20)), 413, "BODY_TOO_LARGE")
	has(t, p.put(regulator, "a", strings.Repeat(" ", 1<<20)), "status", "413")
	refused(t, p.api.try(get, "/v1/transfers?offset=1000001", nil), 400, "PIX-0004")

	// Only the head is sent, so a 413 shows that the body is refused without being read.
	for head, want := range map[string]int{
		"POST " + p.path() + "/refunds HTTP/1.1\r\nHost: a\r\nContent-Length: 262145\r\n\r\n":   413,
		"POST " + eventsPath + " HTTP/1.1\r\nHost: a\r\nContent-Length: 9999999999\r\n\r\n":     413,
		"POST /oauth/token HTTP/1.1\r\nHost: a\r\nTransfer-Encoding: chunked\r\n\r\nffffff\r\n": 413,
		("GET /v1/refunds HTTP/1.1\r\nHost: a\r\nX: " + strings.Repeat("x", 16<<10))[:16<<10]:   431,
	} {
		connection, err := net.Dial("tcp", w.Info.Env["SERVER_ADDRESS"])
		require.NoError(t, err)
		_, err = connection.Write([]byte(head))
		require.NoError(t, err)
		response, err := http.ReadResponse(bufio.NewReader(connection), nil)
		require.NoError(t, err)
		assert.Equal(t, want, response.StatusCode, head[:30])
		_, _ = response.Body.Close(), connection.Close()
	}
	p.holds("99.00", "0.00")
}
