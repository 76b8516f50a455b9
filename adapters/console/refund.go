package console

import (
	"cmp"
	"context"
	"maps"
	"net/url"
	"slices"
	"strings"
	"time"
	"unicode/utf8"

	"devolve/application"
	"devolve/domain/access"
	"devolve/domain/cashin"
	"devolve/domain/fault"
	"devolve/domain/ledger"
	"devolve/domain/operation"
	"devolve/domain/pix"
	"devolve/domain/refund"
)

// refundForm is what a Pix's page offers. It shows again what the operator had typed, after a refusal.
type refundForm struct {
	Left    pix.Amount
	Reasons []pix.Reason
	// Payers lists the accounts that the Pix credited, if there are several.
	Payers []payerField

	Amount, Description string
	Reason              pix.Reason
}

type payerField struct {
	ledger.Leg
	Typed string
}

// payerPrefix starts the name of the field that has one account's part.
const payerPrefix = "from:"

func offerRefund(received cashin.State, typed url.Values) *refundForm {
	form := &refundForm{
		Left: received.Unrefunded(), Amount: typed.Get("amount"), Description: typed.Get("description"), Reason: pix.Reason(typed.Get("reason")),
		Reasons: refund.ReasonsFor(received.Payment.Cash.Kind),
	}
	if len(received.Legs) > 1 {
		for _, leg := range received.Legs {
			form.Payers = append(form.Payers, payerField{leg, typed.Get(payerPrefix + string(leg.Alias))})
		}
	}
	return form
}

func parseAmount(typed string) (pix.Amount, error) {
	amount, err := pix.ParseTypedAmount(typed)
	if err == nil && amount == 0 {
		return 0, fault.Invalid("must be above zero")
	}
	return amount, err
}

func readReason(form url.Values, otherwise pix.Reason) (pix.Reason, string, error) {
	const longestDescription = 140
	reason, description := cmp.Or(pix.Reason(form.Get("reason")), otherwise), strings.TrimSpace(form.Get("description"))
	if utf8.RuneCountInString(description) > longestDescription {
		return "", "", fault.Invalid("is longer than %d characters", longestDescription).On("description")
	}
	return reason, description, chosen("reason", string(reason), pix.Reasons)
}

// readRefund takes the sum of the accounts' parts for an amount that is left out.
func readRefund(id operation.ID, form url.Values) (order application.RefundOrder, err error) {
	order.Transfer.ID = id
	if order.Amount, err = optional(form, "amount", parseAmount); err != nil {
		return order, err
	}
	for _, name := range slices.Sorted(maps.Keys(form)) {
		if alias, isPayer := strings.CutPrefix(name, payerPrefix); isPayer {
			part, err := optional(form, name, pix.ParseTypedAmount)
			if err != nil {
				return order, fault.From(err).On("amount")
			}
			if part > 0 {
				order.Operations = order.Operations.Plus(ledger.Alias(alias), part)
			}
		}
	}
	if order.Amount = cmp.Or(order.Amount, order.Operations.Total()); order.Amount == 0 {
		return order, fault.Required("amount")
	}
	order.Reason, order.Description, err = readReason(form, "")
	return order, err
}

// formKey makes all posts of one form a single request.
func formKey(form url.Values) (application.Idempotency, error) {
	const life = 90 * 24 * time.Hour // As long as a tab that was left open could still refund.
	key, err := operation.ParseID(form.Get("key"))
	if err != nil {
		return application.Idempotency{}, fault.From(err).On("key")
	}
	return application.Idempotency{Key: "console " + string(key), TTL: life}, nil
}

func ifFormUsed(err error) error {
	if fault.Is(err, fault.IdempotencyKeyReused) {
		return fault.New(fault.IdempotencyKeyReused, "this form has already made another refund, which is listed below. Nothing more was sent")
	}
	return err
}

type review struct {
	refund.State
	Payer string
	// LeftAfter is what will remain to refund, and Key the form's.
	LeftAfter pix.Amount
	Key       string
}

// reviewRefund keeps the key that the Pix's page gave its form, so that reloading the review and confirming again makes no second refund.
func (c *console) reviewRefund(v visit) (page, error) {
	id, err := operation.ParseID(v.PathValue("id"))
	if err != nil {
		return page{}, errNoPage
	}
	formErr := readForm(v.Request)
	_, keyErr := formKey(v.Form)
	order, orderErr := readRefund(id, v.Form)
	if err := cmp.Or(formErr, orderErr, keyErr); err != nil {
		return c.refusedOn(v, err)
	}
	planned, err := c.App.PreviewRefund(v.Context(), order)
	if err != nil {
		return c.refusedOn(v, err)
	}
	original, err := c.App.ReceivedPix(v.Context(), access.Institution, planned.Payment.Original)
	data := review{planned, describeParty(original.Payment.Payer), original.Unrefunded() - order.Amount, v.Form.Get("key")}
	return page{Template: "review", Title: "Review the refund", Section: "operations", Data: data}, err
}

func makeRefund(ctx context.Context, app *application.App, id operation.ID, form url.Values) (operation.ID, error) {
	idem, keyErr := formKey(form)
	order, err := readRefund(id, form)
	if err = cmp.Or(err, keyErr); err != nil {
		return "", err
	}
	answer, err := app.RequestRefund(ctx, access.Institution, order, idem)
	return answer.Value.ID, ifFormUsed(err)
}

func sendBack(ctx context.Context, app *application.App, id operation.ID, form url.Values) (operation.ID, error) {
	if !confirmed(form) {
		return "", fault.New(fault.MissingField, "tick the confirmation to send the Pix back")
	}
	idem, keyErr := formKey(form)
	reason, description, err := readReason(form, pix.BankError)
	if err = cmp.Or(err, keyErr); err != nil {
		return "", err
	}
	received, err := app.Transfer(ctx, access.Institution, application.TransferRef{ID: id})
	if err == nil && received.Summary().ExternalID != string(received.Summary().EndToEnd) { // It is a refund, and has an id of its own.
		return payBack(ctx, app, application.PayBackOrder{CashIn: id, Description: description}, form, idem)
	}
	answer, err := app.SendBack(ctx, application.SendBackOrder{CashIn: id, Reason: reason, Description: description}, idem)
	return answer.Value.ID, ifFormUsed(err)
}

func payBack(ctx context.Context, app *application.App, order application.PayBackOrder, form url.Values, idem application.Idempotency) (operation.ID, error) {
	payee := &order.Payee
	var errs [4]error
	payee.ISPB, errs[0] = optional(form, "ispb", pix.ParseISPB)
	payee.Branch, errs[1] = optional(form, "branch", pix.ParseBranch)
	payee.Number, errs[2] = optional(form, "number", pix.ParseAccountNumber)
	payee.Document, errs[3] = optional(form, "document", pix.ParseTaxID)
	if err := cmp.Or(errs[:]...); err != nil {
		return "", err
	}
	payee.Name = strings.TrimSpace(form.Get("name"))
	if *payee != (pix.Party{}) {
		payee.Type = cmp.Or(pix.AccountType(form.Get("type")), pix.AccountTypes[0])
		if err := chosen("type", string(payee.Type), pix.AccountTypes); err != nil {
			return "", err
		}
	}
	answer, err := app.PayBack(ctx, order, idem)
	return answer.Value.ID, ifFormUsed(err)
}
