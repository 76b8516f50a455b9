package v1

import (
	"cmp"

	"devolve/adapters/httpapi/rest"
	"devolve/domain/operation"
	"devolve/ports"
)

type offsetList[View any] struct {
	Items  []View `json:"items"`
	Limit  int    `json:"limit"`
	Offset int    `json:"offset"`
}

type pageList[View any] struct {
	Items []View `json:"items"`
	Limit int    `json:"limit"`
	Page  int    `json:"page"`
	Total int    `json:"total"`
}

var moneyStatuses = []operation.Status{operation.Pending, operation.Processing, operation.Completed, operation.Failed}

func readLimit(r *rest.Request) int {
	const usual, most = 10, 100
	return cmp.Or(rest.Get(r.Query(), "limit", rest.Between(1, most)), usual)
}

func readOffset(r *rest.Request) int {
	return rest.Get(r.Query(), "offset", rest.Between(0, rest.MaxOffset))
}

func readPageNumber(r *rest.Request, limit int) int {
	return cmp.Or(rest.Get(r.Query(), "page", rest.Between(1, rest.MaxOffset/limit)), 1)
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
	if status := rest.Get(r.Query(), "status", rest.OneOf(statuses...)); status != "" {
		query.Statuses = []operation.Status{status}
	}
	return query
}

func servePage[View any](a api, r *rest.Request, query ports.Query, view func(operation.Operation) View) (rest.Response, error) {
	number := readPageNumber(r, query.Limit)
	if err := r.Err(); err != nil {
		return rest.Response{}, err
	}
	list := pageList[View]{Items: []View{}, Limit: query.Limit, Page: number}
	if len(query.Kinds) == 0 {
		return rest.OK(list, nil)
	}
	query.Offset = (number - 1) * query.Limit
	page, err := a.app.Page(r.Ctx, r.Caller, query)
	list.Items, list.Total = rest.Map(page.Items, view), page.Total
	return rest.OK(list, err)
}
