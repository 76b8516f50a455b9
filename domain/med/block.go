package med

import (
	"fmt"
	"slices"
	"time"

	"devolve/domain/cashin"
	"devolve/domain/ledger"
	"devolve/domain/operation"
	"devolve/domain/pix"
)

// The steps of a block, beside operation.Post and Deadline.
const (
	Sweep    operation.Step = "look for money to block"
	GiveBack operation.Step = "plan release"
)

// The statuses of a block.
const (
	Holding operation.Status = "HOLDING"
	Empty   operation.Status = "EMPTY"
)

// BlockChanged is recorded whenever the money in a block changes.
const BlockChanged operation.Event = "block changed"

// What the customer is told: money was blocked where there was none, the amount changed, or none is left.
const (
	Placed  operation.Event = "placed"
	Resized operation.Event = "changed"
	Lifted  operation.Event = "released"
)

// Claim is one case's demand on a block.
type Claim struct {
	Case      operation.ID `json:"case"`
	Amount    pix.Amount   `json:"amount"`
	ExpiresAt time.Time    `json:"expiresAt"`
	// LaterHop says that the victim is not this Pix's payer, so that no refund of it meets the claim, or takes its money.
	LaterHop bool `json:"laterHop,omitzero"`
}

// BlockState is all that is stored of a block.
type BlockState struct {
	operation.Head
	CashIn   operation.ID     `json:"cashIn"`
	EndToEnd pix.EndToEndID   `json:"endToEnd"`
	Account  ledger.AccountID `json:"account"`
	Customer ledger.Alias     `json:"customer"`
	Pool     ledger.Alias     `json:"pool"`

	Claims     []Claim    `json:"claims,omitempty"`
	Unrefunded pix.Amount `json:"unrefunded"`
	// Forwardable is how much of the Pix has not been paid to victims. It is kept only once the block is Traced.
	Forwardable pix.Amount `json:"forwardable,omitzero"`
	// Traced says that a later hop's claim has stood at some time.
	Traced bool `json:"traced,omitzero"`

	// Blocked, Refunded and Released are all that ever came in, and went out each way.
	Blocked  pix.Amount `json:"blocked"`
	Refunded pix.Amount `json:"refunded"`
	Released pix.Amount `json:"released"`
	// Reserved is by refund, and Expected by the cash-in that is bringing it.
	Reserved map[operation.ID]Reservation `json:"reserved"`
	Expected map[operation.ID]pix.Amount  `json:"expected"`
	// Prepaid has the FR01 and BE08 refunds that no closed request has reported. They lower what the claims ask for.
	Prepaid map[operation.ID]pix.Amount `json:"prepaid"`

	Moving  ledger.Movement   `json:"moving,omitzero"`
	Moved   []ledger.Movement `json:"moved,omitempty"`
	Moves   int               `json:"moves,omitzero"`
	SweepAt time.Time         `json:"sweepAt,omitzero"`
	// PausedAt is when top-ups were last paused.
	PausedAt time.Time `json:"pausedAt,omitzero"`
}

// Held is this Pix's share of the pooled account.
func (s BlockState) Held() pix.Amount { return s.Blocked - s.Refunded - s.Released }

// Free is the share that no refund has reserved.
func (s BlockState) Free() pix.Amount {
	free := s.Held()
	for _, r := range s.Reserved {
		free -= r.FromBlock
	}
	return free
}

// claimed adds up the claims of one sort, less the payouts that are meeting them.
func (s BlockState) claimed(laterHop bool) (claimed pix.Amount) {
	for _, claim := range s.Claims {
		if claim.LaterHop == laterHop {
			claimed += claim.Amount
		}
	}
	for _, r := range s.Reserved {
		if r.LaterHop == laterHop {
			claimed -= r.Meets
		}
	}
	return claimed
}

// forVictims is what should be free for the claims of later hops.
func (s BlockState) forVictims() pix.Amount { return max(0, min(s.claimed(true), s.Forwardable)) }

// wanted is what should be free: all that is claimed and not being paid, up to what is left of the Pix.
func (s BlockState) wanted() pix.Amount {
	forPayer := s.claimed(false)
	for _, amount := range s.Prepaid {
		forPayer -= amount
	}
	forPayer = max(0, min(forPayer, s.Unrefunded))
	if !s.Traced {
		return forPayer
	}
	return min(forPayer+s.forVictims(), s.Forwardable)
}

// reach is how much a payout may take: a refund goes to the previous hop, and so gets none of a later hop's money.
func (s BlockState) reach(laterHop bool) pix.Amount {
	free := s.Free() - s.Moving.From.Of(s.Pool)
	switch {
	case laterHop:
		return free
	case s.Traced && !slices.ContainsFunc(s.Claims, func(c Claim) bool { return !c.LaterHop }):
		return 0
	}
	return max(0, free-s.forVictims())
}

func (s BlockState) shortfall() pix.Amount {
	short := s.wanted() - s.Free() - s.Moving.To.Of(s.Pool)
	for _, amount := range s.Expected {
		short -= amount
	}
	return max(0, short)
}

// surplus is zero while anything is in flight, since the ledger could not stop a release from taking another case's money.
func (s BlockState) surplus() pix.Amount {
	if !s.Quiet() {
		return 0
	}
	return max(0, s.Free()-s.wanted())
}

// Quiet reports whether no refund, top-up or release is in flight.
func (s BlockState) Quiet() bool {
	return !s.Moving.Unsettled() && len(s.Reserved)+len(s.Expected) == 0
}

// Shares splits the held money among the claims, oldest first.
func (s BlockState) Shares() map[operation.ID]pix.Amount {
	shares, left := map[operation.ID]pix.Amount{}, s.Held()
	for _, claim := range s.Claims {
		shares[claim.Case] = min(claim.Amount, left)
		left -= shares[claim.Case]
	}
	return shares
}

// Block keeps one Pix's disputed money in the institution's pooled account.
// A hold would not do: it cannot be committed in part.
type Block struct{ s BlockState }

// NewBlock starts an empty block. The caller saves it with the cash-in.
func NewBlock(id operation.ID, original *cashin.CashIn, pool ledger.Alias, now time.Time) *Block {
	original.Contest(id, now)
	s := original.State()
	return &Block{BlockState{
		Head: operation.NewHead(id, operation.Block, now), CashIn: s.ID, EndToEnd: s.Payment.ID,
		Account: s.Recipient.Account, Customer: s.Recipient.Alias, Pool: pool, Unrefunded: s.Unrefunded(),
		Reserved: map[operation.ID]Reservation{}, Expected: map[operation.ID]pix.Amount{}, Prepaid: map[operation.ID]pix.Amount{},
	}}
}

// RestoreBlock rebuilds a stored block.
func RestoreBlock(s BlockState) *Block { return &Block{s} }

// State is a copy of the state.
func (b *Block) State() BlockState { return b.s }

// Head implements operation.Operation.
func (b *Block) Head() *operation.Head { return &b.s.Head }

// Summary implements operation.Operation.
func (b *Block) Summary() operation.Summary {
	summary := operation.Summary{Account: b.s.Account, Parent: b.s.CashIn, EndToEnd: b.s.EndToEnd, Status: Holding, Amount: b.s.Held()}
	if len(b.s.Claims) == 0 && b.s.Held() == 0 {
		summary.Status = Empty
	}
	return summary
}

// Next implements operation.Operation.
func (b *Block) Next(time.Time) operation.Plan {
	s := &b.s
	switch {
	case s.Moving.Unsettled():
		return s.PlanPost(s.Moving)
	case s.surplus() > 0:
		return operation.Plan{Step: GiveBack, At: s.SweepAt}
	case s.shortfall() > 0:
		return operation.Plan{Step: Sweep, At: s.nextSweep()}
	case len(s.Claims) > 0 && !s.Flagged(operation.BlockOverdue):
		return operation.Plan{Step: Deadline, At: b.firstExpiry(), Deadline: true}
	}
	return operation.Plan{}
}

func (b *Block) firstExpiry() time.Time {
	return slices.MinFunc(b.s.Claims, func(a, b Claim) int { return a.ExpiresAt.Compare(b.ExpiresAt) }).ExpiresAt
}

// Begin implements operation.Intender.
func (b *Block) Begin(step operation.Step, now time.Time) {
	if step == operation.Post {
		b.s.Moving.Begin(now)
		b.Expire(now) // A movement that is stuck keeps the Deadline step from coming.
	}
}

func (b *Block) changed(now time.Time, format string, amount pix.Amount) {
	b.s.SweepAt = time.Time{}
	b.s.Record(now, BlockChanged, fmt.Sprintf(format, amount))
}

// count adds to Blocked, Refunded or Released.
func (b *Block) count(total *pix.Amount, amount pix.Amount, format string, now time.Time) {
	before := b.s.Held()
	*total += amount
	b.changed(now, format, amount)
	switch held := b.s.Held(); {
	case held == before:
	case before == 0:
		b.s.Record(now, Placed, held.String())
	case held == 0:
		b.s.Record(now, Lifted, "")
	default:
		b.s.Record(now, Resized, held.String())
	}
}

// Claim adds a case's demand.
func (b *Block) Claim(claim Claim, now time.Time) {
	b.s.Claims = append(slices.Clip(b.s.Claims), claim)
	b.changed(now, "a case claims %s", claim.Amount)
}

// Drop ends a case's demand, if it has one.
func (b *Block) Drop(caseID operation.ID, now time.Time) {
	if i := slices.IndexFunc(b.s.Claims, func(c Claim) bool { return c.Case == caseID }); i >= 0 {
		b.changed(now, "a claim of %s ended", b.s.Claims[i].Amount)
		b.s.Claims = slices.Delete(slices.Clone(b.s.Claims), i, i+1)
	}
	if len(b.s.Claims) == 0 {
		b.s.Lower(now, operation.BlockOverdue)
	}
}

// Limit notes how much of the Pix is unrefunded.
func (b *Block) Limit(unrefunded pix.Amount) {
	b.s.Unrefunded = unrefunded
	b.s.Touch()
}

// Decide implements operation.Decider.
func (b *Block) Decide(r operation.Resolution, now time.Time) error {
	const extension = 7 * 24 * time.Hour
	switch r.Reason { //nolint:exhaustive // Resolving any other flag only takes it down.
	case operation.PostingUnknown:
		if err := r.Settle(&b.s.Moving); err != nil {
			return err
		}
		b.afterPosting(now)
	case operation.BlockOverdue:
		for _, claim := range b.s.Claims {
			if now.Before(claim.ExpiresAt) {
				continue
			}
			b.Drop(claim.Case, now)
			if r.Decision != operation.Unblocked {
				claim.ExpiresAt = now.Add(extension)
				b.Claim(claim, now)
			}
		}
	}
	return nil
}
