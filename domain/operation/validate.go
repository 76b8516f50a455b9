package operation

import (
	"errors"
	"fmt"
	"slices"

	"devolve/domain/ledger"
)

// Validator is an operation with states of its own.
type Validator interface {
	Validate() error
}

// Validate refuses a stored operation in a state that this version does not know. No rule could say what comes next for it.
func Validate(op Operation) (err error) {
	if validator, ok := op.(Validator); ok {
		err = validator.Validate()
	}
	if poster, ok := op.(Poster); ok {
		for _, m := range poster.Movements() {
			err = errors.Join(err, Known("stage of a movement", m.Stage, ledger.Wanted, ledger.Made, ledger.Refused, ledger.Lost))
		}
	}
	return err
}

// Known refuses a value that is none of those.
func Known[T ~string](what string, value T, known ...T) error {
	if !slices.Contains(known, value) {
		return fmt.Errorf("%q is no known %s", value, what)
	}
	return nil
}
