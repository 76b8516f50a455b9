package httpapi

import (
	"cmp"
	"errors"
	"io"
	"net"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/gofiber/fiber/v2"

	"devolve/adapters/httpapi/rest"
	"devolve/domain/fault"
)

var unrouted = map[int]*fault.Error{
	http.StatusNotFound:                    fault.New(fault.NotFound, "no such route"),
	http.StatusMethodNotAllowed:            fault.New(fault.MethodNotAllowed, "this route does not take that method"),
	http.StatusRequestEntityTooLarge:       fault.New(fault.BodyTooLarge, "the body is larger than %d KiB", maxBodyKiB),
	http.StatusRequestHeaderFieldsTooLarge: fault.New(fault.HeadersTooLarge, "the headers are larger than %d KiB", maxHeadersKiB),
	http.StatusRequestTimeout:              fault.New(fault.RequestTimeout, "the request did not arrive in time"),
}

// discardUpload lets the client finish sending. If we closed on it, it would see a reset instead of our answer.
func discardUpload(connection net.Conn) {
	const patience, most = 200 * time.Millisecond, 64 << 20
	if connection.SetReadDeadline(time.Now().Add(patience)) == nil {
		_, _ = io.CopyN(io.Discard, connection, most) // It ends with the deadline.
	}
}

// handleUnrouted answers what never reached a handler, and panics, in the dialect of the path.
func (s *server) handleUnrouted(c *fiber.Ctx, err error) error {
	if turnedAway, ok := errors.AsType[*fiber.Error](err); ok {
		err = cmp.Or(unrouted[turnedAway.Code], fault.New(fault.MalformedRequest, "the request is not valid HTTP"))
	}
	if fault.Is(err, fault.BodyTooLarge) {
		discardUpload(c.Context().Conn())
	}
	path := string(c.Request().Header.RequestURI())
	dialect := s.dialects[len(s.dialects)-1]
	if i := slices.IndexFunc(s.dialects, func(d rest.Dialect) bool {
		return slices.ContainsFunc(d.Prefixes, func(prefix string) bool { return strings.HasPrefix(path, prefix) })
	}); i >= 0 {
		dialect = s.dialects[i]
	}
	return s.serve(c, dialect, rest.Route{Method: "any", Path: "unrouted", Handle: func(*rest.Request) (rest.Response, error) {
		return rest.Response{}, err
	}})
}
