package midazsim

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"net/http/httptest"
	"net/url"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"
)

type exchange struct {
	Name    string
	Request struct {
		Method, Path string
		Headers      map[string]string
		Body         json.RawMessage
	}
	Response struct {
		Status int
		Body   json.RawMessage
	}
}

// clientRoutes are those that the Midaz adapter calls. Other exchanges are replayed only for their effect.
var clientRoutes = regexp.MustCompile(`^(GET .*/accounts/[^?]+$|POST .*/transactions/(json|.*/commit|.*/cancel)$|GET .*/transactions(/[^/]+$|\?metadata)|GET /v1/aliases|GET /v1/holders/[^/]+$)`)

// unlike names each exchange on those routes that the simulator does not reproduce, and why.
var unlike = map[string]string{
	"list with two metadata filters that no transaction meets together": "which filter applies varies by request",
	"concurrent commit":     "it lost a race that a replay in order cannot have",
	"concurrent same key 1": "likewise",
	"concurrent same key 2": "likewise",
	"concurrent same key 4": "likewise",
	"after outage: get the half-written transaction (id taken from the database)": "no answer ever gave its id",
	"async: revert at once":           "the simulator writes synchronously",
	"async: get right after commit":   "the simulator writes synchronously",
	"async: list by metadata at once": "the simulator writes synchronously",
}

// prepare puts the simulator in the state that Midaz was in for the exchange.
func prepare(s *Simulator, book *Book, now *time.Time, name string) {
	s.Behave(Behaviour{SearchDown: strings.HasPrefix(name, "metadata store down")})
	switch name {
	case "metadata store down: cash-in", "database write fails: commit A", "database write fails: commit B":
		s.Behave(Behaviour{Fault: HalfApply})
	case "metadata store down: commit":
		s.Behave(Behaviour{Fault: Fail})
	case "X-TTL 2, after expiry":
		*now = now.Add(3 * time.Second)
	case "after outage: same key once its TTL has passed", "300 s after failed commit: get A":
		*now = now.Add(301 * time.Second)
	case "transfer for concurrent reverts": // Its account was set up off the record.
		_ = book.Adjust(book.Open("@race", nil), decimal.NewFromInt(1000))
	case "concurrent revert, own key 2": // Both reverts paid.
		for _, t := range book.inOrder {
			t.reverted = false
		}
	}
}

var uuids = regexp.MustCompile(`[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}`)

func TestTheSimulatorAnswersAsMidazDid(t *testing.T) {
	assert.Greater(t, replay(t, "midaz-exchanges.json", clientRoutes, fieldsRead), 270)
}

// These recordings also have each operation's balances, which are what reconciliation reads.
func TestTheSimulatorKeepsTheBooksAsMidazDid(t *testing.T) {
	allButSetUp := regexp.MustCompile(`^GET |/transactions/`)
	assert.Greater(t, replay(t, "midaz-exchanges-books.json", allButSetUp, func(body gjson.Result, _ string) []string { return booksRead(body) }), 70)
}

func booksRead(body gjson.Result) (fields []string) {
	for _, item := range body.Get("items").Array() {
		fields = append(fields, strings.Join(booksRead(item), " "))
	}
	var operations []string
	for _, o := range body.Get("operations").Array() {
		operations = append(operations, strings.Join(booksRead(o), " "))
	}
	for path := range strings.FieldsSeq(`code status.code metadata.devolveKey available onHold version accountAlias amount.value balanceKey accounting.validateRoutes
		balance.available balance.onHold balance.version balanceAfter.available balanceAfter.onHold balanceAfter.version bankingDetails.account`) {
		if value := body.Get(path); value.String() != "" {
			fields = append(fields, path+"="+value.Raw)
		}
	}
	if body.Get("balanceAfter").Exists() {
		fields = append(fields, body.Get("type").String())
	}
	return append(append(fields, slices.Sorted(slices.Values(operations))...), fmt.Sprint("more: ", body.Get("next_cursor").Exists()))
}

// replay sends the simulator each recorded request, and gives how many answers it compared: those on the routes.
func replay(t *testing.T, file string, routes *regexp.Regexp, read func(body gjson.Result, name string) []string) (compared int) {
	dir := os.Getenv("REFERENCE_DIR")
	if dir == "" {
		t.Skip("REFERENCE_DIR is not set, so the simulator is not checked against recordings of Midaz")
	}
	document, err := os.ReadFile(filepath.Join(dir, file))
	require.NoError(t, err)
	var exchanges []exchange
	require.NoError(t, json.Unmarshal(document, &exchanges))

	first := slices.IndexFunc(exchanges, func(e exchange) bool { return strings.HasSuffix(e.Request.Path, "/ledgers") })
	firstLedger := gjson.ParseBytes(exchanges[first].Response.Body)
	now := firstLedger.Get("createdAt").Time()
	s, ours, cursors := New(func() time.Time { return now }, ""), map[string]string{}, strings.NewReplacer()
	translate := func(text string) string {
		return uuids.ReplaceAllStringFunc(text, func(id string) string { return cmp.Or(ours[id], id) })
	}
	for _, e := range exchanges {
		if unlike[e.Name] != "" {
			continue
		}
		recorded, book := gjson.ParseBytes(e.Response.Body), s.books[ours[firstLedger.Get("id").String()]]
		prepare(s, book, &now, e.Name)
		if strings.Contains(e.Request.Path, "/balances/") { // Its id was read off the record.
			ours[recorded.Get("id").String()] = book.byAlias[recorded.Get("alias").String()].balance.ID
		}
		body := []byte(translate(string(e.Request.Body)))
		if text := gjson.ParseBytes(body); text.Type == gjson.String { // A body that was not JSON.
			body = []byte(text.String())
		}
		request, answer := httptest.NewRequest(e.Request.Method, translate(cursors.Replace(e.Request.Path)), bytes.NewReader(body)), httptest.NewRecorder()
		for name, value := range e.Request.Headers {
			request.Header.Set(name, translate(value))
		}
		s.ServeHTTP(answer, request)

		simulated := gjson.ParseBytes(answer.Body.Bytes())
		for _, path := range []string{"id", "items.0.id"} {
			if id := recorded.Get(path).String(); ours[id] == "" && !strings.Contains(e.Request.Path, "?") {
				ours[id] = simulated.Get(path).String()
			}
		}
		if cursor := recorded.Get("next_cursor").String(); cursor != "" {
			cursors = strings.NewReplacer(cursor, simulated.Get("next_cursor").String(), url.QueryEscape(cursor), simulated.Get("next_cursor").String())
		}
		if route := e.Request.Method + " " + e.Request.Path; routes.MatchString(route) {
			compared++
			assert.Equal(t, translate(fmt.Sprint(e.Response.Status, read(recorded, e.Name))), fmt.Sprint(answer.Code, read(simulated, e.Name)), e.Name)
		}
	}
	t.Logf("%d of %d exchanges were compared", compared, len(exchanges))
	return compared
}

// fieldsRead picks out what the Midaz adapter reads.
func fieldsRead(body gjson.Result, name string) (fields []string) {
	if items := body.Get("items"); items.Exists() {
		fields = append(fields, "items", items.Type.String())
		for _, item := range items.Array() {
			fields = append(fields, fieldsRead(item, name)...)
		}
		return fields
	}
	for path := range strings.FieldsSeq(`code id parentTransactionId status.code amount metadata.opId blocked key available onHold allowSending allowReceiving
		holderId document bankingDetails.branch bankingDetails.account bankingDetails.type bankingDetails.closingDate`) {
		if value := body.Get(path); value.Exists() && value.Type != gjson.Null {
			fields = append(fields, path+"="+value.Raw)
		}
	}
	for present, path := range map[string]string{"blocked": "alias", "bankingDetails": "accountId", "document": "name"} {
		if body.Get(present).Exists() {
			fields = append(fields, path+"="+body.Get(path).Raw)
		}
	}
	operations := body.Get("operations").Array()
	fields = append(fields, fmt.Sprint(len(operations), " operations"))
	for _, o := range operations {
		if name != "get twelve operations" { // Which ten of the twelve is not defined.
			fields = append(fields, o.Get("type").String()+" "+o.Get("accountAlias").String()+" "+o.Get("amount.value").Raw)
		}
	}
	slices.Sort(fields)
	return fields
}
