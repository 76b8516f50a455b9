package restraints

import (
	"errors"
	"slices"
	"time"

	"devolve/application/internal/engine"
	"devolve/domain/cashin"
	"devolve/domain/med"
	"devolve/domain/operation"
	"devolve/domain/payout"
	"devolve/domain/pix"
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
	Payouts  []Repayer
}

// LoadDispute brings the block in line. It touches the Pix, as every new case and payout of it does,
// so that of two changes at once, one starts again and sees the other.
func LoadDispute(u *engine.UnitOfWork, cashIn operation.ID) (d Dispute, err error) {
	if d.Pix, err = engine.Load[*cashin.CashIn](u, cashIn); err != nil {
		return d, err
	}
	d.Pix.Head().Touch()
	state := d.Pix.State()
	if d.Requests, err = CasesOn[*med.Request](u, state.Payment.ID, operation.RefundRequest); err != nil {
		return d, err
	}
	if d.Payouts, err = engine.LoadChildren[Repayer](u, cashIn, operation.Refund, operation.Cashout); err != nil {
		return d, err
	}
	return d, engine.IfLinked(u, state.Block, func(b *med.Block) {
		d.Block = b
		b.Follow(d.State())
	})
}

// CasesOn goes by the Pix's id, since the parent of an in-house case is the cashout, and that of an incoming one the cash-in.
func CasesOn[T operation.Operation](u *engine.UnitOfWork, id pix.EndToEndID, kind operation.Kind) ([]T, error) {
	stored, err := engine.LoadMatching[T](u, ports.Query{EndToEnd: id, Kinds: []operation.Kind{kind}})
	return append(stored, engine.Unsaved(u, func(made T) bool { return made.Summary().EndToEnd == id })...), err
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
