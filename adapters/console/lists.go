package console

import (
	"cmp"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"devolve/domain/med"
	"devolve/domain/operation"
	"devolve/ports"
)

const pageSize = 50

type list struct {
	Lead, Empty string
	Tabs        []tab
	Operations  []operation.Operation
	// Previous and Next are links, where there is such a page.
	Previous, Next string
}

type tab struct {
	Name, URL string
	Current   bool
}

func (c *console) paged(r *http.Request, query ports.Query, l list) (list, error) {
	const lastPage = 10_000
	number, _ := strconv.Atoi(r.FormValue("page"))
	number = min(max(number, 1), lastPage)
	query.Offset, query.Limit = (number-1)*pageSize, pageSize+1
	found, err := c.App.Search(r.Context(), query)
	link := func(number int) string {
		return "?" + url.Values{"show": {r.FormValue("show")}, "page": {strconv.Itoa(number)}}.Encode()
	}
	if number > 1 {
		l.Previous = link(number - 1)
	}
	if len(found) > pageSize {
		l.Next = link(number + 1)
	}
	l.Operations = found[:min(len(found), pageSize)]
	return l, err
}

func (c *console) operations(r *http.Request) (page, error) {
	latest := func(kinds ...operation.Kind) ports.Query {
		return ports.Query{Kinds: kinds, Listed: true, Descending: true}
	}
	failed := latest(moneyKinds...)
	failed.Statuses = []operation.Status{operation.Failed}
	views := []struct {
		name  string
		query ports.Query
	}{
		{"All", latest(moneyKinds...)},
		{"Cash-ins", latest(operation.CashIn)},
		{"Cashouts", latest(operation.Cashout)},
		{"Refunds", latest(operation.Refund)},
		{"Stuck", stuck(c.App.Now(), 0)},
		{"Failed", failed},
		{"Reports", latest(operation.Report)},
		{"MED", latest(operation.Infraction, operation.RefundRequest)},
		{"Recoveries", latest(operation.Recovery)},
		{"Fraud markers", latest(operation.FraudMarker)},
		{"Waiting webhooks", ports.Query{Kinds: []operation.Kind{operation.Delivery}, Active: true}},
		{"Clearing", ports.Query{Kinds: []operation.Kind{operation.ClearingBatch}, Descending: true}},
		{"Reconciliations", ports.Query{Kinds: []operation.Kind{operation.Reconciliation, operation.Discrepancy}, Descending: true}},
	}
	l, chosen := list{Empty: "Nothing here."}, 0
	for i, view := range views {
		l.Tabs = append(l.Tabs, tab{Name: view.name, URL: "?show=" + url.QueryEscape(view.name)})
		if view.name == r.FormValue("show") {
			chosen = i
		}
	}
	l.Tabs[chosen].Current = true
	l, err := c.paged(r, views[chosen].query, l)
	return page{Template: "list", Title: "Operations", Section: "operations", Data: l}, err
}

func (c *console) attention(r *http.Request) (page, error) {
	l, err := c.paged(r, ports.Query{Flagged: true}, list{Lead: "What Devolve will not decide by itself, oldest first."})
	return page{Template: "attention", Title: "Needs attention", Section: "attention", Data: l}, err
}

func (c *console) search(r *http.Request) (page, error) {
	text := strings.TrimSpace(r.FormValue("q"))
	l := list{
		Lead:  "Search takes the id of an operation, a Pix, a return, a webhook, a MED case, an account or a Midaz transaction, a client's own refund id, or a marked tax id.",
		Empty: "Nothing goes by that id.",
	}
	var err error
	if text != "" && utf8.ValidString(text) && !strings.ContainsRune(text, 0) {
		l.Operations, err = c.App.Identify(r.Context(), text, pageSize)
	}
	if len(l.Operations) == 1 {
		return page{redirect: pathOf(l.Operations[0].Head().ID)}, err
	}
	return page{Template: "list", Title: "Search", Query: text, Data: l}, err
}

func pathOf(id operation.ID) string { return "/admin/operations/" + string(id) }

type openCase struct {
	med.Case
	// Waiting says for what.
	Waiting string
}

// openCases lists them by deadline.
func (c *console) openCases(r *http.Request) ([]openCase, error) {
	const most = 500
	query := ports.Query{
		Kinds: []operation.Kind{operation.Infraction, operation.RefundRequest}, Statuses: []operation.Status{med.Open, med.Acknowledged},
		Active: true, Limit: most,
	}
	running, err := c.App.Search(r.Context(), query)
	query.Active, query.Flagged = false, true
	flagged, flaggedErr := c.App.Search(r.Context(), query)
	var cases []openCase
	for _, op := range slices.DeleteFunc(append(running, flagged...), operation.IsUnreadable) {
		one := openCase{op.(interface{ Common() med.Case }).Common(), "Our answer"}
		if request, ok := op.(*med.Request); ok && request.State().Acceptance != nil {
			one.Waiting = "Our refund to settle"
		} else if !one.Contested() {
			one.Waiting = "The other participant"
		}
		cases = append(cases, one)
	}
	slices.SortFunc(cases, func(a, b openCase) int { return cmp.Or(a.DueAt.Compare(b.DueAt), cmp.Compare(a.ID, b.ID)) })
	return slices.CompactFunc(cases, func(a, b openCase) bool { return a.ID == b.ID }), cmp.Or(err, flaggedErr)
}

func (c *console) cases(r *http.Request) (page, error) {
	cases, err := c.openCases(r)
	return page{Template: "cases", Title: "Open MED cases", Section: "cases", Data: cases}, err
}
