package rest

import (
	"net/http"

	"devolve/domain/fault"
)

// Status is the HTTP status of a refusal. What is well formed but against a rule is 422.
func Status(code fault.Code) int {
	switch code {
	case fault.MissingHeader, fault.BadHeader, fault.MissingField, fault.BadValue, fault.WrongType, fault.UnknownField,
		fault.MalformedRequest, fault.OperationsSumMismatch, fault.DuplicateAlias, fault.InitiationExpired:
		return http.StatusBadRequest
	case fault.Unauthorized:
		return http.StatusUnauthorized
	case fault.Forbidden:
		return http.StatusForbidden
	case fault.NotFound, fault.TransferNotFound, fault.RefundNotFound, fault.AccountNotFound, fault.InitiationNotFound,
		fault.CollectionNotFound, fault.KeyNotFound, fault.WebhookNotFound, fault.ReportNotFound, fault.CaseNotFound,
		fault.ProviderRefundNotFound, fault.ProviderTransferNotFound:
		return http.StatusNotFound
	case fault.MethodNotAllowed:
		return http.StatusMethodNotAllowed
	case fault.RequestTimeout:
		return http.StatusRequestTimeout
	case fault.InProgress, fault.InitiationUsed, fault.ProviderMismatch, fault.KeyTaken, fault.TxIDTaken, fault.IllegalMove, fault.CaseExists:
		return http.StatusConflict
	case fault.BodyTooLarge:
		return http.StatusRequestEntityTooLarge
	case fault.TooManyAttempts:
		return http.StatusTooManyRequests
	case fault.HeadersTooLarge:
		return http.StatusRequestHeaderFieldsTooLarge
	case fault.Internal:
		return http.StatusInternalServerError
	case fault.ProviderUnavailable:
		return http.StatusBadGateway
	case fault.Unavailable:
		return http.StatusServiceUnavailable
	case fault.ProviderTimeout:
		return http.StatusGatewayTimeout
	default:
		return http.StatusUnprocessableEntity
	}
}
