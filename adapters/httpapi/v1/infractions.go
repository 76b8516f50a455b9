package v1

import (
	"cmp"

	"devolve/adapters/httpapi/rest"
	"devolve/application"
	"devolve/domain/med"
	"devolve/domain/operation"
	"devolve/domain/pix"
	"devolve/ports"
)

func (a api) listInfractions(r *rest.Request) (rest.Response, error) {
	query, from := readCaseList(r, operation.Infraction, med.Open, med.Acknowledged, med.Closed, med.Cancelled), r.Query()
	query.EndToEnd = rest.Get(from, "transaction_id", pix.ParseEndToEndID)
	query.Case = ports.CaseFilter{
		Contesting: rest.Get(from, "reporter_participant", pix.ParseISPB), Contested: rest.Get(from, "counterparty_participant", pix.ParseISPB),
		Finding: rest.Get(from, "analysis_result", oneOfCapitals(med.Findings...)),
	}
	return servePage(a, r, query, viewInfractionOperation)
}

func (a api) getInfraction(r *rest.Request) (rest.Response, error) {
	return rest.Show(r, "id", func(id operation.ID) (*med.Infraction, error) { return a.app.Infraction(r.Ctx, id) }, viewInfractionOperation)
}

func (a api) acknowledgeInfraction(r *rest.Request) (rest.Response, error) {
	r.Body()
	return rest.Show(r, "id", func(id operation.ID) (*med.Infraction, error) {
		report, err := a.app.Infraction(r.Ctx, id)
		if err == nil {
			err = report.CheckAcknowledge()
		}
		return report, err
	}, viewInfractionOperation)
}

// closeInfraction supplies the fraud type that the DICT requires, since Lerian's clients send none.
func (a api) closeInfraction(r *rest.Request) (rest.Response, error) {
	order, body := application.InfractionAnswer{Status: med.Closed, Idempotency: readIdempotency(r)}, r.Body()
	order.Analysis = med.Analysis{
		Finding: rest.Need(body, "analysisResult", oneOfCapitals(med.Findings...)), Details: rest.Get(body, "analysisDetails", rest.Text(maxDetails)),
		FraudType: rest.Get(body, "fraudType", oneOfCapitals(med.FraudTypes...)),
	}
	agreed := order.Analysis.Finding == med.Agreed
	if rest.RefuseUnless(agreed, body, "analysisResult", inCapitals(order.Analysis.Finding), "fraudType"); agreed {
		order.Analysis.FraudType = cmp.Or(order.Analysis.FraudType, "other")
	}
	return byID(r, func(id operation.ID) (rest.Response, error) {
		order.Report = id
		answer, err := a.app.AnswerInfraction(r.Ctx, order)
		return changed(viewInfraction(answer.Value), id, answer.Replayed, err)
	})
}

type infractionView struct {
	hopView
	Reason          capitals      `json:"reason"`
	Situation       capitals      `json:"situationType"`
	Details         *string       `json:"reportDetails"`
	Amount          pix.Amount    `json:"infractionAmount"`
	Blocked         pix.Amount    `json:"blockedAmount"`
	Reporter        pix.ISPB      `json:"reporterParticipant"`
	Counterparty    pix.ISPB      `json:"counterpartyParticipant"`
	Finding         *capitals     `json:"analysisResult"`
	AnalysisDetails *string       `json:"analysisDetails"`
	FraudType       *capitals     `json:"fraudType"`
	Marker          *operation.ID `json:"fraudMarkerId"`
}

func viewInfractionOperation(op operation.Operation) infractionView {
	return viewInfraction(op.(*med.Infraction).State())
}

func viewInfraction(s med.InfractionState) infractionView {
	return infractionView{
		hopView: viewHop(s.Case), Reason: "REFUND_REQUEST", Situation: inCapitals(s.Situation), Details: rest.Nullable(s.Details),
		Amount: s.Amount, Blocked: s.Blocked, Reporter: s.Payer, Counterparty: s.Payee, Finding: orNull(s.Analysis.Finding),
		AnalysisDetails: rest.Nullable(s.Analysis.Details), FraudType: orNull(s.Analysis.FraudType), Marker: rest.Nullable(s.Marker),
	}
}
