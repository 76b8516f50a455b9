package v1

import (
	"time"

	"devolve/adapters/httpapi/rest"
	"devolve/domain/access"
	"devolve/domain/med"
	"devolve/domain/operation"
	"devolve/domain/pix"
	"devolve/ports"
)

func (a api) markFraud(r *rest.Request) (rest.Response, error) {
	idempotency, body := readIdempotency(r), r.Body()
	mark := med.Mark{
		Document: rest.Need(body, "taxIdNumber", pix.ParseTaxID), FraudType: rest.Need(body, "fraudType", oneOfCapitals(med.FraudTypes...)),
		Key: rest.Get(body, "key", pix.ParseKey),
	}
	if err := r.Err(); err != nil {
		return rest.Response{}, err
	}
	answer, err := a.app.MarkFraud(r.Ctx, mark, idempotency)
	return created(viewMarker(answer.Value), answer.Value.ID, answer.Replayed, err)
}

func (a api) getMarker(r *rest.Request) (rest.Response, error) {
	return rest.Show(r, "id", func(id operation.ID) (*med.Marker, error) { return a.app.Marker(r.Ctx, id) }, viewMarkerOperation)
}

func (a api) cancelMarker(r *rest.Request) (rest.Response, error) {
	r.Body()
	return rest.Show(r, "id", func(id operation.ID) (*med.Marker, error) { return a.app.CancelMarker(r.Ctx, id) }, viewMarkerOperation)
}

// listMarkers is paged by sending the last updatedAt as modified_after. So that bound is exclusive, and a page takes in all that share its last time.
func (a api) listMarkers(r *rest.Request) (rest.Response, error) {
	query := readCaseList(r, operation.FraudMarker, med.Registered, med.Cancelled)
	query.Order, query.Reference = ports.ByUpdate, string(rest.Get(r.Query(), "tax_id", pix.ParseTaxID))
	limit := query.Limit
	if query.Offset = readOffset(r, limit); !query.Updated.From.IsZero() {
		query.Updated.From = query.Updated.From.Add(time.Microsecond)
	}
	if err := r.Err(); err != nil {
		return rest.Response{}, err
	}
	for ; ; limit++ {
		query.Limit = limit + 1
		found, err := a.app.List(r.Ctx, access.Institution, query) // A marker is on a person, whatever their accounts.
		more := len(found) > limit
		if !more || !found[limit].Head().UpdatedAt.Equal(found[limit-1].Head().UpdatedAt) {
			return rest.OK(struct {
				Items []markerView `json:"items"`
				More  bool         `json:"hasMoreElements"`
			}{rest.Map(found[:min(limit, len(found))], viewMarkerOperation), more}, err)
		}
	}
}

type markerView struct {
	ID        operation.ID  `json:"id"`
	Document  pix.TaxID     `json:"document"`
	FraudType capitals      `json:"fraudType"`
	Key       *pix.Key      `json:"key"`
	Status    capitals      `json:"status"`
	Report    *operation.ID `json:"infractionId"`
	Automatic bool          `json:"automatic"`
	CreatedAt time.Time     `json:"createdAt"`
	UpdatedAt time.Time     `json:"updatedAt"`
}

func viewMarkerOperation(op operation.Operation) markerView {
	return viewMarker(op.(*med.Marker).State())
}

func viewMarker(s med.MarkerState) markerView {
	return markerView{s.ID, s.Document, inCapitals(s.FraudType), rest.Nullable(s.Key), inCapitals(s.Status), rest.Nullable(s.Report), s.Automatic, s.CreatedAt, s.UpdatedAt}
}
