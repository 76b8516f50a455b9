package console

import (
	"cmp"
	"slices"

	"devolve/domain/med"
	"devolve/domain/operation"
	"devolve/ports"
)

type openCase struct {
	med.Case
	// Waiting says for what.
	Waiting string
}

// openCases lists them by deadline.
func (c *console) openCases(r visit) ([]openCase, error) {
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
	agreed, agreedErr := c.App.Search(r.Context(), ports.Query{
		Kinds: []operation.Kind{operation.Recovery}, Statuses: []operation.Status{med.Analysed}, Limit: most,
	})
	for _, op := range agreed {
		if recovery, readable := op.(*med.Recovery); readable && recovery.State().AwaitsRefundStep() {
			s := recovery.State()
			cases = append(cases, openCase{med.Case{Head: s.Head, Amount: s.Amount, DueAt: s.RefundBy}, "Us to start the refund step"})
		}
	}
	slices.SortFunc(cases, func(a, b openCase) int { return cmp.Or(a.DueAt.Compare(b.DueAt), cmp.Compare(a.ID, b.ID)) })
	return slices.CompactFunc(cases, func(a, b openCase) bool { return a.ID == b.ID }), cmp.Or(err, flaggedErr, agreedErr)
}

func (c *console) cases(r visit) (page, error) {
	cases, err := c.openCases(r)
	return page{Template: "cases", Title: "Open MED cases", Section: "cases", Data: cases}, err
}
