package console

import (
	"cmp"
	"maps"
	"net/url"
	"slices"
	"strings"
	"time"

	"devolve/domain/fault"
	"devolve/domain/ledger"
	"devolve/domain/operation"
	"devolve/domain/pix"
	"devolve/ports"
)

// filter narrows a list. It keeps what was typed, to show it again.
type filter struct {
	Show, From, To, Account, Min, Max string
	Status                            operation.Status
	Statuses                          []operation.Status
}

func filterOf(v visit, shown view) filter {
	typed := func(name string) string { return strings.ToValidUTF8(strings.TrimSpace(v.FormValue(name)), "\uFFFD") }
	return filter{shown.name, typed("from"), typed("to"), typed("account"), typed("min"), typed("max"), operation.Status(typed("status")), shown.statuses}
}

func (f filter) values() url.Values {
	return url.Values{"show": {f.Show}, "from": {f.From}, "to": {f.To}, "account": {f.Account}, "status": {string(f.Status)}, "min": {f.Min}, "max": {f.Max}}
}

// link is the query of the same list at that page, which may be empty.
func (f filter) link(page string) string {
	values := f.values()
	values.Set("page", page)
	maps.DeleteFunc(values, func(_ string, texts []string) bool { return texts[0] == "" })
	return "?" + values.Encode()
}

// narrow takes both dates as whole days in Brasília.
func (f filter) narrow(query ports.Query) (ports.Query, error) {
	form := f.values()
	from, fromErr := optional(form, "from", parseDay)
	to, toErr := optional(form, "to", parseDay)
	account, accountErr := optional(form, "account", operation.ParseID)
	least, leastErr := optional(form, "min", pix.ParseTypedAmount)
	most, mostErr := optional(form, "max", parseAmount)
	switch err := cmp.Or(fromErr, toErr, accountErr, leastErr, mostErr); {
	case err != nil:
		return query, err
	case !to.IsZero() && to.Before(from):
		return query, fault.New(fault.BadValue, "the last day is before the first")
	case most > 0 && most < least:
		return query, fault.New(fault.BadValue, "the largest amount is below the smallest")
	case f.Status != "" && !slices.Contains(f.Statuses, f.Status):
		return query, chosen("status", string(f.Status), f.Statuses)
	case f.Status != "":
		query.Statuses = []operation.Status{f.Status}
	}
	if end := pix.StartOfDay(to, 1); !to.IsZero() && (query.Created.To.IsZero() || end.Before(query.Created.To)) {
		query.Created.To = end
	}
	query.Created.From, query.Account, query.Amounts = from, ledger.AccountID(account), ports.Range{Least: least, Most: most}
	return query, nil
}

func parseDay(typed string) (time.Time, error) {
	for _, layout := range []string{time.DateOnly, "2/1/2006"} {
		if day, err := time.ParseInLocation(layout, typed, pix.Brasilia); err == nil && day.Year() > 1 {
			return day, nil
		}
	}
	return time.Time{}, fault.Invalid("must be a date, as in 31/01/2026")
}
