package disputes

import (
	"cmp"
	"context"
	"errors"
	"time"

	"devolve/application/internal/engine"
	"devolve/application/internal/refuse"
	"devolve/domain/fault"
	"devolve/domain/med"
	"devolve/domain/operation"
	"devolve/domain/pix"
	"devolve/domain/refund"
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
}

// AnswerRequest makes that move, if it is ours to make. An accepted request closes when its refund settles.
func (s *Service) AnswerRequest(ctx context.Context, answer RequestAnswer) (engine.Answer[med.RequestState], error) {
	return changeCase(ctx, s.engine, answer.ControlKey, answer, func(u *engine.UnitOfWork) (*med.Request, error) {
		request, err := engine.Load[*med.Request](u, answer.Request)
		switch {
		case err != nil:
			return nil, err
		case answer.Status == med.Cancelled:
			return request, request.Cancel(u.Now)
		case answer.Result == med.Rejected:
			return request, request.Reject(answer.RejectReason, answer.Details, u.Now)
		}
		if err := request.CheckAnswer(); err != nil {
			return nil, err
		}
		if answer.Refund != "" {
			return request, acceptWithRefund(u, request, answer)
		}
		return request, s.acceptAndRefund(u, request, answer)
	})
}

func acceptWithRefund(u *engine.UnitOfWork, request *med.Request, answer RequestAnswer) error {
	named, err := engine.Load[*refund.Refund](u, answer.Refund)
	if err != nil {
		return refuse.IfNotFound(err, refuse.NoRefund)
	}
	state := named.State()
	if state.CashIn != request.State().CashIn || state.Status != operation.Completed {
		return fault.New(fault.RefundDoesNotFit, "refund %s is not a completed refund of this Pix", state.ID)
	}
	if answer.Result == med.PartiallyAccepted {
		answer.Amount = cmp.Or(answer.Amount, state.Payment.Amount)
	}
	target, err := request.Target(answer.Result, answer.Amount)
	if err != nil {
		return err
	}
	if state.Payment.Amount != target {
		return fault.New(fault.RefundDoesNotFit, "refund %s is for %s, not %s", state.ID, state.Payment.Amount, target)
	}
	if err := countRefund(u, request, named); err != nil {
		return err
	}
	request.Accept(med.Acceptance{Details: answer.Details}, u.Now)
	return nil
}

func (s *Service) acceptAndRefund(u *engine.UnitOfWork, request *med.Request, answer RequestAnswer) error {
	target, err := request.Target(answer.Result, answer.Amount)
	if err != nil {
		return err
	}
	funds, err := s.readFunds(u.Ctx, request.State().CashIn)
	if err != nil {
		return err
	}
	return s.repay(u, request, target, funds, med.Acceptance{Details: answer.Details})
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

// expireRequest accepts a request that nobody has answered, with whatever money there is.
func (s *Service) expireRequest(ctx context.Context, request *med.Request) (_ engine.Result[*med.Request], err error) {
	state := request.State()
	var funds reachableFunds
	if state.Contested() && !state.ActAt.IsZero() {
		funds, err = s.readFunds(ctx, state.CashIn)
	}
	return func(u *engine.UnitOfWork, request *med.Request) error {
		if !request.Expire(u.Now) {
			return nil
		}
		err := s.repay(u, request, state.Amount, funds, med.Acceptance{Automatic: true, Details: "Closed automatically: not answered before the deadline."})
		if refusal := fault.From(err); refusal != nil && refusal.Code != fault.InProgress {
			request.RefundFailed("", refusal.Code, u.Now)
			return nil
		}
		return err
	}, err
}

// afterRequest ends the claims on the money once a request against us has ended.
func afterRequest(u *engine.UnitOfWork, request *med.Request, event operation.Event) error {
	state := request.State()
	if !state.Contested() || !state.Finished() || event != operation.Event(state.Status) {
		return nil
	}
	return errors.Join(
		dropClaim(u, state.Case),
		engine.IfLinked(u, state.Report, func(report *med.Infraction) { report.EndClaim("its refund request is "+string(state.Status), u.Now) }),
	)
}
