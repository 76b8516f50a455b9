package httpapi

import (
	"bufio"
	"fmt"
	"io"
	"net"
	"net/http"
	"runtime"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/gofiber/fiber/v2"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const (
	postHead    = "POST /admin HTTP/1.1\r\nHost: a\r\n"
	chunkedHead = postHead + "Transfer-Encoding: chunked\r\n\r\n"
)

// newEchoServer answers a request to /admin with its body.
func newEchoServer() *fiber.App {
	echo := http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) { _, _ = io.Copy(w, r.Body) })
	return New(Options{Admin: echo, Observe: func(string, string, int, time.Duration) {}})
}

func sized(body string) string {
	return fmt.Sprintf("%sContent-Length: %d\r\n\r\n%s", postHead, len(body), body)
}

func chunk(data string) string { return fmt.Sprintf("%x\r\n%s\r\n", len(data), data) }

func heapBytes() int {
	runtime.GC()
	runtime.GC() // The second empties the pools.
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	return int(stats.HeapAlloc)
}

// likeSocket takes a deadline after the other end has closed. A pipe refuses it, and fasthttp then panics.
type likeSocket struct{ net.Conn }

func (likeSocket) SetWriteDeadline(time.Time) error { return nil }

func TestMemoryFollowsTheBytesThatCame(t *testing.T) {
	const connections, announced = 200, 262_000
	for name, head := range map[string]string{
		"a length": fmt.Sprintf("%sContent-Length: %d\r\n\r\n", postHead, announced),
		"a chunk":  fmt.Sprintf("%s%x\r\n", chunkedHead, announced),
	} {
		t.Run(name, func(t *testing.T) {
			server := newEchoServer().Server()
			var serving sync.WaitGroup
			defer serving.Wait()
			before := heapBytes()
			for range connections {
				// A write to a pipe ends only when the server has read it, so the room for the body has been made by then.
				client, served := net.Pipe()
				defer client.Close()
				serving.Go(func() { _ = server.ServeConn(likeSocket{served}) })
				for _, part := range []string{head, "{"} {
					_, err := io.WriteString(client, part)
					require.NoError(t, err)
				}
			}
			each := (heapBytes() - before) / connections
			t.Logf("%d bytes for each connection", each)
			assert.Less(t, each, announced/5)
		})
	}
}

// converse sends each request after the answer to the one before, and then ends its side of the connection.
// It gives the body of each 200, and the status of any other answer.
func converse(t *testing.T, address string, requests ...string) (answers []string) {
	connection, err := net.Dial("tcp", address)
	require.NoError(t, err)
	defer connection.Close()
	replies := bufio.NewReader(connection)
	for sent := 0; ; sent++ {
		if sent < len(requests) {
			_, err = io.WriteString(connection, requests[sent])
			require.NoError(t, err)
		}
		if sent == len(requests)-1 {
			require.NoError(t, connection.(*net.TCPConn).CloseWrite())
		}
		response, err := http.ReadResponse(replies, nil)
		if err != nil {
			return answers
		}
		body, err := io.ReadAll(response.Body)
		require.NoError(t, err)
		require.NoError(t, response.Body.Close())
		if response.StatusCode != http.StatusOK {
			body = []byte(response.Status[:3])
		}
		answers = append(answers, string(body))
	}
}

func TestAHandlerGetsAWholeBodyOrNone(t *testing.T) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(t, err)
	app := newEchoServer()
	go func() { _ = app.Listener(listener) }()
	defer listener.Close()

	largest, long := strings.Repeat("x", maxBodyKiB<<10), strings.Repeat("y", 20_000)
	for name, row := range map[string]struct{ requests, answers []string }{
		"the largest":             {[]string{sized(largest), sized("a"), sized("")}, []string{largest, "a", ""}},
		"the largest, in a chunk": {[]string{chunkedHead + chunk(largest) + "0\r\n\r\n", sized("a")}, []string{largest, "a"}},
		"a trailer":               {[]string{chunkedHead + chunk("a") + "0\r\nSum: 1\r\n\r\n", sized("c")}, []string{"a", "c"}},
		"two at once":             {[]string{sized(long) + sized("a")}, []string{long, "a"}},
		"a client that asks before it sends": {
			[]string{postHead + "Expect: 100-continue\r\nContent-Length: 20000\r\n\r\n", long}, []string{"100", long},
		},
		"a request in the body of an unknown method": {
			[]string{strings.Replace(sized(long[:8<<10]+sized("a")), "POST", "BREW", 1)}, []string{"400"},
		},
		"too large":                {[]string{sized(largest + "x")}, []string{"413"}},
		"too large, in chunks":     {[]string{chunkedHead + chunk("x") + chunk(largest) + "0\r\n\r\n"}, []string{"413"}},
		"cut short":                {[]string{sized(long)[:15_000]}, []string{"400"}},
		"cut short before a chunk": {[]string{chunkedHead}, []string{"400"}},
		"cut short after a chunk":  {[]string{chunkedHead + chunk("a")}, []string{"400"}},
		"a broken chunk":           {[]string{chunkedHead + "1\r\nab\r\n0\r\n\r\n"}, []string{"400"}},
	} {
		assert.Equal(t, row.answers, converse(t, listener.Addr().String(), row.requests...), name)
	}
}
