package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"strconv"
	"time"

	"devolve/application"
	"devolve/domain/pix"
	"devolve/domain/reconcile"
	"devolve/ports"
)

// exitUnfinished keeps exit code 1 for a difference.
const exitUnfinished = 2

type reconcileCommand struct {
	From      string `placeholder:"WHEN" help:"Only operations created from this day (2026-01-31, in Brasília) or RFC 3339 time."`
	To        string `placeholder:"WHEN" help:"Only operations created up to and including this day, or before this time."`
	Statement string `placeholder:"FILE" help:"Also compare with BTG's statement of the period: a CSV of end_to_end_id, amount and direction (in, out)."`
	Format    string `enum:"table,json,csv" default:"table" help:"How to write the findings: table, json or csv."`
}

func (reconcileCommand) Help() string {
	return "Needs the same settings as serve, and changes nothing. It names each operation that differs, is still on its way, " +
		"or could not be checked, and what Midaz's own books show beyond them; progress goes to standard error. It exits 1 if any differs, and 2 if it could not check them all."
}

func (c reconcileCommand) Run(ctx context.Context) error {
	tally, err := c.reconcile(ctx)
	switch {
	case tally[reconcile.Differs] > 0:
		return errors.Join(fmt.Errorf("operations that differ: %d", tally[reconcile.Differs]), err)
	case err != nil:
		return exitError{exitUnfinished, err}
	case tally[reconcile.Unchecked] > 0:
		return exitError{exitUnfinished, fmt.Errorf("checks that could not be made: %d", tally[reconcile.Unchecked])}
	}
	return nil
}

func (c reconcileCommand) reconcile(ctx context.Context) (reconcile.Tally, error) {
	period, err := c.period()
	if err != nil {
		return nil, err
	}
	order := application.AuditOrder{Created: period}
	if c.Statement != "" {
		if order.Statement, err = readStatement(c.Statement); err != nil {
			return nil, err
		}
	}
	s, _, err := openService(ctx)
	if err != nil {
		return nil, err
	}
	defer s.Close()
	total := "very many"
	if count, err := s.App.CountToReconcile(ctx, period); err == nil {
		total = strconv.Itoa(count)
	} else if !errors.Is(err, ports.ErrTimeout) {
		return nil, err
	}
	fmt.Fprintf(os.Stderr, "Comparing %s operations with Midaz and BTG…\n", total)

	out, tally, checked, shown := newFindingWriter(os.Stdout, c.Format), reconcile.Tally{}, 0, progress{}
	order.Progress = func(done, checks int) { shown.show("%d of %d checks of Midaz's own books: %s", done, checks, tally) }
	order.Report = func(f application.Finding) error {
		tally[f.Verdict]++
		checked++
		shown.show("%d of %s: %s", checked, total, tally)
		if f.Verdict == reconcile.Agrees {
			return nil
		}
		return out.write(rowOf(f))
	}
	err = errors.Join(s.App.Audit(ctx, order), out.finish(tally))
	fmt.Fprintf(os.Stderr, "Checked %d: %s.\n", checked, tally)
	return tally, err
}

func (c reconcileCommand) period() (p ports.Period, err error) {
	read := func(flag, text string, daysLater int) (time.Time, error) {
		if day, err := time.ParseInLocation(time.DateOnly, text, pix.Brasilia); err == nil {
			return pix.StartOfDay(day, daysLater), nil
		}
		instant, err := time.Parse(time.RFC3339, text)
		if err != nil && text != "" {
			return instant, fmt.Errorf("%s must be a day (2026-01-31) or a time with its zone (2026-01-31T12:00:00Z)", flag)
		}
		return instant, nil
	}
	if p.From, err = read("--from", c.From, 0); err != nil {
		return p, err
	}
	if p.To, err = read("--to", c.To, 1); err == nil && !p.To.IsZero() && !p.To.After(p.From) {
		err = errors.New("--to must not be before --from")
	}
	return p, err
}
