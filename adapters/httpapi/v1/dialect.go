// Package v1 is our own API. It keeps the routes and names of Lerian's Pix Indirect plugin.
package v1

import (
	"cmp"
	"net/http"
	"strconv"
	"time"

	"devolve/adapters/httpapi/rest"
	"devolve/application"
	"devolve/domain/access"
	"devolve/domain/fault"
	"devolve/domain/med"
	"devolve/domain/operation"
	"devolve/ports"
)

const maxDescription = 140

type api struct {
	app    *application.App
	events ports.EventReader
}

// Dialect gives the routes under /v1.
func Dialect(app *application.App, events ports.EventReader) rest.Dialect {
	const (
		get, post, put, del = http.MethodGet, http.MethodPost, http.MethodPut, http.MethodDelete
		patch               = http.MethodPatch
		read, write         = access.PixRead, access.PixWrite
		institution, one    = rest.InstitutionOnly, rest.OneAccount
	)
	a := api{app, events}
	noTransfer, noRefund := application.ErrNoTransfer, application.ErrNoRefund
	return rest.Dialect{Refuse: refuse, Unsupported: unsupported, Routes: []rest.Route{
		{Method: post, Path: "/v1/payment/webhooks/btg/events", Handle: a.hearProvider},

		{Method: post, Path: "/v1/transfers/cashout/initiate", Scope: write, Rules: one, Handle: a.initiateCashout},
		{Method: post, Path: "/v1/transfers/cashout/process", Scope: write, Rules: one, Handle: a.processCashout},
		{Method: get, Path: "/v1/transfers", Scope: read, Handle: a.listTransfers},
		{Method: get, Path: "/v1/transfers/:transfer_id", Scope: read, Missing: noTransfer, Handle: a.getTransfer},
		{Method: post, Path: "/v1/transfers/:transfer_id/unblock", Scope: write, Rules: institution | one, Handle: a.unblockTransfer},

		{Method: post, Path: "/v1/transfers/:transfer_id/refunds", Scope: write, Rules: one, Missing: noTransfer, Handle: a.requestRefund},
		{Method: get, Path: "/v1/transfers/:transfer_id/refunds", Scope: read, Missing: noTransfer, Handle: a.listRefundsOfTransfer},
		{Method: get, Path: "/v1/transfers/:transfer_id/refunds/:refund_id", Scope: read, Missing: noTransfer, Handle: a.getRefundOfTransfer},
		{Method: get, Path: "/v1/refunds", Scope: read, Handle: a.listRefunds},
		{Method: get, Path: "/v1/refunds/:id", Scope: read, Missing: noRefund, Handle: a.getRefund},
		{Method: post, Path: "/v1/refunds/:id/unblock", Scope: write, Rules: institution | one, Handle: a.unblockRefund},

		{Method: get, Path: "/v1/reports", Scope: read, Rules: institution, Handle: a.listReports},
		{Method: get, Path: "/v1/reports/:id", Scope: read, Rules: institution, Handle: a.getReport},

		{Method: put, Path: "/v1/accounts/:id/fee", Scope: write, Rules: institution, Handle: a.putFee},
		{Method: get, Path: "/v1/accounts/:id/fee", Scope: read, Rules: institution, Handle: a.getFee},
		{Method: del, Path: "/v1/accounts/:id/fee", Scope: write, Rules: institution, Handle: a.deleteFee},

		{Method: post, Path: "/v1/dict/entries", Scope: write, Rules: institution | one, Handle: a.registerKey},
		{Method: get, Path: "/v1/dict/entries", Scope: read, Rules: institution, Handle: a.listKeys},
		{Method: del, Path: "/v1/dict/entries/+", Scope: write, Rules: institution, Handle: a.deleteKey},

		{Method: post, Path: "/v1/dict/funds-recoveries", Scope: write, Rules: institution, Handle: a.openRecovery},
		{Method: get, Path: "/v1/dict/funds-recoveries", Scope: read, Rules: institution, Handle: a.listRecoveries},
		{Method: get, Path: "/v1/dict/funds-recoveries/:id", Scope: read, Rules: institution, Handle: a.getRecovery},
		{Method: patch, Path: "/v1/dict/funds-recoveries/:id", Scope: write, Rules: institution, Handle: a.editRecovery},
		{Method: post, Path: "/v1/dict/funds-recoveries/:id/cancel", Scope: write, Rules: institution, Handle: a.moveRecovery(med.UndoRecovery)},
		{Method: post, Path: "/v1/dict/funds-recoveries/:id/refund", Scope: write, Rules: institution, Handle: a.moveRecovery(med.StartRefundStep)},
		{Method: get, Path: "/v1/dict/funds-recoveries/:id/tracking-graph", Scope: read, Rules: institution, Handle: a.getGraph},
		{Method: get, Path: "/v1/dict/funds-recoveries/:id/infraction-reports", Scope: read, Rules: institution, Handle: a.listReportsOfRecovery},
		{Method: get, Path: "/v1/dict/funds-recoveries/:id/refunds", Scope: read, Rules: institution, Handle: a.listRequestsOfRecovery},

		{Method: get, Path: "/v1/dict/infraction-reports", Scope: read, Rules: institution, Handle: a.listInfractions},
		{Method: get, Path: "/v1/dict/infraction-reports/:id", Scope: read, Rules: institution, Handle: a.getInfraction},
		{Method: post, Path: "/v1/dict/infraction-reports/:id/acknowledge", Scope: write, Rules: institution, Handle: a.acknowledgeInfraction},
		{Method: post, Path: "/v1/dict/infraction-reports/:id/close", Scope: write, Rules: institution, Handle: a.closeInfraction},
		{Method: get, Path: "/v1/dict/refund-requests", Scope: read, Rules: institution, Handle: a.listRequests},
		{Method: get, Path: "/v1/dict/refund-requests/:id", Scope: read, Rules: institution, Handle: a.getRequest},
		{Method: post, Path: "/v1/dict/refund-requests/:id/close", Scope: write, Rules: institution, Handle: a.closeRequest},

		{Method: post, Path: "/v1/dict/fraud-markers", Scope: write, Rules: institution, Handle: a.markFraud},
		{Method: get, Path: "/v1/dict/fraud-markers", Scope: read, Rules: institution, Handle: a.listMarkers},
		{Method: get, Path: "/v1/dict/fraud-markers/:id", Scope: read, Rules: institution, Handle: a.getMarker},
		{Method: post, Path: "/v1/dict/fraud-markers/:id/cancel", Scope: write, Rules: institution, Handle: a.cancelMarker},

		{Method: post, Path: "/v1/collections/immediate", Scope: write, Handle: a.openImmediate},
		{Method: get, Path: "/v1/collections/immediate", Scope: read, Handle: a.listImmediate},
		{Method: get, Path: "/v1/collections/immediate/txid/:txid", Scope: read, Rules: one, Handle: a.getImmediateByTxID},
		{Method: get, Path: "/v1/collections/immediate/:id", Scope: read, Handle: a.getImmediate},
		{Method: put, Path: "/v1/collections/immediate/:id", Scope: write, Handle: a.reviseImmediate},
		{Method: del, Path: "/v1/collections/immediate/:id", Scope: write, Handle: a.cancelCollection},
		{Method: post, Path: "/v1/collections", Scope: write, Handle: a.openCollection},
		{Method: get, Path: "/v1/collections/:id", Scope: read, Handle: a.getCollection},
		{Method: del, Path: "/v1/collections/:id", Scope: write, Handle: a.cancelCollection},

		{Method: post, Path: "/v1/webhooks", Scope: access.WebhookWrite, Handle: a.addEndpoint},
		{Method: get, Path: "/v1/webhooks", Scope: access.WebhookRead, Handle: a.listEndpoints},
		{Method: get, Path: "/v1/webhooks/:id", Scope: access.WebhookRead, Handle: a.getEndpoint},
		{Method: del, Path: "/v1/webhooks/:id", Scope: access.WebhookWrite, Handle: a.removeEndpoint},
		{Method: post, Path: "/v1/webhooks/:id/rotate-secret", Scope: access.WebhookWrite, Handle: a.rotateSecret},
		{Method: get, Path: "/v1/webhook-deliveries", Scope: access.WebhookRead, Handle: a.listDeliveries},
		{Method: post, Path: "/v1/webhook-deliveries/:id/resend", Scope: access.WebhookWrite, Handle: a.resendDelivery},
	}}
}

// unsupported has the routes of Lerian's that we lack.
var unsupported = map[string]string{
	"/v1/collections/duedate": "collections with a due date", "/v1/brcode": "making static QR codes", "/v1/qrcodes": "decoding a QR code without initiating a cashout",
	"/v1/dict/claims": "key portability and ownership claims", "/v1/dict/keys": "looking a key up without initiating a cashout", "/v1/dict/statistics": "the DICT's statistics",
}

func refuse(refusal *fault.Error, _ *rest.Request) rest.Response {
	status := rest.Status(refusal.Code)
	return rest.Response{Status: status, Body: struct {
		Code    fault.Code `json:"code"`
		Title   string     `json:"title"`
		Message string     `json:"message"`
		About   string     `json:"operationId,omitempty"`
	}{refusal.Code, http.StatusText(status), refusal.Error(), refusal.About}}
}

func readIdempotency(r *rest.Request) application.Idempotency {
	const day, maxKeyLength = 24 * 60 * 60, 255
	key := rest.Get(r.Header(), "X-Idempotency", rest.Text(maxKeyLength))
	other := rest.Get(r.Header(), "Idempotency-Key", rest.Text(maxKeyLength))
	if key != "" && other != "" && key != other {
		r.Header().Refuse("Idempotency-Key", fault.Invalid("differs from X-Idempotency; send one of them"))
	}
	seconds := cmp.Or(rest.Get(r.Header(), "X-TTL", rest.Between(1, 30*day)), day)
	return application.Idempotency{Key: cmp.Or(key, other), TTL: time.Duration(seconds) * time.Second}
}

// created answers 201, and says whether that is a replay.
func created[View any](view View, id operation.ID, replayed bool, err error) (rest.Response, error) {
	return rest.Response{
		Status: http.StatusCreated, Body: view, About: id,
		Header: map[string]string{"X-Idempotency-Replayed": strconv.FormatBool(replayed)},
	}, err
}

func byID(r *rest.Request, serve func(operation.ID) (rest.Response, error)) (rest.Response, error) {
	return rest.Serve(r, "id", operation.ParseID, serve)
}
