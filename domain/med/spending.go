package med

import (
	"time"

	"devolve/domain/fault"
	"devolve/domain/ledger"
	"devolve/domain/operation"
	"devolve/domain/pix"
)

// Lack is what the block is short of. A top-up counts only once it has landed.
func (s BlockState) Lack() pix.Amount { return max(0, s.wanted()-s.Free()) }

// Blocks is those of one account. What they lack is not the customer's to spend.
type Blocks []BlockState

// Lack is what they are short of, for a payout of that Pix's money, or of none. A Pix's refund goes where its block would, but for a later hop.
func (blocks Blocks) Lack(refunded operation.ID) (lack pix.Amount) {
	for _, b := range blocks {
		if b.CashIn == refunded {
			lack += max(0, b.forVictims()-b.Free())
		} else {
			lack += b.Lack()
		}
	}
	return lack
}

// AwaitDebit reports whether a MED payout has yet to take its part of the balance. It no longer counts as lacking, so other payouts wait for it.
func (blocks Blocks) AwaitDebit() bool {
	for _, b := range blocks {
		for _, r := range b.Reserved {
			if r.Undebited {
				return true
			}
		}
	}
	return false
}

// StandInTheWay reports whether the payout takes from a balance that the blocks have a prior claim to.
func (blocks Blocks) StandInTheWay(from ledger.Legs, refunded operation.ID) bool {
	return blocks.Lack(refunded) > 0 && from.Of(blocks[0].Customer) > 0
}

// CheckSpending refuses a payout of money that the blocks lack. available must have been read before the blocks were.
// Where there is enough for both, the payout waits for the top-up, since two such payouts could together take too much.
func (blocks Blocks) CheckSpending(from ledger.Legs, refunded operation.ID, available pix.Amount) error {
	if !blocks.StandInTheWay(from, refunded) {
		return nil
	}
	for _, b := range blocks {
		available += b.Moving.From.Of(b.Customer) // It may have left the balance already.
	}
	if amount := from.Of(blocks[0].Customer); available-blocks.Lack(refunded) < amount {
		return fault.New(fault.InsufficientFunds, "the account cannot cover %s beside the money that is blocked", amount)
	}
	return operation.ErrBusy
}

// LookAgain brings a short block's sweep forward, because money may have reached the account.
func (b *Block) LookAgain(now time.Time) {
	if b.s.shortfall() > 0 && b.s.SweepAt.After(now) && !b.s.Flagged(operation.BlockRefused) {
		b.s.SweepAt = time.Time{}
		b.s.Touch()
	}
}
