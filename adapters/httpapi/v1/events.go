package v1

import (
	"net/http"

	"devolve/adapters/httpapi/rest"
	"devolve/application"
	"devolve/domain/fault"
	"devolve/domain/operation"
	"devolve/ports"
)

type approvalView struct {
	ApprovalID operation.ID `json:"approvalId"`
	Status     string       `json:"status"`
	Reason     *fault.Code  `json:"reason"`
}

type storedView struct {
	ID operation.ID `json:"id"`
}

func (a api) hearProvider(r *rest.Request) (rest.Response, error) {
	inbound := ports.InboundCall{Body: r.HTTP.Request().Body(), Header: func(name string) string { return r.HTTP.Get(name) }}
	if state := r.HTTP.Context().TLSConnectionState(); state != nil {
		if inbound.Presented = state.PeerCertificates; len(state.VerifiedChains) > 0 {
			leaf := state.VerifiedChains[0][0]
			inbound.CertificateNames = append([]string{leaf.Subject.CommonName}, leaf.DNSNames...)
		}
	}
	event, err := a.events.Read(inbound)
	if err != nil || event.Ping {
		return rest.NoContent(err)
	}
	heard, err := a.app.HearProvider(application.WithActor(r.Ctx, "BTG"), event)
	response := rest.Response{Status: http.StatusOK, Body: storedView{heard.Operation}, About: heard.Operation}
	switch {
	case heard.Approval && heard.Denial == "":
		response.Body = approvalView{heard.Operation, "ACCEPTED", nil}
	case heard.Approval:
		response.Body = approvalView{heard.Operation, "DENIED", &heard.Denial}
	}
	return response, err
}
