package main

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"

	"devolve/application"
	"devolve/cmd/devolve/internal/sheet"
)

type importCommands struct {
	Keys      importKeysCommand      `cmd:"" help:"Take in Pix keys that the DICT already has."`
	Transfers importTransfersCommand `cmd:"" help:"Take in completed cash-ins and cashouts, so that they can be refunded and contested."`
}

type importFlags struct {
	File   string `arg:"" help:"A CSV file, or - for standard input."`
	DryRun bool   `help:"Only check the file."`
}

const importHelp = " It needs the same settings as serve. The whole file is checked first, and any bad row imports nothing. It is safe to repeat."

// importer is how one sort of file is taken in.
type importer[T any] struct {
	columns sheet.Columns
	read    func(*sheet.Row) T
	// unique has the columns in which no value may be twice, and values gives a row's.
	unique []string
	values func(T) []sheet.Value
	take   func(ctx context.Context, rows []T, save bool) ([]application.ImportOutcome, error)
}

type effects map[application.ImportEffect]int

func (e effects) String() string {
	parts, total := []string{}, 0
	for _, effect := range slices.Sorted(maps.Keys(e)) {
		parts, total = append(parts, fmt.Sprint(e[effect], " ", effect)), total+e[effect]
	}
	return strings.TrimSuffix(fmt.Sprintf("%d rows: %s", total, strings.Join(parts, ", ")), ": ")
}

func (im importer[T]) run(ctx context.Context, flags importFlags) error {
	file, err := openFile(flags.File)
	if err != nil {
		return err
	}
	defer file.Close()
	done, err := im.pass(ctx, file, false)
	switch {
	case err != nil:
		return fmt.Errorf("%s: nothing was imported: %w", flags.File, err)
	case flags.DryRun:
		fmt.Printf("The file is good, and nothing was imported. It has %s.\n", done)
		return nil
	}
	fmt.Fprintf(os.Stderr, "The file is good. It has %s.\n", done)
	if done, err = im.pass(ctx, file, true); err != nil {
		return fmt.Errorf("%s: the import stopped after %s; run it again to finish: %w", flags.File, done, err)
	}
	fmt.Printf("Imported %s.\n", done)
	return nil
}

// pass goes through the whole file, a batch at a time.
func (im importer[T]) pass(ctx context.Context, file *os.File, save bool) (effects, error) {
	const batchSize = 250
	var (
		batch    []T
		lines    []int
		problems fileProblems
		repeats  sheet.Repeats
		shown    progress
	)
	defer repeats.Close()
	done, doing := effects{}, map[bool]string{false: "Checked", true: "Imported"}[save]
	flush := func() error {
		outcomes, err := im.take(ctx, batch, save)
		for i := 0; i < len(outcomes) && err == nil; i++ {
			if refusal := outcomes[i].Refusal; refusal != nil {
				problems.add(sheet.Problem{Line: lines[i], Column: refusal.Field, Cause: refusal.On("").Error()})
			} else {
				done[outcomes[i].Effect]++
			}
		}
		batch, lines = batch[:0], lines[:0]
		shown.show("%s %s…", doing, done)
		return errors.Join(err, ctx.Err())
	}
	err := eachRow(file, im.columns, !save, func(row *sheet.Row) (err error) {
		value := im.read(row)
		if problems.add(row.Problems...); len(row.Problems) > 0 {
			return nil
		}
		for column, cell := range im.values(value) {
			if cell.Text != "" && !save {
				err = errors.Join(err, repeats.Note(row.Line, column, cell))
			}
		}
		if batch, lines = append(batch, value), append(lines, row.Line); len(batch) == batchSize {
			return errors.Join(err, flush())
		}
		return err
	})
	if err == nil {
		err = errors.Join(flush(), repeats.Each(func(line, column, first int, paired bool) {
			cause := map[bool]string{false: "repeats line %d", true: "is the other side of line %d, which has another amount or refunded"}[paired]
			problems.add(sheet.Problem{Line: line, Column: im.unique[column], Cause: fmt.Sprintf(cause, first)})
		}))
	}
	return done, errors.Join(err, problems.err())
}
