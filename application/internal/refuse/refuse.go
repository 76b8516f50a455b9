// Package refuse turns what the ports report into the refusals that clients see.
package refuse

import (
	"errors"
	"fmt"

	"devolve/domain/call"
	"devolve/domain/fault"
	"devolve/ports"
)

// What a caller hears of something that does not exist, or is another account's.
var (
	NoAccount  = fault.New(fault.AccountNotFound, "no such account")
	NoKey      = fault.New(fault.KeyNotFound, "no such Pix key")
	NoTransfer = fault.New(fault.TransferNotFound, "no such transfer")
	NoRefund   = fault.New(fault.RefundNotFound, "no such refund")
)

// IfNotFound turns ports.ErrNotFound into that refusal, and passes anything else on.
func IfNotFound(err error, refusal *fault.Error) error {
	if errors.Is(err, ports.ErrNotFound) {
		return refusal
	}
	return err
}

// IfProviderSilent tells the client that it was the provider that did not answer a read.
func IfProviderSilent(err error) error {
	switch {
	case errors.Is(err, ports.ErrTimeout):
		return fault.New(fault.ProviderTimeout, "BTG did not answer in time")
	case errors.Is(err, ports.ErrUnavailable):
		return fault.New(fault.ProviderUnavailable, "BTG could not be asked: %v", err)
	}
	return err
}

// UnlessDone is for the provider's calls that move no money, whose failure is the client's to retry.
func UnlessDone[T any](result call.Result[T]) (T, error) {
	switch result.Outcome {
	case call.Done:
		return result.Value, nil
	case call.Refused:
		return result.Value, fault.New(fault.ProviderRefused, "BTG refused it: %s", result.Detail)
	case call.Unknown, call.NotSent:
		return result.Value, fault.New(fault.ProviderUnavailable, "BTG could not be asked: %v", result.Detail)
	}
	return result.Value, fmt.Errorf("a call ended as %q", result.Outcome)
}

// Unmatched is an event of the provider's that fits nothing we know. The inbox keeps it for an operator.
type Unmatched string

func (u Unmatched) Error() string { return string(u) }
