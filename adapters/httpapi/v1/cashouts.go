package v1

import (
	"cmp"
	"strings"
	"time"

	"devolve/adapters/httpapi/rest"
	"devolve/application"
	"devolve/domain/cashout"
	"devolve/domain/fault"
	"devolve/domain/operation"
	"devolve/domain/pix"
)

func (a api) initiateCashout(r *rest.Request) (rest.Response, error) {
	idempotency, body := readIdempotency(r), r.Body()
	var order application.CashoutOrder
	kind := readEither(body, "type", body, "initiationType", rest.OneOf("KEY", "QR_CODE", "MANUAL"))
	switch kind {
	case "KEY":
		order.Key = rest.Need(body, "key", pix.ParseKey)
	case "QR_CODE":
		order.Code = new(rest.Need(body, "emv", pix.ParseBRCode))
	case "MANUAL":
		order.Manual = readDestination(body)
	}
	for _, input := range [][2]string{{"KEY", "key"}, {"QR_CODE", "emv"}, {"MANUAL", "destination"}} {
		if body.Has(input[1]) && kind != input[0] {
			body.Refuse(input[1], fault.Invalid("does not apply when %s is %s", "type", kind))
		}
	}
	order.Amount = rest.Get(body.Numbers(), "amount", pix.ParsePositiveAmount)
	order.Description = rest.Get(body, "description", rest.Text(maxDescription))
	if err := r.Err(); err != nil {
		return rest.Response{}, err
	}
	answer, err := a.app.InitiateCashout(r.Ctx, r.Caller, order, idempotency)
	return created(viewInitiation(answer.Value, viewerOf(r)), answer.Value.ID, answer.Replayed, err)
}

// readEither reads a required value that has two spellings.
func readEither[T comparable](from *rest.Object, name string, otherFrom *rest.Object, otherName string, parse func(string) (T, error)) T {
	var none T
	value, other := rest.Get(from, name, parse), rest.Get(otherFrom, otherName, parse)
	switch {
	case value == none && other == none:
		from.Refuse(name, fault.Required(name))
	case value != none && other != none && value != other:
		otherFrom.Refuse(otherName, fault.Invalid("differs from %s", name))
	}
	return cmp.Or(value, other)
}

func readDestination(body *rest.Object) pix.Party {
	if !body.Has("destination") {
		body.Refuse("destination", fault.Required("destination"))
	}
	destination := body.Object("destination")
	account, owner := destination.Object("account"), destination.Object("owner")
	return pix.Party{
		ISPB:     readEither(destination, "ispb", account, "participant", pix.ParseISPB),
		Branch:   rest.Need(account, "branch", pix.ParseBranch),
		Number:   rest.Need(account, "number", pix.ParseAccountNumber),
		Type:     rest.Need(account, "type", rest.OneOf(pix.AccountTypes...)),
		Document: rest.Need(owner, "document", pix.ParseTaxID),
		Name:     rest.Need(owner, "name", rest.Text(140)),
	}
}

func (a api) processCashout(r *rest.Request) (rest.Response, error) {
	idempotency, body := readIdempotency(r), r.Body()
	order := application.CashoutConfirmation{Initiation: rest.Need(body, "initiationId", operation.ParseID)}
	order.Amount = rest.Get(body.Numbers(), "amount", pix.ParsePositiveAmount)
	order.Description = rest.Get(body, "description", rest.Text(maxDescription))
	order.Metadata = body.Metadata("metadata")
	if purpose := rest.Get(r.Header(), "X-Purpose", rest.Text(100)); purpose != "" && !strings.EqualFold(purpose, "TRANSFER") && !strings.EqualFold(purpose, "IPAY") {
		r.Header().Refuse("X-Purpose", fault.Invalid("is not supported: a cashout is an ordinary transfer, and a MED request is paid by closing it as accepted"))
	}
	if err := r.Err(); err != nil {
		return rest.Response{}, err
	}
	answer, err := a.app.ProcessCashout(r.Ctx, r.Caller, order, idempotency)
	return created(viewerOf(r).cashout(answer.Value), answer.Value.ID, answer.Replayed, err)
}

type initiationView struct {
	ID           operation.ID     `json:"id"`
	InitiationID operation.ID     `json:"initiationId"`
	Status       operation.Status `json:"status"`
	EndToEndID   pix.EndToEndID   `json:"endToEndId"`
	Destination  partyView        `json:"destination"`
	Amount       *pix.Amount      `json:"amount"`
	IsIntraPSP   bool             `json:"isIntraPSP"`
	ExpiresAt    time.Time        `json:"expiresAt"`

	TxID            *pix.TxID   `json:"txid"`
	Note            *string     `json:"note"`
	Items           []pix.Item  `json:"additionalInfo"`
	Debtor          *pix.Debtor `json:"debtor"`
	SuggestedAmount *pix.Amount `json:"suggestedAmount"`
	SingleUse       bool        `json:"singleUse"`
	ChargeExpiresAt *time.Time  `json:"chargeExpiresAt"`
}

func viewInitiation(s cashout.InitiationState, v viewer) initiationView {
	asked := s.Asked()
	if v == customer {
		asked.Debtor.Document = asked.Debtor.Document.Masked()
	}
	return initiationView{
		ID: s.ID, InitiationID: s.ID, Status: operation.Pending, EndToEndID: s.Payment.ID, Destination: v.payee(s.Payment),
		Amount: rest.Nullable(s.Payment.Amount), IsIntraPSP: s.Internal(), ExpiresAt: s.ExpiresAt(),
		TxID: rest.Nullable(s.Payment.TxID), Note: rest.Nullable(asked.Note), Items: append([]pix.Item{}, asked.Items...), Debtor: rest.Nullable(asked.Debtor),
		SuggestedAmount: rest.Nullable(asked.Suggested), SingleUse: asked.SingleUse, ChargeExpiresAt: rest.Nullable(asked.ExpiresAt),
	}
}
