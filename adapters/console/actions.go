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
)

// action may give the operation that it made, whose page is then shown.
type action struct {
	do   doing
	done string
}

type doing func(ctx context.Context, app *application.App, id operation.ID, form url.Values) (made operation.ID, _ error)

// inPlace is for an action that makes nothing.
func inPlace(do func(context.Context, *application.App, operation.ID, url.Values) error) doing {
	return func(ctx context.Context, app *application.App, id operation.ID, form url.Values) (operation.ID, error) {
		return id, do(ctx, app, id, form)
	}
}

// plain is for a use case that takes only the operation's id.
func plain(useCase func(*application.App, context.Context, operation.ID) error) doing {
	return func(ctx context.Context, app *application.App, id operation.ID, _ url.Values) (operation.ID, error) {
		return id, useCase(app, ctx, id)
	}
}

var actions = map[string]action{
	"unblock":   {inPlace(unblock), "BTG was asked. The timeline has its answer."},
	"release":   {inPlace(release), "BTG was asked, with leave to release the hold. The timeline has what came of it."},
	"resolve":   {inPlace(resolve), "The flag is resolved."},
	"answer":    {inPlace(answerCase), "The case is answered."},
	"recover":   {inPlace(moveRecovery(med.StartRefundStep)), "The refund step has started."},
	"undo":      {inPlace(moveRecovery(med.UndoRecovery)), "The recovery is cancelled. What it brought is being sent back."},
	"lift":      {inPlace(lift), "The fraud marker is lifted."},
	"resend":    {inPlace(resend), "The webhook is being sent again."},
	"credit":    {inPlace(credit), "The Pix is being credited."},
	"retry":     {plain((*application.App).RetryNow), "The next step is being tried. Reload to see how it went."},
	"refile":    {plain((*application.App).RefileReport), "The report is being filed anew."},
	"send-rest": {plain((*application.App).SendBackTheRest), "The rest is being sent back, as far as the balance goes."},
	"pause":     {plain((*application.App).PauseCredit), "No new attempt is made to credit this Pix."},
	"resume":    {plain((*application.App).ResumeCredit), "The attempts to credit this Pix go on."},
	"refund":    {makeRefund, "The refund is made. Reload to follow it."},
	"return":    {sendBack, "The Pix is being sent back to its payer. Reload to follow it."},
}

// act redirects after success, so that reloading repeats nothing. A refusal is shown on the operation's page.
func (c *console) act(v visit) (page, error) {
	name := v.PathValue("action")
	chosen, known := actions[name]
	id, err := operation.ParseID(v.PathValue("id"))
	if err != nil || !known {
		return page{}, errNoPage
	}
	if err = readForm(v.Request); err == nil {
		id, err = chosen.do(v.Context(), c.App, id, v.PostForm)
	}
	if err == nil {
		return page{redirect: pathOf(id) + "?done=" + name}, nil
	}
	return c.refusedOn(v, err)
}

func (c *console) refusedOn(v visit, refusal error) (page, error) {
	p, err := c.operation(v)
	p.Problem, p.status = c.explain(v.voice, refusal)
	return p, err
}

func readForm(r *http.Request) error {
	const longest = 2000
	if r.ParseForm() != nil {
		return fault.New(fault.MalformedRequest, "the form could not be read")
	}
	for name, texts := range r.Form {
		if slices.ContainsFunc(texts, func(text string) bool { return !isText(text) || utf8.RuneCountInString(text) > longest }) {
			return fault.Invalid("must be text of up to %d characters", longest).On(strings.ToValidUTF8(name, ""))
		}
	}
	return nil
}

func isText(text string) bool { return utf8.ValidString(text) && !strings.ContainsRune(text, 0) }

func confirmed(form url.Values) bool { return form.Get("confirm") == "yes" }

func lift(ctx context.Context, app *application.App, id operation.ID, _ url.Values) error {
	_, err := app.CancelMarker(ctx, id)
	return err
}

func resend(ctx context.Context, app *application.App, id operation.ID, _ url.Values) error {
	_, err := app.ResendWebhook(ctx, access.Institution, id)
	return err
}

func credit(ctx context.Context, app *application.App, id operation.ID, form url.Values) error {
	if !confirmed(form) {
		return fault.New(fault.MissingField, "tick the confirmation to credit the Pix")
	}
	return app.CreditAllTheSame(ctx, id)
}

func unblock(ctx context.Context, app *application.App, id operation.ID, _ url.Values) error {
	_, err := app.Unblock(ctx, access.Institution, id, false)
	if fault.Is(err, fault.ProviderRefundNotFound) || fault.Is(err, fault.ProviderTransferNotFound) {
		return fault.New(fault.NothingToDo, "BTG has no record of this payment, so the hold stays. Once BTG confirms that it will never be paid, release the hold")
	}
	return err
}

func release(ctx context.Context, app *application.App, id operation.ID, form url.Values) error {
	if !confirmed(form) {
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
		if move == med.UndoRecovery && !confirmed(form) {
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
	if answer.Amount, err = optional(form, "amount", parseAmount); err == nil && status == med.Closed {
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
