package sandbox

import (
	"cmp"
	"context"
	"errors"
	"net/http"
	"slices"
	"strings"
	"time"

	"devolve/adapters/sandbox/btgsim"
	"devolve/application"
	"devolve/domain/access"
	"devolve/domain/fault"
	"devolve/domain/legacy"
	"devolve/domain/operation"
	"devolve/domain/pix"
	"devolve/ports"
)

// Credit is a payment that the other bank has made.
type Credit struct {
	TransferID operation.ID `json:"transferId"`
	EndToEndID string       `json:"endToEndId"`
	// Status is COMPLETED, unless the service could not credit it in time.
	Status operation.Status `json:"status"`
}

// Pay has the other bank ask for approval and settle, each event delivered that many times at once, and waits for the credit.
func (w *World) Pay(ctx context.Context, in btgsim.Incoming, deliveries int) (Credit, error) {
	if in.Amount == 0 {
		return Credit{}, errNoAmount
	}
	if err := checkDeliveries(deliveries); err != nil {
		return Credit{}, err
	}
	id, approval, err := w.BTG.Offer(in)
	if err != nil {
		return Credit{}, err
	}
	reply, err := w.BTG.Ask(ctx, approval, deliveries)
	accepted := reply.Status == "ACCEPTED"
	if err == nil && !accepted {
		err = denied(reply.Reason)
	}
	if _, undelivered := w.BTG.Deliver(ctx, w.BTG.Conclude(id, accepted), deliveries); err != nil || undelivered != nil {
		return Credit{}, errors.Join(err, undelivered)
	}
	credit := Credit{operation.ID(reply.ApprovalID), id, operation.Processing}
	await(ctx, 5*time.Second, func() bool {
		transfer, err := w.app.Load().Transfer(ctx, access.Institution, application.TransferRef{ID: credit.TransferID})
		if err == nil {
			credit.Status = transfer.Summary().Status
		}
		return credit.Status == operation.Completed || err == nil && len(transfer.Head().Flags) > 0
	})
	return credit, nil
}

func (w *World) payIn(r *http.Request, in struct {
	AccountID, Branch, Number, Document string
	AccountType                         pix.AccountType
	Amount, Withdrawal, Change          pix.Amount
	SettledAt                           time.Time
	TxID                                pix.TxID
	Key                                 pix.Key
	Deliveries                          int
},
) (any, error) {
	payment := btgsim.Incoming{Amount: in.Amount, SettledAt: in.SettledAt, TxID: in.TxID, Payee: pix.Party{
		ISPB: ISPB, Branch: in.Branch, Number: in.Number, Document: pix.BareTaxID(in.Document), Type: cmp.Or(in.AccountType, "CACC"),
	}}
	if in.Number == "" {
		account, err := w.account(in.AccountID)
		if err != nil {
			return nil, err
		}
		payment.Payee, payment.Key = account.Party(), account.PixKey
	}
	switch payment.Key = cmp.Or(in.Key, payment.Key); {
	case in.AccountID != "" && in.Branch+in.Number+in.Document != "":
		return nil, fault.Invalid("cannot be given with branch, number and document").On("accountId")
	case in.Withdrawal > 0 && (in.Withdrawal != in.Amount || in.Change > 0):
		return nil, fault.Invalid("must be the whole amount; for cash with a purchase, give change").On("withdrawal")
	case in.Change > 0 && in.Change >= in.Amount:
		return nil, fault.Invalid("must be below amount, which includes it").On("change")
	case in.Withdrawal > 0:
		payment.Cash = pix.Cash{Kind: pix.Withdrawal, Amount: in.Withdrawal}
	case in.Change > 0:
		payment.Cash = pix.Cash{Kind: pix.Change, Amount: in.Change}
	}
	return w.Pay(r.Context(), payment, in.Deliveries)
}

func (w *World) refundOurCashout(r *http.Request, in struct {
	EndToEndID pix.EndToEndID
	Amount     pix.Amount
},
) (any, error) {
	if in.EndToEndID == "" {
		return nil, fault.Required("endToEndId")
	}
	return w.Pay(r.Context(), btgsim.Incoming{Amount: in.Amount, Original: in.EndToEndID, Reason: pix.CustomerAsked}, 1)
}

// recall has BTG know the Pix if it was imported, as the real one would.
func (w *World) recall(id pix.EndToEndID) (amount pix.Amount, ours, found bool) {
	named, _ := w.app.Load().Search(context.Background(), ports.Query{ExternalID: string(id)}) // BTG then says that it has no such Pix.
	for _, op := range named {
		if t, imported := legacy.Of(op); imported {
			return t.Amount, t.Kind == operation.Cashout, true
		}
	}
	return 0, false, false
}

func (w *World) newForeignKey(_ *http.Request, in struct {
	Amount  pix.Amount
	Dynamic bool
},
) (any, error) {
	key, code := w.BTG.NewKey(in.Amount, in.Dynamic)
	return map[string]string{"key": string(key), "ispb": string(btgsim.OtherBank), "emv": code.String()}, nil
}

func (w *World) setBTGBehaviour(_ *http.Request, in struct{ OnSend btgsim.Behaviour }) (any, error) {
	const down, hang = "down", "hang"
	err := oneOf("onSend", in.OnSend, btgsim.Confirm, btgsim.Reject, btgsim.Hold, btgsim.Mute, btgsim.Blind, btgsim.Lose, btgsim.Refuse, down, hang)
	if err != nil {
		return nil, err
	}
	w.BTG.Behave(in.OnSend)
	return map[string]btgsim.Behaviour{"onSend": in.OnSend}, disable(w.BTGServer, in.OnSend == down, in.OnSend == hang)
}

func (w *World) resolveMessage(r *http.Request, in struct {
	Status     string
	Notify     *bool
	Deliveries int
	Mismatch   bool
},
) (any, error) {
	if in.Status == "" {
		return nil, fault.Required("status")
	}
	if err := checkDeliveries(in.Deliveries); err != nil {
		return nil, err
	}
	event, err := w.BTG.Resolve(r.PathValue("id"), strings.ToUpper(in.Status), in.Mismatch)
	if err == nil && (in.Notify == nil || *in.Notify) {
		_, err = w.BTG.Deliver(r.Context(), event, in.Deliveries)
	}
	return map[string]string{"status": strings.ToUpper(in.Status)}, err
}

func (w *World) listMessages(r *http.Request, _ noInput) (any, error) {
	purpose := strings.ToUpper(r.FormValue("purpose"))
	return items[btgsim.Message]{slices.DeleteFunc(w.BTG.Messages(r.FormValue("endToEndId")), func(m btgsim.Message) bool {
		return purpose != "" && m.Purpose != purpose
	})}, nil
}
