package main

import (
	"encoding/csv"
	"encoding/json"
	"fmt"
	"io"
	"strconv"
	"strings"

	"devolve/adapters/spreadsheet"
	"devolve/application"
	"devolve/domain/cashin"
	"devolve/domain/operation"
	"devolve/domain/pix"
	"devolve/domain/reconcile"
)

type findingRow struct {
	Verdict     reconcile.Verdict `json:"verdict"`
	Kind        operation.Kind    `json:"kind"`
	ID          operation.ID      `json:"id"`
	EndToEndID  pix.EndToEndID    `json:"endToEndId"`
	Status      operation.Status  `json:"status"`
	Amount      pix.Amount        `json:"amount"`
	Description string            `json:"description"`
	Detail      string            `json:"detail"`
}

func rowOf(f application.Finding) findingRow {
	head, summary := f.Operation.Head(), f.Operation.Summary()
	row := findingRow{Verdict: f.Verdict, Kind: head.Kind, ID: head.ID, EndToEndID: summary.EndToEnd, Status: summary.Status, Amount: summary.Amount, Detail: f.Detail}
	switch op := f.Operation.(type) {
	case application.Payer:
		row.Description = op.Outgoing().Progress().Payment.Description
	case *cashin.CashIn:
		row.Description = op.State().Payment.Description
	}
	return row
}

// findingWriter writes each row as it comes, so that memory does not grow with them.
type findingWriter interface {
	write(findingRow) error
	finish(reconcile.Tally) error
}

func newFindingWriter(out io.Writer, format string) findingWriter {
	switch format {
	case "json":
		return &jsonFindings{out: out}
	case "csv":
		w := csvFindings{csv.NewWriter(out)}
		_ = w.Write([]string{"verdict", "kind", "id", "end_to_end_id", "status", "amount", "description", "detail"}) // finish reports it.
		return w
	}
	return &tableFindings{out: out}
}

type tableFindings struct {
	out     io.Writer
	started bool
}

func (t *tableFindings) write(r findingRow) error {
	const layout = "%-10s  %-11s  %-36s  %-10s  %13s  %s\n"
	if !t.started {
		t.started = true
		fmt.Fprintf(t.out, layout, "VERDICT", "KIND", "OPERATION", "STATUS", "AMOUNT", "DETAIL")
	}
	_, err := fmt.Fprintf(t.out, layout, r.Verdict, r.Kind, r.ID, r.Status, r.Amount, printable(r.Detail))
	return err
}

// printable keeps someone else's text from steering a terminal.
func printable(text string) string {
	quoted := strconv.Quote(text)
	return strings.ReplaceAll(quoted[1:len(quoted)-1], `\"`, `"`)
}

func (*tableFindings) finish(reconcile.Tally) error { return nil }

type jsonFindings struct {
	out     io.Writer
	started bool
}

const jsonOpening = `{"findings": [`

func (j *jsonFindings) write(r findingRow) error {
	before := ","
	if !j.started {
		before, j.started = jsonOpening, true
	}
	document, err := json.Marshal(r)
	if err == nil {
		_, err = fmt.Fprintf(j.out, "%s\n  %s", before, document)
	}
	return err
}

func (j *jsonFindings) finish(t reconcile.Tally) error {
	before := "\n"
	if !j.started {
		before = jsonOpening
	}
	_, err := fmt.Fprintf(j.out, `%s], "agrees": %d, "onItsWay": %d, "differs": %d, "unchecked": %d}`+"\n",
		before, t[reconcile.Agrees], t[reconcile.OnItsWay], t[reconcile.Differs], t[reconcile.Unchecked])
	return err
}

type csvFindings struct{ *csv.Writer }

func (c csvFindings) write(r findingRow) error {
	return c.Write([]string{
		string(r.Verdict), string(r.Kind), string(r.ID), string(r.EndToEndID), string(r.Status), r.Amount.String(), spreadsheet.NoFormula(r.Description), spreadsheet.NoFormula(r.Detail),
	})
}

func (c csvFindings) finish(reconcile.Tally) error {
	c.Flush()
	return c.Error()
}

// formulaStart also looks after a semicolon or a line end, where a spreadsheet set up for Brazil starts a new cell.
