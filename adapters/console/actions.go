package console

import (
	"cmp"
	"context"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"unicode/utf8"

	"devolve/application"
	"devolve/domain/access"
	"devolve/domain/fault"
	"devolve/domain/ledger"
	"devolve/domain/med"
	"devolve/domain/operation"
	"devolve/domain/pix"
)

type action struct {
	do   func(ctx context.Context, app *application.App, id operation.ID, form url.Values) error
	done string
}

var actions = map[string]action{
	"unblock": {unblock, "BTG was asked. The timeline has its answer."},
	"release": {release, "BTG was asked, with leave to release the hold. The timeline has what came of it."},
	"resolve": {resolve, "The flag is resolved."},
	"answer":  {answerCase, "The case is answered."},
	"recover": {moveRecovery(med.StartRefundStep), "The refund step has started."},
	"undo":    {moveRecovery(med.UndoRecovery), "The recovery is cancelled. What it brought is being sent back."},
	"lift": {func(ctx context.Context, app *application.App, id operation.ID, _ url.Values) error {
		_, err := app.CancelMarker(ctx, id)
		return err
	}, "The fraud marker is lifted."},
	"retry": {func(ctx context.Context, app *application.App, id operation.ID, _ url.Values) error {
		return app.RetryNow(ctx, id)
	}, "The next step is being tried. Reload to see how it went."},
	"refile": {func(ctx context.Context, app *application.App, id operation.ID, _ url.Values) error {
		return app.RefileReport(ctx, id)
	}, "The report is being filed anew."},
	"resend": {func(ctx context.Context, app *application.App, id operation.ID, _ url.Values) error {
		_, err := app.ResendWebhook(ctx, access.Institution, id)
		return err
	}, "The webhook is being sent again."},
}

// act redirects after success, so that reloading repeats nothing. A refusal is shown on the operation's page.
func (c *console) act(r *http.Request) (page, error) {
	name := r.PathValue("action")
	chosen, known := actions[name]
	id, err := operation.ParseID(r.PathValue("id"))
	if err != nil || !known {
		return page{}, errNoPage
	}
	if err = readForm(r); err == nil {
		err = chosen.do(r.Context(), c.App, id, r.PostForm)
	}
	if err == nil {
		return page{redirect: pathOf(id) + "?done=" + name}, nil
	}
	p, showErr := c.operation(r)
	p.Problem, p.status = c.explain(err)
	return p, showErr
}

func readForm(r *http.Request) error {
	const longest = 2000
	if r.ParseForm() != nil {
		return fault.New(fault.MalformedRequest, "the form could not be read")
	}
	for name := range r.PostForm {
		if text := r.PostForm.Get(name); !utf8.ValidString(text) || strings.ContainsRune(text, 0) || utf8.RuneCountInString(text) > longest {
			return fault.Invalid("must be text of up to %d characters", longest).On(name)
		}
	}
	return nil
}

func unblock(ctx context.Context, app *application.App, id operation.ID, _ url.Values) error {
	_, err := app.Unblock(ctx, access.Institution, id, false)
	if fault.Is(err, fault.ProviderRefundNotFound) || fault.Is(err, fault.ProviderTransferNotFound) {
		return fault.New(fault.NothingToDo, "BTG has no record of this payment, so the hold stays. Once BTG confirms that it will never be paid, release the hold")
	}
	return err
}

func release(ctx context.Context, app *application.App, id operation.ID, form url.Values) error {
	if form.Get("confirm") != "yes" {
		return fault.New(fault.MissingField, "tick the confirmation to release the hold")
	}
	_, err := app.Unblock(ctx, access.Institution, id, true)
	return err
}

func resolve(ctx context.Context, app *application.App, id operation.ID, form url.Values) error {
	transaction, err := optional(form, "transaction", operation.ParseID)
	if err != nil {
		return err
	}
	return app.ResolveAttention(ctx, id, operation.Resolution{
		Reason: operation.Reason(form.Get("reason")), Decision: operation.Decision(form.Get("decision")),
		Note: form.Get("note"), Transaction: ledger.TransactionID(transaction),
	})
}

func moveRecovery(move med.RecoveryMove) func(context.Context, *application.App, operation.ID, url.Values) error {
	return func(ctx context.Context, app *application.App, id operation.ID, form url.Values) error {
		if move == med.UndoRecovery && form.Get("confirm") != "yes" {
			return fault.New(fault.MissingField, "tick the confirmation to cancel the recovery")
		}
		_, err := app.ChangeRecovery(ctx, access.Institution, application.RecoveryChange{Recovery: id, Move: move}, application.Idempotency{})
		return err
	}
}

func answerCase(ctx context.Context, app *application.App, id operation.ID, form url.Values) error {
	key, err := operation.ParseID(form.Get("key"))
	if err != nil {
		return fault.From(err).On("key")
	}
	status, result, detail := med.Closed, form.Get("result"), form.Get("detail")
	if result == string(med.Cancelled) {
		status = med.Cancelled
	}
	if form.Get("kind") == string(operation.Infraction) {
		answer := application.InfractionAnswer{ControlKey: key, Report: id, Status: status}
		if status == med.Closed {
			answer.Analysis = med.Analysis{Finding: med.Finding(result), FraudType: med.FraudType(detail), Details: form.Get("details")}
			err = cmp.Or(chosen("result", result, med.Findings), chosen("fraud type", detail, append(slices.Clip(med.FraudTypes), "")))
		}
		if err == nil {
			_, err = app.AnswerInfraction(ctx, answer)
		}
		return err
	}
	answer := application.RequestAnswer{
		ControlKey: key, Request: id, Status: status, Result: med.Result(result), RejectReason: med.RejectReason(detail), Details: form.Get("details"),
	}
	if answer.Amount, err = optional(form, "amount", pix.ParsePositiveAmount); err == nil && status == med.Closed {
		err = cmp.Or(chosen("result", result, med.Results), chosen("reason", detail, append(slices.Clip(med.RejectReasons), "")))
	}
	if err == nil {
		_, err = app.AnswerRequest(ctx, answer)
	}
	return err
}

func chosen[T ~string](field, value string, among []T) error {
	if !slices.Contains(among, T(value)) {
		return fault.Invalid("must be one of those offered").On(field)
	}
	return nil
}

func optional[T any](form url.Values, name string, parse func(string) (T, error)) (value T, err error) {
	if text := strings.TrimSpace(form.Get(name)); text != "" {
		if value, err = parse(text); err != nil {
			return value, fault.From(err).On(name)
		}
	}
	return value, nil
}
