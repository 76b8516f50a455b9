package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"regexp"
	"slices"
	"strings"
	"time"

	"devolve/cmd/devolve/internal/sheet"
	"devolve/domain/pix"
)

// openFile copies a pipe to a temporary file, so that it can be read twice.
func openFile(name string) (file *os.File, err error) {
	if file = os.Stdin; name != "-" {
		if file, err = os.Open(name); err != nil {
			return nil, err
		}
	}
	if info, err := file.Stat(); err == nil && info.Mode().IsRegular() {
		return file, nil
	}
	defer file.Close()
	copied, err := os.CreateTemp("", "devolve-")
	if err != nil {
		return nil, err
	}
	_, err = io.Copy(copied, file)
	return copied, errors.Join(err, os.Remove(copied.Name()))
}

// eachRow reads the file from its start. With warn, it names the columns that are not read.
func eachRow(file *os.File, columns sheet.Columns, warn bool, do func(*sheet.Row) error) error {
	reader, err := sheet.Open(io.NewSectionReader(file, 0, 1<<62), columns)
	if err != nil {
		return err
	}
	if unread := reader.Unread(); warn && len(unread) > 0 {
		fmt.Fprintf(os.Stderr, "These columns are not read: %s.\n", printable(strings.Join(unread, ", ")))
	}
	for err == nil {
		var row *sheet.Row
		if row, err = reader.Next(); err == nil {
			err = do(row)
		}
	}
	if errors.Is(err, io.EOF) {
		return nil
	}
	return err
}

var scientific = regexp.MustCompile(`\d[eE][-+]?\d`)

// signedAs reads an amount that has no sign, or the wanted one. With none wanted, as when the row's direction is bad, any will do.
func signedAs(wanted pix.Sign, because string) func(string) (pix.Amount, error) {
	return func(text string) (pix.Amount, error) {
		if scientific.MatchString(text) {
			return 0, errors.New("is in scientific notation, which may have lost digits: give the column two decimals, and export it again")
		}
		amount, sign, err := pix.ParseSignedAmount(text)
		if sign != pix.Unsigned && wanted != pix.Unsigned && sign != wanted {
			return 0, fmt.Errorf("is signed as a %s, but %s", sign, because)
		}
		return amount, err
	}
}

// fileProblems keeps a file's first problems, and counts them all.
type fileProblems struct {
	first []sheet.Problem
	count int
}

func (p *fileProblems) add(problems ...sheet.Problem) {
	const most = 100
	if p.count += len(problems); len(problems) > 0 {
		p.first = append(p.first, problems...)
		slices.SortStableFunc(p.first, func(a, b sheet.Problem) int { return cmp.Compare(a.Line, b.Line) })
		p.first = p.first[:min(len(p.first), most)]
	}
}

func (p *fileProblems) err() error {
	if p.count == 0 {
		return nil
	}
	lines := []string{fmt.Sprintf("problems found: %d", p.count)}
	for _, problem := range p.first {
		lines = append(lines, "  "+problem.Error())
	}
	if more := p.count - len(p.first); more > 0 {
		lines = append(lines, fmt.Sprintf("  and %d more", more))
	}
	return errors.New(strings.Join(lines, "\n"))
}

// progress writes to standard error, at most once a second.
type progress struct{ shown time.Time }

func (p *progress) show(format string, args ...any) {
	if p.shown.IsZero() {
		p.shown = time.Now()
	} else if time.Since(p.shown) >= time.Second {
		fmt.Fprintf(os.Stderr, format+"\n", args...)
		p.shown = time.Now()
	}
}
