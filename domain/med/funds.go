package med

import (
	"devolve/domain/cashin"
	"devolve/domain/ledger"
	"devolve/domain/pix"
)

// Funds is the money that a refund request can reach.
type Funds struct {
	Blocked  pix.Amount
	Customer ledger.Account
	// Fee is what the fee account has available.
	Fee pix.Amount
}

// Payers covers as much of owed as it can: with the customer's money, blocked
// or not, and then with the fee, but only if that makes the whole Pix refunded.
func (f Funds) Payers(owed pix.Amount, original cashin.State) ledger.Legs {
	fromCustomer := min(owed, f.Blocked+f.Customer.Available)
	payers, fee := ledger.One(original.Recipient.Alias, fromCustomer), original.FeeLeft()
	if rest := owed - fromCustomer; owed == original.Unrefunded() && rest <= min(fee.Amount, f.Fee) {
		return payers.Plus(fee.Alias, rest)
	}
	return payers
}

// WhyNothing is the reason to give when none of owed can be paid.
func (f Funds) WhyNothing(owed pix.Amount) RejectReason {
	switch {
	case owed == 0:
		return OtherReason
	case f.Customer.Closed:
		return AccountClosure
	}
	return NoBalance
}
