// Package quickjson reads JSON as encoding/json does, in about half the time. It does not know json.Number.
package quickjson

import (
	"github.com/go-json-experiment/json"
	v1 "github.com/go-json-experiment/json/v1"
)

// Only encoding/json's way of reporting errors is left out. It takes a whole pass of its own.
var options = json.JoinOptions(v1.DefaultOptionsV1(), v1.ReportErrorsWithLegacySemantics(false))

// Unmarshal may have filled in a part of the value when it fails.
func Unmarshal[T any](document []byte, value *T) error {
	return json.Unmarshal(document, value, options)
}
