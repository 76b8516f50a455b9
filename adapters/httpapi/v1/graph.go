package v1

import (
	"encoding/json"
	"time"

	"devolve/adapters/httpapi/rest"
	"devolve/domain/med"
	"devolve/domain/operation"
	"devolve/domain/pix"
)

// readTracking takes the names that the four parameters have in a body, or in a query.
func readTracking(from rest.Source, minAmount, maxTransactions, hopWindow, maxHops string) med.Tracking {
	const most = 1_000_000 // The DICT's own limits are not public.
	return med.Tracking{
		MinAmount: rest.Get(from, minAmount, pix.ParseAmount), MaxTransactions: rest.Get(from, maxTransactions, rest.Between(1, most)),
		HopWindow: rest.Get(from, hopWindow, med.ParseWindow), MaxHops: rest.Get(from, maxHops, rest.Between(1, most)),
	}
}

func (a api) getGraph(r *rest.Request) (rest.Response, error) {
	tracking := readTracking(r.Query(), "min_transaction_amount", "max_transactions", "hop_window", "max_hops")
	return byID(r, func(id operation.ID) (rest.Response, error) {
		recovery, err := a.app.Recovery(r.Ctx, r.Caller, id)
		if err != nil {
			return rest.Response{}, err
		}
		graph, err := a.app.TrackingGraph(r.Ctx, r.Caller, id, tracking)
		return rest.OK(viewGraph(recovery.State(), graph), err)
	})
}

type graphView struct {
	Recovery     operation.ID           `json:"fundsRecoveryId"`
	Root         pix.EndToEndID         `json:"rootTransactionId"`
	CreatedAt    time.Time              `json:"creationTime"`
	Parameters   trackingView           `json:"parameters"`
	Accounts     []graphAccountView     `json:"accounts"`
	Persons      []graphPersonView      `json:"persons"`
	Transactions []graphTransactionView `json:"transactions"`
}

type trackingView struct {
	MinAmount       *pix.Amount `json:"minTransactionAmount"`
	MaxTransactions *int        `json:"maxTransactions"`
	HopWindow       *med.Window `json:"hopWindow"`
	MaxHops         *int        `json:"maxHops"`
}

type graphAccountView struct {
	ID          int64    `json:"id"`
	Owner       int64    `json:"ownerId"`
	Participant pix.ISPB `json:"participant"`
	Since       *string  `json:"openingDate"`
}

type graphPersonView struct {
	ID    int64   `json:"id"`
	Type  *string `json:"type"`
	Since *string `json:"entityCreationDate"`
}

// graphTransactionView alone has its amounts as numbers.
type graphTransactionView struct {
	ID         pix.EndToEndID `json:"id"`
	From       int64          `json:"debtorAccountId"`
	To         int64          `json:"creditorAccountId"`
	Amount     json.Number    `json:"amount"`
	Refundable json.Number    `json:"refundableAmount"`
	SettledAt  time.Time      `json:"settlementTime"`
	Depth      int            `json:"transactionDepth"`
}

func viewGraph(recovery med.RecoveryState, g med.Graph) graphView {
	t := g.Tracking
	return graphView{
		Recovery: recovery.ID, Root: recovery.EndToEnd, CreatedAt: g.CreatedAt,
		Parameters: trackingView{rest.Nullable(t.MinAmount), rest.Nullable(t.MaxTransactions), rest.Nullable(t.HopWindow), rest.Nullable(t.MaxHops)},
		Accounts: rest.Map(g.Accounts, func(a med.GraphAccount) graphAccountView {
			return graphAccountView{a.ID, a.Owner, a.Participant, rest.Nullable(a.Since)}
		}),
		Persons: rest.Map(g.Persons, func(p med.GraphPerson) graphPersonView {
			return graphPersonView{p.ID, rest.Nullable(p.Type), rest.Nullable(p.Since)}
		}),
		Transactions: rest.Map(g.Transactions, func(h med.GraphTransaction) graphTransactionView {
			return graphTransactionView{h.ID, h.From, h.To, json.Number(h.Amount.String()), json.Number(h.Refundable.String()), h.SettledAt, h.Depth}
		}),
	}
}
