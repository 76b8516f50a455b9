// Package fault is the one error type for requests that we refuse. Each API
// dialect turns it into its own error body.
package fault

import (
	"errors"
	"fmt"
)

// Error says why a request was refused. Format and Args stay apart so that a
// dialect can translate the sentence.
type Error struct {
	Code   Code
	Field  string
	Format string
	Args   []any
	// About names what the request may have made, for the client to look up.
	About string
}

// New builds a refusal.
func New(code Code, format string, args ...any) *Error {
	return &Error{Code: code, Format: format, Args: args}
}

// Invalid refuses a value. The text continues a sentence that starts with the field's name.
func Invalid(format string, args ...any) *Error { return New(BadValue, format, args...) }

// Required refuses a request that lacks a field.
func Required(field string) *Error { return New(MissingField, "is required").On(field) }

// On returns the refusal with the field that caused it.
func (e *Error) On(field string) *Error {
	named := *e
	named.Field = field
	return &named
}

func (e *Error) Error() string {
	text := fmt.Sprintf(e.Format, e.Args...)
	if e.Field == "" {
		return text
	}
	return e.Field + " " + text
}

// From returns the refusal inside err, or nil if err is something else.
func From(err error) *Error {
	refusal, _ := errors.AsType[*Error](err)
	return refusal
}

// Is reports whether err is a refusal with that code.
func Is(err error, code Code) bool {
	refusal := From(err)
	return refusal != nil && refusal.Code == code
}

// IsFinal reports whether err is a refusal that waiting a moment would not change.
func IsFinal(err error) bool { return From(err) != nil && !Is(err, InProgress) }
