package medapi

import (
	"encoding/json"
	"time"

	"devolve/adapters/httpapi/rest"
	"devolve/application"
	"devolve/domain/med"
	"devolve/domain/operation"
	"devolve/domain/pix"
	"devolve/ports"
)

// reportType is the only one left since the DICT dropped the others.
const reportType = "refund_request"

func (a api) openReport(r *rest.Request) (rest.Response, error) {
	body := r.Body()
	order := application.InfractionOrder{Contest: readContest(body, "infraction_report_details")}
	rest.Need(body, "infraction_report_type", rest.OneOf(reportType))
	order.Situation = rest.Need(body, "infraction_report_situation", rest.OneOf(med.Situations...))
	if err := r.Err(); err != nil {
		return rest.Response{}, err
	}
	answer, err := a.app.ReportInfraction(r.Ctx, order)
	return rest.OK(viewReport(answer.Value), err)
}

func (a api) answerReport(r *rest.Request) (rest.Response, error) {
	order := application.InfractionAnswer{Report: rest.Need(r.Path(), "infraction_report_key", operation.ParseID)}
	body := r.Body()
	order.ControlKey = readControlKey(body)
	order.Status = rest.Need(body, "infraction_report_status", rest.OneOf(med.Cancelled, med.Closed))
	rest.RefuseUnless(order.Status == med.Closed, body, "infraction_report_status", order.Status, "analysis_result", "fraud_type", "analysis_details")
	if order.Status == med.Closed {
		order.Analysis = med.Analysis{
			Finding:   rest.Need(body, "analysis_result", rest.OneOf(med.Findings...)),
			FraudType: rest.Get(body, "fraud_type", rest.OneOf(med.FraudTypes...)),
			Details:   rest.Get(body, "analysis_details", rest.Text(maxDetails)),
		}
		rest.RefuseUnless(order.Analysis.Finding == med.Agreed, body, "analysis_result", order.Analysis.Finding, "fraud_type")
	}
	if err := r.Err(); err != nil {
		return rest.Response{}, err
	}
	answer, err := a.app.AnswerInfraction(r.Ctx, order)
	return rest.OK(viewReport(answer.Value), err)
}

func (a api) getReport(r *rest.Request) (rest.Response, error) {
	return rest.Show(r, "infraction_report_key", func(id operation.ID) (*med.Infraction, error) { return a.app.Infraction(r.Ctx, id) }, View)
}

func (a api) listReports(r *rest.Request) (rest.Response, error) {
	rest.Get(r.Query(), "infraction_report_type", rest.OneOf(reportType))
	status := rest.Get(r.Query(), "infraction_report_status", rest.OneOf(med.Open, med.Acknowledged, med.Closed, med.Cancelled))
	return a.list(r, ports.Query{Kinds: []operation.Kind{operation.Infraction}}, status)
}

type reportView struct {
	Key             operation.ID     `json:"infraction_report_key"`
	Transfer        operation.ID     `json:"pix_transfer_key"`
	EndToEndID      pix.EndToEndID   `json:"end_to_end_id"`
	Status          operation.Status `json:"infraction_report_status"`
	Situation       med.Situation    `json:"infraction_report_situation"`
	Type            string           `json:"infraction_report_type"`
	Details         *string          `json:"infraction_report_details"`
	Debited         pix.ISPB         `json:"debited_participant"`
	Credited        pix.ISPB         `json:"credited_participant"`
	Direction       med.Role         `json:"infraction_report_direction"`
	Finding         *med.Finding     `json:"analysis_result"`
	FraudType       *med.FraudType   `json:"fraud_type"`
	AnalysisDetails *string          `json:"analysis_details"`
	Blocked         json.Number      `json:"blocked_amount"`
	CreatedAt       time.Time        `json:"created_at"`
	UpdatedAt       time.Time        `json:"updated_at"`
	DueAt           time.Time        `json:"due_at"`
	Events          []eventView      `json:"infraction_report_events"`
}

func viewReport(s med.InfractionState) reportView {
	return reportView{
		Key: s.ID, Transfer: s.Transfer, EndToEndID: s.EndToEnd, Status: s.Status, Situation: s.Situation, Type: reportType,
		Details: rest.Nullable(s.Details), Debited: s.Payer, Credited: s.Payee, Direction: direction(s.Case),
		Finding: rest.Nullable(s.Analysis.Finding), FraudType: rest.Nullable(s.Analysis.FraudType), AnalysisDetails: rest.Nullable(s.Analysis.Details),
		Blocked: number(s.Blocked), CreatedAt: s.CreatedAt, UpdatedAt: s.UpdatedAt, DueAt: s.DueAt, Events: viewEvents(s.Case),
	}
}
