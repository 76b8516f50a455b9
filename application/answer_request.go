package application

import (
	"cmp"
	"context"
	"errors"
	"time"

	"devolve/domain/cashin"
	"devolve/domain/fault"
	"devolve/domain/med"
	"devolve/domain/operation"
	"devolve/domain/pix"
	"devolve/domain/refund"
	"devolve/ports"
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
func (a *App) AnswerRequest(ctx context.Context, answer RequestAnswer) (Answer[med.RequestState], error) {
	return writeCase(ctx, a, answer.ControlKey, answer, func(u *unit) (*med.Request, error) {
		request, err := load[*med.Request](u, answer.Request)
		switch {
		case err != nil:
			return nil, err
		case answer.Status == med.Cancelled:
			return request, request.Cancel(u.now)
		case answer.Result == med.Rejected:
			return request, request.Reject(answer.RejectReason, answer.Details, u.now)
		}
		if err := request.CheckAnswer(); err != nil {
			return nil, err
		}
		if answer.Refund != "" {
			return request, u.acceptWithRefund(request, answer)
		}
		return request, u.acceptAndRefund(request, answer)
	})
}

func (u *unit) acceptWithRefund(request *med.Request, answer RequestAnswer) error {
	named, err := load[*refund.Refund](u, answer.Refund)
	if err != nil {
		return orMissing(err, ErrNoRefund)
	}
	s := named.State()
	if s.CashIn != request.State().CashIn || s.Status != operation.Completed {
		return fault.New(fault.RefundDoesNotFit, "refund %s is not a completed refund of this Pix", s.ID)
	}
	if answer.Result == med.PartiallyAccepted {
		answer.Amount = cmp.Or(answer.Amount, s.Payment.Amount)
	}
	target, err := request.Target(answer.Result, answer.Amount)
	if err != nil {
		return err
	}
	if s.Payment.Amount != target {
		return fault.New(fault.RefundDoesNotFit, "refund %s is for %s, not %s", s.ID, s.Payment.Amount, target)
	}
	if err := u.countRefund(request, named); err != nil {
		return err
	}
	request.Accept(med.Acceptance{Details: answer.Details}, u.now)
	return nil
}

func (u *unit) acceptAndRefund(request *med.Request, answer RequestAnswer) error {
	target, err := request.Target(answer.Result, answer.Amount)
	if err != nil {
		return err
	}
	purse, err := u.readPurse(u.ctx, request.State().CashIn)
	if err != nil {
		return err
	}
	return u.repay(request, target, purse, med.Acceptance{Details: answer.Details})
}

// Request gives one refund request.
func (a *App) Request(ctx context.Context, id operation.ID) (*med.Request, error) {
	request, err := load[*med.Request](a.read(ctx), id)
	return request, orMissing(err, errNoCase)
}

func (a *App) advanceRequest(ctx context.Context, request *med.Request, step operation.Step) effect {
	s := request.State()
	if step == med.Tell {
		result := a.ports.Provider.TellRequest(ctx, s, s.Untold[0])
		return note(func(request *med.Request, now time.Time) { request.Told(result, now) })
	}
	var funds purse
	if s.Contested() && !s.ActAt.IsZero() {
		var err error
		if funds, err = a.readPurse(ctx, s.CashIn); err != nil {
			return failure(err)
		}
	}
	return then(func(u *unit, request *med.Request) error {
		if !request.Expire(u.now) {
			return nil
		}
		err := u.repay(request, s.Amount, funds, med.Acceptance{Automatic: true, Details: "Closed automatically: not answered before the deadline."})
		if refusal := fault.From(err); refusal != nil && refusal.Code != fault.InProgress {
			request.RefundFailed("", refusal.Code, u.now)
			return nil
		}
		return err
	})
}

func (u *unit) afterRequest(request *med.Request, event operation.Event) error {
	s := request.State()
	if s.Contested() && s.Finished() && event == operation.Event(s.Status) {
		err := errors.Join(
			u.dropClaim(s.Case),
			with(u, s.Report, func(report *med.Infraction) { report.EndClaim("its refund request is "+string(s.Status), u.now) }),
		)
		if err != nil {
			return err
		}
	}
	return u.announceCase(request, event)
}

// linkReturn ties a refund from another bank to our request that waits for it.
func (u *unit) linkReturn(credit cashin.State) error {
	if credit.Recipient.Cashout == "" {
		return nil
	}
	requests, err := children[*med.Request](u, credit.Recipient.Cashout, operation.RefundRequest)
	for _, request := range requests {
		if request.Receive(credit.ID, credit.Payment, u.now) {
			break
		}
	}
	return err
}

// linkNamedReturn is linkReturn for an answer that arrives after the refund that it names.
func (u *unit) linkNamedReturn(returnID pix.EndToEndID) error {
	credit, err := named[*cashin.CashIn](u, returnID)
	if errors.Is(err, ports.ErrNotFound) {
		return nil
	}
	if err != nil {
		return err
	}
	if credit.State().Status != operation.Completed {
		credit.Head().Touch() // Its credit must see this answer, or this answer its credit.
		return nil
	}
	return u.linkReturn(credit.State())
}
