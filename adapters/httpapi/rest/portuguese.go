package rest

import (
	"fmt"

	"devolve/adapters/internal/portuguese"

	"devolve/domain/fault"
)

// InPortuguese is the refusal's message for the dialects that answer in Portuguese.
func InPortuguese(refusal *fault.Error) string {
	format, known := portuguese.Of(refusal.Format)
	if !known {
		return fmt.Sprintf("Requisição recusada (%s): %s", refusal.Code, refusal)
	}
	translated := *refusal
	translated.Format = format
	return translated.Error()
}
