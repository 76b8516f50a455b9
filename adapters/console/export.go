package console

import (
	"context"
	"net/http"
	"strings"

	"devolve/adapters/spreadsheet"
	"devolve/application"
	"devolve/domain/cashin"
	"devolve/domain/operation"
	"devolve/domain/pix"
	"devolve/ports"
)

// exportBatch is how many operations are in memory at once.
const exportBatch = 500

// export streams all that a list matches. If the database fails part-way the connection is cut, so that no short file passes for a whole one.
func (c *console) export(viewOf func(visit) view) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		v := visit{r, c.voices[chooseLanguage(w, r)]}
		shown := viewOf(v)
		query, err := filterOf(v, shown).narrow(shown.query)
		query.Limit = exportBatch
		var found []operation.Operation
		if err == nil {
			found, err = c.batch(r.Context(), query)
		}
		if err != nil {
			c.show(func(visit) (page, error) { return page{}, err })(w, r)
			return
		}
		w.Header().Set("Content-Type", "text/csv; charset=utf-8")
		w.Header().Set("Content-Disposition", `attachment;filename="devolve-`+c.App.Now().In(pix.Brasilia).Format("2006-01-02-150405")+`.csv"`)
		sheet := spreadsheet.NewWriter(w)
		sheet.Write(v.exportHeader())
		for {
			for _, op := range found {
				sheet.Write(v.exportRow(op))
			}
			if query.After = query.Next(found); sheet.Flush() != nil || query.After.ID == "" || http.NewResponseController(w).Flush() != nil {
				return
			}
			if found, err = c.batch(r.Context(), query); err != nil {
				c.Log.Error().Err(err).Msg("export cut short")
				panic(http.ErrAbortHandler)
			}
		}
	}
}

func (c *console) batch(ctx context.Context, query ports.Query) ([]operation.Operation, error) {
	ctx, cancel := context.WithTimeout(ctx, pageTimeout)
	defer cancel()
	return c.App.Search(ctx, query)
}

func (v voice) exportHeader() (cells []spreadsheet.Cell) {
	for _, name := range []string{
		"Created at", "Operation", "Status", "Amount", "Account", "End-to-end id", "Return id", "Reason", "Payer", "Payee", "Description",
		"Client's id", "Attention", "Operation id",
	} {
		cells = append(cells, spreadsheet.Text(v.word(name)))
	}
	return cells
}

func (v voice) exportRow(op operation.Operation) []spreadsheet.Cell {
	head, summary, text := op.Head(), op.Summary(), spreadsheet.Text
	var payment pix.Payment
	switch op := op.(type) {
	case application.Payer:
		payment = op.Outgoing().Progress().Payment
	case *cashin.CashIn:
		payment = op.State().Payment
	}
	var returnID, reference string
	if payment.IsReturn() {
		returnID = string(payment.ID)
	}
	if head.Kind == operation.Refund && summary.Reference != head.ID.Compact() {
		reference = summary.Reference
	}
	flags := make([]string, len(head.Flags))
	for i, flag := range head.Flags {
		flags[i] = string(flag.Reason)
	}
	return []spreadsheet.Cell{
		spreadsheet.Time(head.CreatedAt), text(v.kind(head.Kind)), text(v.label(summary.Status)), spreadsheet.Money(summary.Amount),
		text(string(summary.Account)), text(string(summary.EndToEnd)), text(returnID), text(string(payment.Reason)), text(payment.Payer.Name),
		text(payment.Payee.Name), text(payment.Description), text(reference), text(strings.Join(flags, " ")), text(string(head.ID)),
	}
}
