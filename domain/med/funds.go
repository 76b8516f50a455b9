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

// FundsFor is what the request may take of the customer's balance and of its Pix's block. others are the account's other blocks.
func FundsFor(request RequestState, customer ledger.Account, fee pix.Amount, own BlockState, others Blocks) Funds {
	f := Funds{Blocked: own.reach(request.Traced), Customer: customer, Fee: fee}
	f.Customer.Available = max(0, customer.Available-others.Lack(""))
	if request.Traced { // It is paid from the block, and from what the next sweep would have put there.
		f.Customer.Available, f.Fee = min(f.Customer.Available, own.Lack()), 0
	} else {
		f.Customer.Available = max(0, f.Customer.Available-Blocks{own}.Lack(own.CashIn))
	}
	return f
}

// within leaves out the balance once the ledger has refused a payment: one frozen centavo must not keep the block from the victim.
// With nothing blocked there is only the balance to try, unless the account is known to be frozen.
func (f Funds) within(request RequestState) Funds {
	if request.LedgerRefused && (f.Blocked > 0 || !f.Customer.MaySend) {
		f.Customer.Available, f.Fee = 0, 0
	}
	return f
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
	case f.Customer.Available > 0: // It is there, and frozen.
		return OtherReason
	}
	return NoBalance
}
