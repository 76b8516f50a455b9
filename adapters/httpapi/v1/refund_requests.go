package v1

import (
	"devolve/adapters/httpapi/rest"
	"devolve/application"
	"devolve/domain/med"
	"devolve/domain/operation"
	"devolve/domain/pix"
	"devolve/ports"
)

func (a api) listRequests(r *rest.Request) (rest.Response, error) {
	query, from := readCaseList(r, operation.RefundRequest, med.Open, med.Closed, med.Cancelled), r.Query()
	query.EndToEnd = rest.Get(from, "transaction_id", pix.ParseEndToEndID)
	query.Case = ports.CaseFilter{
		Contesting: rest.Get(from, "requesting_participant", pix.ParseISPB), Contested: rest.Get(from, "contested_participant", pix.ParseISPB),
		Report: rest.Get(from, "infraction_id", operation.ParseID), Result: rest.Get(from, "analysis_result", oneOfCapitals(med.Results...)),
		Payment: rest.Get(from, "refund_transaction_id", pix.ParseEndToEndID),
	}
	return servePage(a, r, query, viewRequestOperation)
}

func (a api) getRequest(r *rest.Request) (rest.Response, error) {
	return rest.Show(r, "id", func(id operation.ID) (*med.Request, error) { return a.app.Request(r.Ctx, id) }, viewRequestOperation)
}

func (a api) closeRequest(r *rest.Request) (rest.Response, error) {
	order, body := application.RequestAnswer{Status: med.Closed, Idempotency: readIdempotency(r)}, r.Body()
	order.Result = rest.Need(body, "refundAnalysisResult", oneOfCapitals(med.Results...))
	order.Details = rest.Get(body, "refundAnalysisDetails", rest.Text(maxDetails))
	order.RejectReason = rest.Get(body, "refundRejectionReason", oneOfCapitals(med.RejectReasons...))
	order.Payment = rest.Get(body, "refundTransactionId", pix.ParseEndToEndID)
	rejected, result, parse := order.Result == med.Rejected, inCapitals(order.Result), pix.ParsePositiveAmount
	if rejected {
		parse = pix.ParseAmount
	}
	order.Amount = rest.Get(body.Numbers(), "effectiveRefundedAmount", parse)
	rest.RefuseUnless(rejected || order.RejectReason == "", body, "refundAnalysisResult", result, "refundRejectionReason")
	rest.RefuseUnless(!rejected || order.Payment == "", body, "refundAnalysisResult", result, "refundTransactionId")
	rest.RefuseUnless(!rejected || order.Amount == 0, body, "refundAnalysisResult", result, "effectiveRefundedAmount")
	return byID(r, func(id operation.ID) (rest.Response, error) {
		order.Request = id
		answer, err := a.app.AnswerRequest(r.Ctx, order)
		return changed(viewRequest(answer.Value), id, answer.Replayed, err)
	})
}

type requestView struct {
	hopView
	// Amount is RefundAmount, by the name that Lerian has outside a recovery's routes.
	Amount          pix.Amount         `json:"amount"`
	RefundAmount    pix.Amount         `json:"refundAmount"`
	Reason          capitals           `json:"refundReason"`
	Details         *string            `json:"refundDetails"`
	Report          *operation.ID      `json:"infractionId"`
	Requesting      pix.ISPB           `json:"requestingParticipant"`
	Contested       pix.ISPB           `json:"contestedParticipant"`
	RefundAccount   *refundAccountView `json:"refundAccount"`
	Result          *capitals          `json:"analysisResult"`
	AnalysisDetails *string            `json:"analysisDetails"`
	RejectReason    *capitals          `json:"refundRejectionReason"`
	Payment         *pix.EndToEndID    `json:"refundTransactionId"`
	Refunded        pix.Amount         `json:"effectiveRefundedAmount"`
}

type refundAccountView struct {
	Document    pix.TaxID       `json:"taxIdNumber"`
	Participant pix.ISPB        `json:"participant"`
	Branch      string          `json:"branch"`
	Number      string          `json:"accountNumber"`
	Type        pix.AccountType `json:"accountType"`
}

func viewRequestOperation(op operation.Operation) requestView {
	return viewRequest(op.(*med.Request).State())
}

func viewRequest(s med.RequestState) requestView {
	o, victim := s.Outcome, s.RefundAccount
	return requestView{
		hopView: viewHop(s.Case), Amount: s.Amount, RefundAmount: s.Amount, Reason: inCapitals(s.Type), Details: rest.Nullable(s.Details),
		Report: rest.Nullable(s.Report), Requesting: s.Payer, Contested: s.Payee,
		RefundAccount: rest.Nullable(refundAccountView{victim.Document, victim.ISPB, victim.Branch, victim.Number, victim.Type}),
		Result:        orNull(o.Result), AnalysisDetails: rest.Nullable(o.Details), RejectReason: orNull(o.RejectReason),
		Payment: rest.Nullable(o.ReturnID), Refunded: o.Refunded,
	}
}
