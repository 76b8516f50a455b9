package v1

import (
	"time"

	"devolve/adapters/httpapi/rest"
	"devolve/application"
	"devolve/domain/fault"
	"devolve/domain/med"
	"devolve/domain/operation"
	"devolve/domain/pix"
)

func readContact(body *rest.Object) med.Contact {
	contact := body.Object("contactInformation")
	return med.Contact{Email: rest.Need(contact, "email", med.ParseEmail), Phone: rest.Need(contact, "phone", med.ParsePhone)}
}

func (a api) openRecovery(r *rest.Request) (rest.Response, error) {
	idempotency, body := readIdempotency(r), r.Body()
	order := application.RecoveryOrder{Root: rest.Need(body, "rootTransactionId", pix.ParseEndToEndID)}
	order.Situation = rest.Need(body, "situationType", oneOfCapitals(med.Situations...))
	if !body.Has("contactInformation") {
		body.Refuse("contactInformation", fault.Required("contactInformation"))
	}
	order.Contact, order.Details = readContact(body), rest.Get(body, "reportDetails", rest.Text(maxDetails))
	order.Tracking = readTracking(body.Object("trackingGraphParameters").Numbers(), "minTransactionAmount", "maxTransactions", "hopWindow", "maxHops")
	if err := r.Err(); err != nil {
		return rest.Response{}, err
	}
	answer, err := a.app.OpenRecovery(r.Ctx, r.Caller, order, idempotency)
	if err != nil {
		return rest.Response{}, err
	}
	view := struct {
		recoveryView
		Graph *graphView `json:"trackingGraph"`
	}{recoveryView: viewRecovery(answer.Value)}
	// The recovery stands whether or not BTG has its graph ready.
	if graph, err := a.app.TrackingGraph(r.Ctx, r.Caller, view.ID, med.Tracking{}); err == nil {
		view.Graph = new(viewGraph(answer.Value, graph))
	}
	return created(view, view.ID, answer.Replayed, nil)
}

func (a api) editRecovery(r *rest.Request) (rest.Response, error) {
	body := r.Body()
	edit := med.Complaint{Situation: rest.Get(body, "situationType", oneOfCapitals(med.Situations...)), Details: rest.Get(body, "reportDetails", rest.Text(maxDetails))}
	if body.Has("contactInformation") {
		edit.Contact = readContact(body)
	}
	return a.changeRecovery(r, application.RecoveryChange{Move: med.EditRecovery, Edit: edit})
}

// moveRecovery reads the body only to refuse what is in it: the refund step takes no amount.
func (a api) moveRecovery(move med.RecoveryMove) func(*rest.Request) (rest.Response, error) {
	return func(r *rest.Request) (rest.Response, error) {
		r.Body()
		return a.changeRecovery(r, application.RecoveryChange{Move: move})
	}
}

func (a api) changeRecovery(r *rest.Request, change application.RecoveryChange) (rest.Response, error) {
	idempotency := readIdempotency(r)
	return byID(r, func(id operation.ID) (rest.Response, error) {
		change.Recovery = id
		answer, err := a.app.ChangeRecovery(r.Ctx, r.Caller, change, idempotency)
		return changed(viewRecovery(answer.Value), id, answer.Replayed, err)
	})
}

func (a api) getRecovery(r *rest.Request) (rest.Response, error) {
	return rest.Show(r, "id", func(id operation.ID) (*med.Recovery, error) { return a.app.Recovery(r.Ctx, r.Caller, id) }, viewRecoveryOperation)
}

func (a api) listRecoveries(r *rest.Request) (rest.Response, error) {
	query := readCaseList(r, operation.Recovery, med.RecoveryStatuses...)
	query.Case.Situation = rest.Get(r.Query(), "situation_type", oneOfCapitals(med.Situations...))
	query.EndToEnd = rest.Get(r.Query(), "root_transaction_id", pix.ParseEndToEndID)
	return servePage(a, r, query, viewRecoveryOperation)
}

func (a api) listReportsOfRecovery(r *rest.Request) (rest.Response, error) {
	return byID(r, func(id operation.ID) (rest.Response, error) {
		hops, err := a.app.Hops(r.Ctx, r.Caller, id)
		return rest.OK(map[string][]infractionView{"infractionReports": rest.Map(hops.Reports, viewInfraction)}, err)
	})
}

func (a api) listRequestsOfRecovery(r *rest.Request) (rest.Response, error) {
	return byID(r, func(id operation.ID) (rest.Response, error) {
		hops, err := a.app.Hops(r.Ctx, r.Caller, id)
		return rest.OK(map[string][]requestView{"refunds": rest.Map(hops.Requests, viewRequest)}, err)
	})
}

type recoveryView struct {
	ID         operation.ID   `json:"id"`
	ProviderID med.ProviderID `json:"bacenFundsRecoveryId"`
	Root       pix.EndToEndID `json:"rootTransactionId"`
	Situation  capitals       `json:"situationType"`
	Status     capitals       `json:"status"`
	Reporter   pix.ISPB       `json:"reporterParticipant"`
	Details    *string        `json:"reportDetails"`
	Contact    *med.Contact   `json:"contactInformation"`
	RefundBy   *time.Time     `json:"refundBy"`
	Recovered  pix.Amount     `json:"recoveredAmount"`
	SentBack   pix.Amount     `json:"sentBackAmount"`
	CreatedAt  time.Time      `json:"createdAt"`
	UpdatedAt  time.Time      `json:"updatedAt"`
}

func viewRecoveryOperation(op operation.Operation) recoveryView {
	return viewRecovery(op.(*med.Recovery).State())
}

func viewRecovery(s med.RecoveryState) recoveryView {
	view := recoveryView{
		ID: s.ID, ProviderID: s.ProviderID(), Root: s.EndToEnd, Situation: inCapitals(s.Situation), Status: inCapitals(s.Status), Reporter: s.Payer,
		Details: rest.Nullable(s.Details), Contact: rest.Nullable(s.Contact), RefundBy: rest.Nullable(s.RefundBy), CreatedAt: s.CreatedAt, UpdatedAt: s.UpdatedAt,
	}
	view.Recovered, view.SentBack = s.Totals()
	return view
}
