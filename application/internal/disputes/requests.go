package disputes

import (
	"cmp"
	"context"
	"time"

	"devolve/application/internal/engine"
	"devolve/application/internal/refuse"
	"devolve/application/internal/restraints"
	"devolve/domain/cashin"
	"devolve/domain/fault"
	"devolve/domain/med"
	"devolve/domain/operation"
	"devolve/domain/pix"
)

// RequestAnswer cancels a refund request, or closes it with a result.
type RequestAnswer struct {
	ControlKey operation.ID
	Request    operation.ID
	Status     operation.Status

	Result       med.Result
	RejectReason med.RejectReason
	Details      string
	// Refund names one that was already made. Without it, accepting makes the refund.
	Refund operation.ID
	Amount pix.Amount
	// Payment names that refund by its id in Pix instead.
	Payment pix.EndToEndID `json:",omitzero"`
	// Idempotency stands in for a ControlKey.
	Idempotency engine.Idempotency `json:"-"`
}

// AnswerRequest makes that move, if it is ours to make. An accepted request closes when its refund settles.
func (s *Service) AnswerRequest(ctx context.Context, answer RequestAnswer) (engine.Answer[med.RequestState], error) {
	answered, err := s.answerRequest(ctx, answer)
	if !fault.Is(err, fault.InProgress) || s.makeWayFor(ctx, answer.Request) != nil {
		return answered, err
	}
	return s.answerRequest(ctx, answer)
}

// makeWayFor is for an answer that has had to wait for money in motion. A customer who kept some in motion could make it wait for ever.
func (s *Service) makeWayFor(ctx context.Context, id operation.ID) error {
	_, err := engine.Update(engine.WithRank(ctx, operation.RankProvider), s.engine, id, func(u *engine.UnitOfWork, request *med.Request) error {
		contested, err := engine.Load[*cashin.CashIn](u, request.State().CashIn)
		if err != nil {
			return err
		}
		contested.PauseRefunds(u.Now)
		return engine.IfLinked(u, contested.State().Block, func(b *med.Block) { b.PauseTopUps(u.Now) })
	})
	return err
}

func (s *Service) answerRequest(ctx context.Context, answer RequestAnswer) (engine.Answer[med.RequestState], error) {
	return changeCase(ctx, s.engine, cmp.Or(answer.Idempotency, controlled(answer.ControlKey)), answer, func(u *engine.UnitOfWork) (*med.Request, error) {
		request, err := engine.Load[*med.Request](u, answer.Request)
		switch {
		case err != nil:
			return nil, err
		case answer.Status == med.Cancelled:
			return request, cancelRequest(u, request)
		}
		if err := request.CheckAnswer(); err != nil {
			return nil, err
		}
		d, err := restraints.LoadDispute(u, request.State().CashIn)
		switch {
		case err != nil:
		case answer.Result == med.Rejected:
			err = reject(u, d, request, answer)
		case answer.Refund != "" || answer.Payment != "":
			err = acceptWithRefund(u, d, request, answer)
		default:
			err = s.acceptAndRefund(u, d, request, answer)
		}
		if err != nil {
			return nil, err
		}
		return request, d.LinkCounted(request.State(), u.Now)
	})
}

// cancelRequest tells the provider itself, and so cancels a fraud request's recovery. It moves no money.
func cancelRequest(u *engine.UnitOfWork, request *med.Request) error {
	if err := request.Cancel(u.Now); err != nil {
		return err
	}
	if state := request.State(); state.Role == med.InHouse && state.Recovery != "" { // There is no DICT to cancel its report.
		_, err := cancelRecovery(u, state.Recovery, false)
		return err
	}
	return engine.IfLinked(u, request.State().Recovery, func(r *med.Recovery) { r.Follow(med.Cancelled, u.Now) })
}

func reject(u *engine.UnitOfWork, d restraints.Dispute, request *med.Request, answer RequestAnswer) error {
	if err := d.State().CountPaid(request); err != nil {
		return err
	}
	return request.Reject(answer.RejectReason, answer.Details, u.Now)
}

func acceptWithRefund(u *engine.UnitOfWork, d restraints.Dispute, request *med.Request, answer RequestAnswer) error {
	named, err := engine.Load[restraints.Repayer](u, answer.Refund)
	if answer.Payment != "" {
		named, err = engine.LoadByExternalID[restraints.Repayer](u, answer.Payment)
	}
	if err != nil {
		return refuse.IfNotFound(err, refuse.NoRefund)
	}
	if d, err = restraints.LoadDispute(u, d.Pix.Head().ID); err != nil { // It now has the named refund, whatever its reason.
		return err
	}
	state := d.State()
	target, err := state.CountNamed(request, named.Head().ID, answer.Result, answer.Amount)
	if err == nil {
		err = state.CountPaid(request)
	}
	if err == nil {
		request.Accept(med.Acceptance{Amount: target, Details: answer.Details}, u.Now)
		err = d.LinkCounted(request.State(), u.Now)
	}
	return err
}

func (s *Service) acceptAndRefund(u *engine.UnitOfWork, d restraints.Dispute, request *med.Request, answer RequestAnswer) error {
	target, err := request.Target(answer.Result, answer.Amount)
	if err != nil {
		return err
	}
	funds, err := s.readBalances(u.Ctx, request.State().CashIn)
	if err != nil {
		return err
	}
	return s.repay(u, d, request, med.Acceptance{Amount: target, Details: answer.Details}, funds)
}

// Request gives one refund request.
func (s *Service) Request(ctx context.Context, id operation.ID) (*med.Request, error) {
	request, err := engine.Load[*med.Request](s.engine.Read(ctx), id)
	return request, refuse.IfNotFound(err, errNoCase)
}

func (s *Service) tellRequest(ctx context.Context, request *med.Request) (engine.Result[*med.Request], error) {
	state := request.State()
	result := s.Provider.TellRequest(ctx, state, state.Untold[0])
	return engine.Apply(func(request *med.Request, now time.Time) { request.Told(result, now) }), nil
}

// expireRequest gives the automatic answer: to a request that nobody has answered, or whose refund failed.
func (s *Service) expireRequest(ctx context.Context, request *med.Request) (engine.Result[*med.Request], error) {
	if failure := request.Head().Failure; failure.Step == med.Deadline && request.State().Contested() {
		if err := s.makeWayFor(ctx, request.Head().ID); err != nil {
			return nil, err
		}
	}
	news := s.lastWord(ctx, request.Common(), request)
	var funds balances
	var fundsErr error
	if state := request.State(); state.Contested() && !state.ActAt.IsZero() {
		if funds, fundsErr = s.readBalances(ctx, state.CashIn); fundsErr != nil && fault.From(fundsErr) == nil {
			return nil, fundsErr
		}
	}
	return func(u *engine.UnitOfWork, request *med.Request) error {
		if err := s.applyNews(u, news); err != nil || !request.Expire(u.Now) {
			return err
		}
		d, err := restraints.LoadDispute(u, request.State().CashIn)
		if err = cmp.Or(err, fundsErr); err == nil {
			err = s.repay(u, d, request, request.State().AutomaticAnswer(), funds)
		}
		if refusal := fault.From(err); refusal != nil && refusal.Code != fault.InProgress {
			request.RefundFailed("", refusal.Code, u.Now)
		} else if err != nil {
			return err
		}
		return d.LinkCounted(request.State(), u.Now)
	}, nil
}

// afterRequest ends the claims on the money once no request against us needs them.
func afterRequest(u *engine.UnitOfWork, request *med.Request, event operation.Event) error {
	state := request.State()
	if !state.Contested() || !state.Finished() || event != operation.Event(state.Status) {
		return nil
	}
	d, err := restraints.LoadDispute(u, state.CashIn)
	if err != nil {
		return err
	}
	if state.Status == med.Cancelled {
		d.CallOff(request, u.Now)
	}
	if d.Block != nil {
		d.Block.Drop(state.ID, u.Now)
	}
	if d.State().Needs(state.Report) {
		return nil
	}
	return engine.IfLinked(u, state.Report, func(report *med.Infraction) { report.EndClaim("its refund request is "+string(state.Status), u.Now) })
}
