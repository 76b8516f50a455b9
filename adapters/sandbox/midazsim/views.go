package midazsim

import (
	"cmp"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/shopspring/decimal"
)

type transactionView struct {
	ID         string          `json:"id"`
	Parent     string          `json:"parentTransactionId,omitempty"`
	Status     status          `json:"status"`
	Amount     decimal.Decimal `json:"amount"`
	Metadata   map[string]any  `json:"metadata,omitempty"`
	Operations []operationView `json:"operations"`
}

type operationView struct {
	Type   string `json:"type"`
	Alias  string `json:"accountAlias"`
	Amount struct {
		Value decimal.Decimal `json:"value"`
	} `json:"amount"`
}

func operations(kind string, legs []Leg) (views []operationView) {
	for _, l := range slices.Backward(legs) { // Their order is not the request's.
		if view := (operationView{Type: kind, Alias: l.Alias}); !l.Amount.IsZero() {
			view.Amount.Value = l.Amount
			views = append(views, view)
		}
	}
	return views
}

func (t *transaction) latestOperations() []operationView {
	switch t.status {
	case pending:
		return operations("ON_HOLD", t.from)
	case canceled:
		return operations("RELEASE", t.from)
	}
	return append(operations("CREDIT", t.to), operations("DEBIT", t.from)...)
}

func (t *transaction) allOperations() []operationView {
	if t.hold && t.status != pending {
		return append(operations("ON_HOLD", t.from), t.latestOperations()...)
	}
	return t.latestOperations()
}

func (t *transaction) view(operations []operationView) transactionView {
	return transactionView{t.id, t.parent, status{t.status}, t.amount, t.metadata, operations}
}

func limitOf(r *http.Request) int {
	limit, _ := strconv.Atoi(r.URL.Query().Get("limit"))
	return cmp.Or(max(limit, 0), 10)
}

func (b *Book) readTransaction(r *http.Request) answer {
	t := b.transactions[r.PathValue("id")]
	switch {
	case !isID(r.PathValue("id")):
		return errBadID
	case t == nil:
		return errNoEntity
	}
	all := t.allOperations()
	return ok(t.view(all[:min(len(all), limitOf(r))]))
}

// listTransactions applies only one of several metadata filters, ignores status, and gives null for no match.
func (b *Book) listTransactions(r *http.Request) answer {
	query, matches := r.URL.Query(), b.inOrder
	for name := range query {
		if key, isMetadata := strings.CutPrefix(name, "metadata."); isMetadata {
			if b.sim.behaviour.SearchDown {
				return refusal(http.StatusNotFound, "0071", "No Transactions Found")
			}
			matches = b.byMetadata[[2]string{key, query.Get(name)}]
		}
	}
	first, last, cursor := query.Get("start_date"), query.Get("end_date"), query.Get("cursor")
	switch {
	case limitOf(r) > 100:
		return refusal(http.StatusBadRequest, "0080", "Pagination Limit Exceeded")
	case (first == "") != (last == ""):
		return refusal(http.StatusBadRequest, "0083", "Invalid Date Range")
	case cursor != "" && !isID(cursor):
		return refusal(http.StatusBadRequest, "0082", "Invalid Query Parameter")
	case first == "":
		first, last = b.sim.now().AddDate(0, -3, 0).Format(time.DateOnly), "9999-12-31"
	}
	if matches = slices.Clone(matches); query.Get("sort_order") == "desc" {
		slices.Reverse(matches)
	}
	var found page[transactionView]
	for _, t := range matches[1+slices.IndexFunc(matches, func(t *transaction) bool { return t.id == cursor }):] {
		if day := t.createdAt.UTC().Format(time.DateOnly); day < first || day > last {
			continue
		}
		if len(found.Items) == limitOf(r) {
			found.NextCursor = found.Items[len(found.Items)-1].ID
			break
		}
		found.Items = append(found.Items, t.view(t.allOperations()))
	}
	return ok(found)
}
