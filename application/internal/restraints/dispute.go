package restraints

import (
	"errors"
	"maps"
	"slices"
	"time"

	"devolve/application/internal/engine"
	"devolve/domain/cashin"
	"devolve/domain/cashout"
	"devolve/domain/med"
	"devolve/domain/operation"
	"devolve/domain/payout"
	"devolve/ports"
)

// Repayer is a refund or a cashout, which may send a received Pix's money back, or on to a victim.
type Repayer interface {
	operation.Operation
	Outgoing() *payout.Payout
	Sourced() payout.Sourced
	Answer(request operation.ID, now time.Time) error
}

// Dispute has the aggregates behind a med.Dispute, as part of a unit of work.
type Dispute struct {
	Pix *cashin.CashIn
	// Block is nil if nothing was ever claimed.
	Block    *med.Block
	Requests []*med.Request
	// Payouts leaves out the customer's own refunds that have ended, so that no number of those slows a case down.
	Payouts []Repayer
	// CameBack has the refunds of payments to later hops' victims.
	CameBack []*cashin.CashIn
}

// LoadDispute brings the block in line. It touches the Pix, as every new case and payout of it does,
// so that of two changes at once, one starts again and sees the other.
func LoadDispute(u *engine.UnitOfWork, cashIn operation.ID) (d Dispute, err error) {
	if d.Pix, err = engine.Load[*cashin.CashIn](u, cashIn); err != nil {
		return d, err
	}
	d.Pix.Head().Touch()
	state := d.Pix.State()
	if d.Requests, err = requestsOn(u, state); err != nil {
		return d, err
	}
	if d.Payouts, err = payoutsOf(u, cashIn); err != nil {
		return d, err
	}
	if d.CameBack, err = refundsOf(u, d.Payouts); err != nil {
		return d, err
	}
	return d, engine.IfLinked(u, state.Block, func(b *med.Block) {
		d.Block = b
		b.Follow(d.State())
	})
}

// requestsOn looks under both parents: an incoming request's is the cash-in, and an in-house one's the payout behind that.
func requestsOn(u *engine.UnitOfWork, received cashin.State) ([]*med.Request, error) {
	parents := []operation.ID{received.ID}
	if received.Internal() {
		parents = append(parents, received.Source)
	}
	isOnIt := func(r *med.Request) bool { return r.Summary().EndToEnd == received.Payment.ID }
	stored, err := engine.LoadMatching[*med.Request](u, ports.Query{Parents: parents, Kinds: []operation.Kind{operation.RefundRequest}})
	stored = slices.DeleteFunc(stored, func(r *med.Request) bool { return !isOnIt(r) })
	return append(stored, engine.Unsaved(u, isOnIt)...), err
}

// payoutsOf has, after the stored ones, any other that the unit has made or has loaded by name.
func payoutsOf(u *engine.UnitOfWork, cashIn operation.ID) ([]Repayer, error) {
	kinds := []operation.Kind{operation.Refund, operation.Cashout}
	stored, err := engine.LoadMatching[Repayer](u, ports.Query{Parents: []operation.ID{cashIn}, Kinds: kinds, InDispute: true})
	known := map[operation.ID]bool{}
	for _, p := range stored {
		known[p.Head().ID] = true
	}
	others := engine.InUnit(u, func(p Repayer) bool { return p.Summary().Parent == cashIn && !known[p.Head().ID] })
	return append(stored, others...), err
}

func refundsOf(u *engine.UnitOfWork, payouts []Repayer) (refunds []*cashin.CashIn, _ error) {
	for _, p := range payouts {
		paid, isCashout := p.(*cashout.Cashout)
		if !isCashout || paid.Sourced().Refunds() {
			continue
		}
		for _, id := range slices.Sorted(maps.Keys(paid.State().Returns)) {
			refund, err := engine.Load[*cashin.CashIn](u, id)
			if err != nil {
				return nil, err
			}
			refunds = append(refunds, refund)
		}
	}
	return refunds, nil
}

// FollowRefundOf has the block behind a payment to a later hop's victim claim what is coming back of it, for the Pix's other victims.
func FollowRefundOf(u *engine.UnitOfWork, refunded operation.ID) error {
	if refunded == "" {
		return nil
	}
	paid, err := engine.Load[*cashout.Cashout](u, refunded)
	if err != nil || paid.State().Repays.CashIn == "" {
		return err
	}
	_, err = LoadDispute(u, paid.State().Repays.CashIn)
	return err
}

// State is the dispute as it is by now.
func (d Dispute) State() med.Dispute {
	state := med.Dispute{Pix: d.Pix.State()}
	for _, request := range d.Requests {
		if request.State().Contested() {
			state.Requests = append(state.Requests, request.State())
		}
	}
	for _, p := range d.Payouts {
		state.Payouts = append(state.Payouts, p.Sourced())
	}
	for _, refund := range d.CameBack {
		if status := refund.State().Status; status == operation.Processing || status == operation.Completed {
			state.CameBack += refund.State().Payment.Amount
		}
	}
	return state
}

// LinkCounted touches each payout that the request waits for, so that one that ends meanwhile starts again, and tells it.
func (d Dispute) LinkCounted(request med.RequestState, now time.Time) (err error) {
	for _, p := range d.Payouts {
		switch state := p.Sourced(); {
		case !request.Counts(state.ID):
		case state.Answers == "":
			err = errors.Join(err, p.Answer(request.ID, now))
		case !state.Arrived():
			p.Head().Touch()
		}
	}
	return err
}

// CallOff stops the payouts that a cancelled request has made, or has it ask for attention.
func (d Dispute) CallOff(request *med.Request, now time.Time) {
	for _, repayment := range request.State().Repayments {
		i := slices.IndexFunc(d.Payouts, func(p Repayer) bool { return p.Head().ID == repayment.Refund })
		if !repayment.Settled && (i < 0 || !repayment.Own || !d.Payouts[i].Outgoing().CallOff(now)) {
			request.PaidAllTheSame(now)
		}
	}
}
