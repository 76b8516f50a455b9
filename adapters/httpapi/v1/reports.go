package v1

import (
	"time"

	"devolve/adapters/httpapi/rest"
	"devolve/domain/access"
	"devolve/domain/operation"
	"devolve/domain/pix"
	"devolve/domain/report"
)

func (a api) getReport(r *rest.Request) (rest.Response, error) {
	return rest.Show(r, "id", func(id operation.ID) (*report.Report, error) { return a.app.Report(r.Ctx, id) }, viewReport)
}

func (a api) listReports(r *rest.Request) (rest.Response, error) {
	query := readList(r, []operation.Status{operation.Pending, operation.Processing, report.Confirmed, report.Refused}, operation.Report)
	query.EndToEnd = rest.Get(r.Query(), "end_to_end", pix.ParseEndToEndID)
	query.ExternalID = string(rest.Get(r.Query(), "return_identification", pix.ParseEndToEndID))
	r.Caller = access.Institution // A report belongs to no account.
	return servePage(a, r, query, viewReport)
}

type reportView struct {
	ID          operation.ID     `json:"id"`
	EndToEndID  pix.EndToEndID   `json:"endToEndId"`
	ReturnID    *pix.EndToEndID  `json:"returnIdentification"`
	PactualID   *string          `json:"pactualId"`
	Status      operation.Status `json:"status"`
	Attempts    int              `json:"attempts"`
	CreatedAt   time.Time        `json:"createdAt"`
	SubmittedAt *time.Time       `json:"submittedAt"`
	ConfirmedAt *time.Time       `json:"confirmedAt"`
}

func viewReport(op operation.Operation) reportView {
	s := op.(*report.Report).State()
	view := reportView{
		ID: s.ID, EndToEndID: s.Payment.Root(), PactualID: rest.Nullable(s.ProviderID), Status: s.Status, Attempts: s.Attempts,
		CreatedAt: s.CreatedAt, SubmittedAt: rest.Nullable(s.SubmittedAt), ConfirmedAt: rest.Nullable(s.ConfirmedAt),
	}
	if s.Payment.IsReturn() {
		view.ReturnID = &s.Payment.ID
	}
	return view
}
