package midazsim

import (
	"cmp"
	"net/http"
	"sort"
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
	Operations []*operation    `json:"operations"`
	CreatedAt  time.Time       `json:"createdAt"`
}

func (t *transaction) view(operations []*operation) transactionView {
	view := transactionView{t.id, t.parent, status{t.status}, t.amount, t.metadata, operations, t.createdAt}
	if t.lostMetadata {
		view.Metadata = nil
	}
	return view
}

func limitOf(r *http.Request) int {
	limit, _ := strconv.Atoi(r.URL.Query().Get("limit"))
	return cmp.Or(max(limit, 0), 10)
}

var errPageLimit = refusal(http.StatusBadRequest, "0080", "Pagination Limit Exceeded")

func (s *Simulator) exceedsPageLimit(r *http.Request) bool {
	return limitOf(r) > cmp.Or(s.behaviour.PageLimit, 100)
}

// isWithin takes each end as a day or as an instant, in UTC, and includes it.
func isWithin(at time.Time, first, last string) bool {
	instant := at.UTC().Format(time.DateTime + ".999999")
	if len(last) == len(time.DateOnly) {
		last += " 23:59:60"
	}
	return instant >= first && instant <= last
}

func (b *Book) readTransaction(r *http.Request) answer {
	t := b.transactions[r.PathValue("id")]
	switch {
	case !isID(r.PathValue("id")):
		return errBadID
	case b.sim.exceedsPageLimit(r):
		return errPageLimit
	case t == nil:
		return errNoEntity
	}
	return ok(t.view(t.operations[:min(len(t.operations), limitOf(r))]))
}

// listTransactions applies only one of several metadata filters, ignores status, and gives null for no match.
// A page that holds a half-written transaction fails.
func (b *Book) listTransactions(r *http.Request) answer {
	query, matches, now := r.URL.Query(), b.inOrder, b.sim.now()
	for name := range query {
		if key, isMetadata := strings.CutPrefix(name, "metadata."); isMetadata {
			if b.sim.behaviour.SearchDown {
				return refusal(http.StatusNotFound, "0071", "No Transactions Found")
			}
			matches = b.byMetadata[[2]string{key, query.Get(name)}]
		}
	}
	found, refused := pageOf(matches, r, b.sim, func(t *transaction) (string, time.Time, bool) { return t.id, t.createdAt, !t.forgotten })
	if refused.Status != 0 {
		return refused
	}
	views := page[transactionView]{NextCursor: found.NextCursor}
	for _, t := range found.Items {
		if now.Before(t.writtenAt) || t.unservable {
			return unhandled(http.StatusInternalServerError)
		}
		views.Items = append(views.Items, t.view(t.operations))
	}
	return ok(views)
}

// pageOf applies a list's dates, order, limit and cursor to items that are in the order of their ids.
func pageOf[T any](items []T, r *http.Request, s *Simulator, describe func(T) (id string, at time.Time, shown bool)) (found page[T], refused answer) {
	query, limit := r.URL.Query(), limitOf(r)
	first, last, cursor := query.Get("start_date"), query.Get("end_date"), query.Get("cursor")
	switch {
	case s.exceedsPageLimit(r):
		return found, errPageLimit
	case (first == "") != (last == ""):
		return found, refusal(http.StatusBadRequest, "0083", "Invalid Date Range")
	case cursor != "" && !isID(cursor):
		return found, refusal(http.StatusBadRequest, "0082", "Invalid Query Parameter")
	case first == "":
		first, last = s.now().AddDate(0, -3, 0).Format(time.DateOnly), "9999-12-31"
	}
	i, step := 0, +1
	if query.Get("sort_order") == "desc" {
		i, step = len(items)-1, -1
	}
	if cursor != "" {
		i = step + sort.Search(len(items), func(i int) bool {
			id, _, _ := describe(items[i])
			return id >= cursor
		})
	}
	for previous := ""; i >= 0 && i < len(items); i += step {
		id, at, shown := describe(items[i])
		if !shown || !isWithin(at, first, last) {
			continue
		}
		if len(found.Items) == limit {
			found.NextCursor = previous
			break
		}
		found.Items, previous = append(found.Items, items[i]), id
	}
	return found, answer{}
}
