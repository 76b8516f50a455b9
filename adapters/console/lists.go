package console

import (
	"slices"
	"strconv"
	"strings"
	"time"

	"devolve/domain/med"
	"devolve/domain/operation"
	"devolve/domain/reconcile"
	"devolve/domain/report"
	"devolve/ports"
)

const pageSize = 50

type list struct {
	Lead, Empty string
	Tabs        []tab
	Filter      *filter
	Operations  []operation.Operation
	// Previous and Next are links, where there is such a page.
	Previous, Next, Export string
}

type tab struct {
	Name, URL string
	Current   bool
}

// view is one tab of the operations, with the statuses that it can be narrowed to.
type view struct {
	name     string
	query    ports.Query
	statuses []operation.Status
}

func views(now time.Time) []view {
	latest := func(kinds ...operation.Kind) ports.Query {
		return ports.Query{Kinds: kinds, Listed: true, Descending: true}
	}
	unlisted := func(kinds ...operation.Kind) ports.Query { return ports.Query{Kinds: kinds, Descending: true} }
	failed := latest(moneyKinds...)
	failed.Statuses = []operation.Status{operation.Failed}
	return []view{
		{"All", latest(moneyKinds...), moneyStatuses},
		{"Cash-ins", latest(operation.CashIn), moneyStatuses},
		{"Cashouts", latest(operation.Cashout), moneyStatuses},
		{"Refunds", latest(operation.Refund), moneyStatuses},
		{"Stuck", stuck(now, 0), moneyStatuses[:2]},
		{"Failed", failed, failed.Statuses},
		{"Reports", latest(operation.Report), []operation.Status{operation.Pending, operation.Processing, report.Confirmed, report.Refused}},
		{"MED", latest(operation.Infraction, operation.RefundRequest), []operation.Status{med.Open, med.Acknowledged, med.Closed, med.Cancelled}},
		{"Recoveries", latest(operation.Recovery), []operation.Status{med.Created, med.Tracked, med.AwaitingAnalysis, med.Analysed, med.Refunding, med.Completed, med.Cancelled}},
		{"Fraud markers", latest(operation.FraudMarker), []operation.Status{med.Registered, med.Cancelled}},
		{"Waiting webhooks", ports.Query{Kinds: []operation.Kind{operation.Delivery}, Active: true}, moneyStatuses[:1]},
		{"Clearing", unlisted(operation.ClearingBatch), moneyStatuses[1:3]},
		{"Reconciliations", unlisted(operation.Reconciliation, operation.Discrepancy), []operation.Status{operation.Processing, operation.Completed, reconcile.Standing, reconcile.Accepted, reconcile.Gone}},
	}
}

var moneyStatuses = []operation.Status{operation.Pending, operation.Processing, operation.Completed, operation.Failed}

func (c *console) operationsView(v visit) view {
	all := views(c.App.Now())
	return all[max(0, slices.IndexFunc(all, func(one view) bool { return one.name == v.FormValue("show") }))]
}

func (*console) attentionView(visit) view {
	return view{query: ports.Query{Flagged: true}, statuses: append(slices.Clip(moneyStatuses), med.Open, med.Acknowledged, med.Closed, med.Holding)}
}

// listed fills in one page of the view. A filter that cannot be read lists nothing, and says why.
func (c *console) listed(v visit, shown view, p page, l list) (page, error) {
	const lastPage = 10_000
	number, _ := strconv.Atoi(v.FormValue("page"))
	number = min(max(number, 1), lastPage)
	f := filterOf(v, shown)
	query, err := f.narrow(shown.query)
	if l.Filter, p.Data = &f, &l; err != nil {
		p.Problem, p.status = c.explain(v.voice, err)
		return p, nil
	}
	query.Offset, query.Limit = (number-1)*pageSize, pageSize+1
	found, err := c.App.Search(v.Context(), query)
	if number > 1 {
		l.Previous = f.link(strconv.Itoa(number - 1))
	}
	if len(found) > pageSize {
		l.Next = f.link(strconv.Itoa(number + 1))
	}
	l.Operations, l.Export = found[:min(len(found), pageSize)], v.URL.Path+".csv"+f.link("")
	return p, err
}

func (c *console) operations(v visit) (page, error) {
	shown, l := c.operationsView(v), list{Empty: "Nothing here."}
	for _, other := range views(c.App.Now()) {
		f := filterOf(v, other)
		if !slices.Contains(other.statuses, f.Status) {
			f.Status = ""
		}
		l.Tabs = append(l.Tabs, tab{other.name, f.link(""), other.name == shown.name})
	}
	return c.listed(v, shown, page{Template: "list", Title: "Operations", Section: "operations"}, l)
}

func (c *console) attention(v visit) (page, error) {
	return c.listed(v, c.attentionView(v), page{Template: "attention", Title: "Needs attention", Section: "attention"},
		list{Lead: "What Devolve will not decide by itself, oldest first."})
}

func (c *console) search(r visit) (page, error) {
	text := strings.TrimSpace(r.FormValue("q"))
	l := list{
		Lead:  "Search takes the id of an operation, a Pix, a return, a webhook, a MED case, an account or a Midaz transaction, a client's own refund id, or a marked tax id.",
		Empty: "Nothing goes by that id.",
	}
	var err error
	if text != "" && isText(text) {
		l.Operations, err = c.App.Identify(r.Context(), text, pageSize)
	}
	if len(l.Operations) == 1 {
		return page{redirect: pathOf(l.Operations[0].Head().ID)}, err
	}
	return page{Template: "list", Title: "Search", Query: text, Data: l}, err
}

func pathOf(id operation.ID) string { return "/admin/operations/" + string(id) }
