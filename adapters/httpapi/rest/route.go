// Package rest is what the API dialects share: routes, the reading of input, and the status of each refusal.
package rest

import (
	"net/http"

	"devolve/domain/access"
	"devolve/domain/fault"
	"devolve/domain/operation"
)

// Dialect is one API: its routes, and its way of saying no.
type Dialect struct {
	// Prefixes are the paths whose errors are this dialect's even when no route matches.
	Prefixes []string
	Routes   []Route
	// Unsupported names what is beneath each path that the dialect's own documents have, and we do not.
	Unsupported map[string]string
	Refuse      func(refusal *fault.Error, r *Request) Response
}

// Route is one operation of an API, with who may call it.
type Route struct {
	Method, Path string
	// Scope is empty for routes that take no token.
	Scope access.Scope
	Rules Rules
	// Missing is what a client hears when it names another account. It defaults to "no such account".
	Missing *fault.Error
	Handle  func(r *Request) (Response, error)
}

// Rules are a route's demands beside its scope.
type Rules uint8

const (
	// InstitutionOnly refuses an account's client.
	InstitutionOnly Rules = 1 << iota
	// OneAccount makes the institution name an account.
	OneAccount
)

// Response is an answer. A nil Body sends none.
type Response struct {
	Status      int
	Body        any
	ContentType string
	Header      map[string]string
	// About names the operation, for the log.
	About operation.ID
}

// OK answers 200, or passes the error on.
func OK(body any, err error) (Response, error) {
	return Response{Status: http.StatusOK, Body: body}, err
}

// NoContent answers 204, or passes the error on.
func NoContent(err error) (Response, error) { return Response{Status: http.StatusNoContent}, err }

// Map gives the view of each item, and an empty list rather than null for none.
func Map[T, View any](items []T, view func(T) View) []View {
	views := make([]View, len(items))
	for i, item := range items {
		views[i] = view(item)
	}
	return views
}

// Nullable makes the zero value JSON's null.
func Nullable[T comparable](value T) *T {
	if value == *new(T) {
		return nil
	}
	return &value
}

// SetIf changes a field only if the request has given it.
func SetIf[T any](given bool, field *T, value T) {
	if given {
		*field = value
	}
}
