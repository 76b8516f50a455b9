package v1

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
	"time"

	"devolve/adapters/httpapi/rest"
	"devolve/domain/fault"
	"devolve/domain/operation"
	"devolve/domain/reconcile"
	"devolve/ports"
)

type offsetList[View any] struct {
	Items  []View  `json:"items"`
	Limit  int     `json:"limit"`
	Offset int     `json:"offset"`
	Page   int     `json:"page"`
	Next   *string `json:"nextCursor"`
}

type pageList[View any] struct {
	Items []View  `json:"items"`
	Limit int     `json:"limit"`
	Page  int     `json:"page"`
	Total int     `json:"total"`
	Next  *string `json:"nextCursor"`
}

var (
	moneyStatuses = []operation.Status{operation.Pending, operation.Processing, operation.Completed, operation.Failed}
	// lerianStatuses are in Lerian's filters, and none of our operations ever has one.
	lerianStatuses = []operation.Status{"CREATED", "CANCELLED"}
)

func readLimit(r *rest.Request) int {
	const usual, most = 10, 100
	return cmp.Or(rest.Get(r.Query(), "limit", rest.Between(1, most)), usual)
}

// readOffset takes offset or page, on any list.
func readOffset(r *rest.Request, limit int) int {
	offset, page := rest.Get(r.Query(), "offset", rest.Between(0, rest.MaxOffset)), rest.Get(r.Query(), "page", rest.Between(1, rest.MaxOffset/limit))
	if offset > 0 && page > 1 && offset != (page-1)*limit {
		r.Query().Refuse("page", fault.Invalid("cannot be given together with %s", "offset"))
	}
	return cmp.Or(offset, max(0, page-1)*limit)
}

// readPlace reads where a page starts: at a cursor, which no new row can shift, or at an offset.
func readPlace(r *rest.Request, query *ports.Query) {
	query.Offset, query.After = readOffset(r, query.Limit), rest.Get(r.Query(), "cursor", parseCursor)
	if query.Offset > 0 && query.After.ID != "" {
		r.Query().Refuse("cursor", fault.Invalid("cannot be given together with %s", "page or offset"))
	}
}

func viewCursor(c reconcile.Cursor) *string {
	if c.ID == "" {
		return nil
	}
	return new(strconv.FormatInt(c.At.UnixMicro(), 36) + "-" + c.ID.Compact())
}

func parseCursor(text string) (reconcile.Cursor, error) {
	at, compact, _ := strings.Cut(text, "-")
	micros, err := strconv.ParseUint(at, 36, 56)
	id, isID := operation.ParseCompactID(compact)
	if err != nil || !isID {
		return reconcile.Cursor{}, fault.Invalid("must be the nextCursor of an earlier page")
	}
	return reconcile.Cursor{At: time.UnixMicro(int64(micros)), ID: id}, nil
}

// readPeriod reads what all lists share, but for their status and direction.
func readPeriod(r *rest.Request, kinds ...operation.Kind) ports.Query {
	return ports.Query{Kinds: kinds, Limit: readLimit(r), Updated: ports.Period{
		From: rest.Get(r.Query(), "modified_after", rest.DayOrInstant),
		To:   rest.Get(r.Query(), "modified_before", rest.DayOrInstant),
	}}
}

// readList has the newest come first, unless asked otherwise.
func readList(r *rest.Request, statuses []operation.Status, kinds ...operation.Kind) ports.Query {
	query := readPeriod(r, kinds...)
	query.Descending = rest.Get(r.Query(), "sort_order", rest.OneOf("asc", "desc")) != "asc"
	if status := rest.Get(r.Query(), "status", rest.OneOf(slices.Concat(statuses, lerianStatuses)...)); status != "" {
		query.Statuses = []operation.Status{status}
	}
	return query
}

func servePage[View any](a api, r *rest.Request, query ports.Query, view func(operation.Operation) View) (rest.Response, error) {
	readPlace(r, &query)
	if err := r.Err(); err != nil {
		return rest.Response{}, err
	}
	list := pageList[View]{Items: []View{}, Limit: query.Limit, Page: query.Offset/query.Limit + 1}
	if len(query.Kinds) == 0 {
		return rest.OK(list, nil)
	}
	page, err := a.app.Page(r.Ctx, r.Caller, query)
	list.Items, list.Total, list.Next = rest.Map(page.Items, view), page.Total, viewCursor(page.Next)
	return rest.OK(list, err)
}
