package httpapi

import (
	"bufio"
	"bytes"
	"cmp"
	"fmt"
	"io"
	"net"
	"net/http"
	"strings"
	"time"

	"github.com/gofiber/fiber/v2"
)

// bridge serves a net/http handler, and streams an answer that the handler flushes. Fiber's own adaptor keeps it whole in memory.
func (s *server) bridge(handler http.Handler) fiber.Handler {
	return func(c *fiber.Ctx) error {
		// The handler may outlive this call, and the server reuses its buffers, so it gets a copy.
		r, err := http.ReadRequest(bufio.NewReader(strings.NewReader(c.Request().String())))
		if err != nil {
			return fiber.ErrBadRequest
		}
		r.RemoteAddr = net.JoinHostPort(s.sourceOf(c), "0")
		body, pipe := io.Pipe()
		w := &streamingWriter{header: http.Header{}, status: http.StatusOK, pipe: pipe, begun: make(chan struct{})}
		go w.serve(handler, r)
		<-w.begun
		if w.panicked != nil {
			panic(w.panicked)
		}
		c.Status(w.status)
		for name, values := range w.sent {
			for _, value := range values {
				c.Response().Header.Add(name, value)
			}
		}
		if !w.streaming {
			return c.Send(w.start.Bytes())
		}
		c.Response().SetBodyStream(pacedBody{io.MultiReader(&w.start, body), body, c.Context().Conn()}, -1)
		return nil
	}
}

// streamingWriter keeps what is written until the handler ends or flushes. From a flush on, a write waits for the client.
type streamingWriter struct {
	header, sent http.Header
	status       int
	start        bytes.Buffer
	pipe         *io.PipeWriter
	streaming    bool
	panicked     error
	// begun is closed once all of the above is final.
	begun chan struct{}
}

func (w *streamingWriter) serve(handler http.Handler, r *http.Request) {
	defer func() {
		var failure error
		if cause := recover(); cause != nil {
			failure = fmt.Errorf("serve %s: %v", r.Pattern, cause)
		}
		if w.pipe.CloseWithError(failure); !w.streaming { // An error has the connection cut, with no last chunk.
			w.sent, w.panicked = w.header, failure
			close(w.begun)
		}
	}()
	handler.ServeHTTP(w, r)
}

func (w *streamingWriter) Header() http.Header { return w.header }

func (w *streamingWriter) WriteHeader(status int) {
	if !w.streaming {
		w.status = status
	}
}

func (w *streamingWriter) Write(data []byte) (int, error) {
	if w.streaming {
		return w.pipe.Write(data)
	}
	if w.start.Len() == 0 && w.header.Get(fiber.HeaderContentType) == "" {
		w.header.Set(fiber.HeaderContentType, http.DetectContentType(data))
	}
	return w.start.Write(data)
}

func (w *streamingWriter) Flush() {
	if !w.streaming {
		w.sent, w.streaming = w.header.Clone(), true
		close(w.begun)
	}
}

// pacedBody gives each piece the time that a whole answer otherwise has. Closing it stops the handler.
type pacedBody struct {
	pieces io.Reader
	io.Closer
	connection net.Conn
}

func (b pacedBody) Read(into []byte) (int, error) {
	n, err := b.pieces.Read(into)
	return n, cmp.Or(err, b.connection.SetWriteDeadline(time.Now().Add(workTimeout)))
}
