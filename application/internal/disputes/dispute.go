package disputes

import (
	"errors"

	"devolve/application/internal/engine"
	"devolve/application/internal/payouts"
	"devolve/domain/cashin"
	"devolve/domain/med"
	"devolve/domain/operation"
	"devolve/domain/pix"
	"devolve/ports"
)

// dispute has the aggregates behind a med.Dispute, as part of a unit of work.
type dispute struct {
	original *cashin.CashIn
	// block is nil if nothing was ever claimed.
	block    *med.Block
	requests []*med.Request
	payouts  []payouts.Repayer
}

// loadDispute touches the Pix, as every new case and payout of it does. So of two changes at once, one starts again and sees the other.
func loadDispute(u *engine.UnitOfWork, cashIn operation.ID) (d dispute, err error) {
	if d.original, err = engine.Load[*cashin.CashIn](u, cashIn); err != nil {
		return d, err
	}
	d.original.Head().Touch()
	state := d.original.State()
	if d.requests, err = casesOn[*med.Request](u, state.Payment.ID, operation.RefundRequest); err != nil {
		return d, err
	}
	d.payouts, err = engine.LoadChildren[payouts.Repayer](u, cashIn, operation.Refund)
	return d, errors.Join(err, engine.IfLinked(u, state.Block, func(b *med.Block) { d.block = b }))
}

// casesOn goes by the Pix's id, since the parent of an in-house case is the cashout, and that of an incoming one the cash-in.
func casesOn[T operation.Operation](u *engine.UnitOfWork, id pix.EndToEndID, kind operation.Kind) ([]T, error) {
	stored, err := engine.LoadMatching[T](u, ports.Query{EndToEnd: id, Kinds: []operation.Kind{kind}})
	return append(stored, engine.Unsaved(u, func(made T) bool { return made.Summary().EndToEnd == id })...), err
}

// state is the dispute as it is by now.
func (d dispute) state() med.Dispute {
	state := med.Dispute{Pix: d.original.State()}
	for _, request := range d.requests {
		if request.State().Contested() {
			state.Requests = append(state.Requests, request.State())
		}
	}
	for _, p := range d.payouts {
		state.Payouts = append(state.Payouts, p.Sourced())
	}
	return state
}

// linkCounted touches each payout that the request waits for, so that one that ends meanwhile starts again, and tells it.
func (d dispute) linkCounted(u *engine.UnitOfWork, request med.RequestState) (err error) {
	for _, p := range d.payouts {
		switch state := p.Sourced(); {
		case !request.Counts(state.ID):
		case state.Answers == "":
			err = errors.Join(err, p.Answer(request.ID, u.Now))
		case !state.Arrived():
			p.Head().Touch()
		}
	}
	return err
}
