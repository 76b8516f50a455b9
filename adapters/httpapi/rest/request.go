package rest

import (
	"cmp"
	"context"
	"net/http"
	"net/url"
	"strings"
	"unicode/utf8"

	"github.com/gofiber/fiber/v2"

	"devolve/domain/access"
	"devolve/domain/fault"
	"devolve/domain/operation"
)

// Request is one call. A handler reads all of its input, and then asks Err for the first thing that was wrong.
type Request struct {
	Ctx    context.Context
	HTTP   *fiber.Ctx
	ID     string
	Caller access.Caller
	// Source is the sender's address, on a route that takes no token.
	Source string

	// A fault in the envelope comes before an unknown field, which often explains a missing one.
	envelopeErr, fieldErr *fault.Error
	objects               []*Object
}

// Err is the first fault in the input read so far. A body field that nothing has read is one.
func (r *Request) Err() error {
	var unknown *fault.Error
	for _, object := range r.objects {
		unknown = cmp.Or(unknown, object.unknownField())
	}
	if refusal := cmp.Or(r.envelopeErr, unknown, r.fieldErr); refusal != nil {
		return refusal
	}
	return nil
}

// Source is a place that named values come from.
type Source interface {
	// text gives "" for a value that is absent, null or empty.
	text(name string) string
	// Refuse notes a fault in the named value.
	Refuse(name string, refusal *fault.Error)
}

// Get reads an optional value, and gives zero for an absent or bad one.
func Get[T any](from Source, name string, parse func(string) (T, error)) (value T) {
	if text := from.text(name); text != "" {
		parsed, err := parse(text)
		if err == nil {
			return parsed
		}
		from.Refuse(name, cmp.Or(fault.From(err), fault.Invalid("is not valid")))
	}
	return value
}

// Need reads a required value.
func Need[T any](from Source, name string, parse func(string) (T, error)) T {
	if from.text(name) == "" {
		from.Refuse(name, fault.Required(name))
	}
	return Get(from, name, parse)
}

// envelope is the headers, the query or the path.
type envelope struct {
	r       *Request
	values  func(name string) [][]byte
	headers bool
}

// Header is the request's headers.
func (r *Request) Header() Source { return envelope{r, r.HTTP.Request().Header.PeekAll, true} }

// Query is the request's query string.
func (r *Request) Query() Source {
	return envelope{r, r.HTTP.Request().URI().QueryArgs().PeekMulti, false}
}

// Path is the route's parameters. A parameter that may hold a slash is declared as +, and read by any name.
func (r *Request) Path() Source {
	return envelope{r: r, values: func(name string) [][]byte {
		value, err := url.PathUnescape(r.HTTP.Params(name, r.HTTP.Params("+")))
		if err != nil {
			value = "\xff" // Reported as not valid text.
		}
		return [][]byte{[]byte(value)}
	}}
}

func (e envelope) text(name string) string {
	values := e.values(name)
	if len(values) == 0 {
		return ""
	}
	text := string(values[0])
	for _, other := range values[1:] {
		if string(other) != text {
			e.Refuse(name, fault.Invalid("is given twice"))
		}
	}
	if !utf8.ValidString(text) || strings.ContainsRune(text, 0) {
		e.Refuse(name, fault.Invalid("is not valid text"))
		return ""
	}
	return text
}

func (e envelope) Refuse(name string, refusal *fault.Error) {
	refusal = refusal.On(name)
	switch {
	case e.headers && refusal.Code == fault.MissingField:
		refusal.Code = fault.MissingHeader
	case e.headers:
		refusal.Code = fault.BadHeader
	}
	e.r.envelopeErr = cmp.Or(e.r.envelopeErr, refusal)
}

// Serve reads the path's one parameter, and serves the request if all its input so far was good.
func Serve[T any](r *Request, name string, parse func(string) (T, error), serve func(T) (Response, error)) (Response, error) {
	value := Need(r.Path(), name, parse)
	if err := r.Err(); err != nil {
		return Response{}, err
	}
	return serve(value)
}

// Show serves a GET of the operation whose id is in the path.
func Show[Op operation.Operation, View any](r *Request, name string, find func(operation.ID) (Op, error), view func(operation.Operation) View) (Response, error) {
	return Serve(r, name, operation.ParseID, func(id operation.ID) (Response, error) {
		found, err := find(id)
		if err != nil {
			return Response{}, err
		}
		return Response{Status: http.StatusOK, Body: view(found), About: id}, nil
	})
}
