package v1

import (
	"cmp"
	"net/http"
	"slices"
	"strings"
	"time"

	"devolve/adapters/httpapi/rest"
	"devolve/domain/fault"
	"devolve/domain/med"
	"devolve/domain/operation"
	"devolve/domain/pix"
	"devolve/ports"
)

// What Lerian's MED routes share. Their enums are the domain's, in capitals.

const maxDetails = 2000

type capitals string

func inCapitals[T ~string](value T) capitals { return capitals(strings.ToUpper(string(value))) }

func orNull[T ~string](value T) *capitals { return rest.Nullable(inCapitals(value)) }

// oneOfCapitals is rest.OneOf, with the values named as this API writes them.
func oneOfCapitals[T ~string](values ...T) func(string) (T, error) {
	return func(text string) (T, error) {
		value, err := rest.OneOf(rest.Map(values, inCapitals)...)(text)
		return T(strings.ToLower(string(value))), err
	}
}

// readCaseList is readList for these routes, on which the oldest come first.
func readCaseList(r *rest.Request, kind operation.Kind, statuses ...operation.Status) ports.Query {
	query := readPeriod(r, kind)
	query.Descending = rest.Get(r.Query(), "sort_order", rest.OneOf("asc", "desc")) == "desc"
	if status := rest.Get(r.Query(), "status", oneOfCapitals(slices.Concat(statuses, lerianStatuses)...)); status != "" {
		query.Statuses = []operation.Status{status}
	}
	return query
}

// fieldNames has this API's names for the fields that the domain's refusals name as QI Tech does.
var fieldNames = map[string]string{"reject_reason": "refundRejectionReason", "refunded_amount": "effectiveRefundedAmount"}

// changed answers 200 to a move on a case, and says whether that is a replay.
func changed[View any](view View, id operation.ID, replayed bool, err error) (rest.Response, error) {
	if refusal := fault.From(err); refusal != nil && fieldNames[refusal.Field] != "" {
		err = refusal.On(fieldNames[refusal.Field])
	}
	response, err := created(view, id, replayed, err)
	response.Status = http.StatusOK
	return response, err
}

// hopView is what a report and a request share.
type hopView struct {
	ID            operation.ID   `json:"id"`
	TransactionID pix.EndToEndID `json:"transactionId"`
	Status        capitals       `json:"status"`
	// RecoveryID is our own id if the recovery is ours, and else the DICT's.
	RecoveryID         *string         `json:"fundsRecoveryId"`
	ProviderRecoveryID *med.ProviderID `json:"bacenFundsRecoveryId"`
	Depth              *int            `json:"transactionDepth"`
	DueAt              time.Time       `json:"dueAt"`
	CreatedAt          time.Time       `json:"createdAt"`
	UpdatedAt          time.Time       `json:"updatedAt"`
	// Lerian has these two names under a recovery's routes.
	CreationTime time.Time `json:"creationTime"`
	LastModified time.Time `json:"lastModified"`
}

func viewHop(c med.Case) hopView {
	return hopView{
		ID: c.ID, TransactionID: c.EndToEnd, Status: inCapitals(c.Status), Depth: rest.Nullable(c.Depth), DueAt: c.DueAt,
		RecoveryID: rest.Nullable(cmp.Or(string(c.Recovery), string(c.RecoveryProviderID))), ProviderRecoveryID: rest.Nullable(c.RecoveryProviderID),
		CreatedAt: c.CreatedAt, UpdatedAt: c.UpdatedAt, CreationTime: c.CreatedAt, LastModified: c.UpdatedAt,
	}
}
