// Package spreadsheet writes CSV that Brazilian Excel opens rightly, and in which people's text stays text.
package spreadsheet

import (
	"bufio"
	"encoding/csv"
	"io"
	"regexp"
	"strings"
	"time"

	"devolve/domain/pix"
)

// Cell is what a spreadsheet will read as it was meant.
type Cell string

var (
	// Brazilian Excel splits a line at a semicolon, whatever the file was written with.
	formulaStart = regexp.MustCompile(`(^|[;\t\r\n])([\s"]*[=+@-])`)
	numberLike   = regexp.MustCompile(`^[\d\s.,/:%()]*\d[\d\s.,/:%()-]*([eE][+-]?\d+)?$`)
)

// NoFormula puts an apostrophe before whatever a spreadsheet could run.
func NoFormula(text string) string { return formulaStart.ReplaceAllString(text, "$1'$2") }

// Text also keeps 007 and 1/2 from becoming a number and a date.
func Text(text string) Cell {
	if numberLike.MatchString(text) {
		return Cell("'" + NoFormula(text))
	}
	return Cell(NoFormula(text))
}

// Money has a decimal comma.
func Money(amount pix.Amount) Cell { return Cell(strings.Replace(amount.String(), ".", ",", 1)) }

// Time is Brasília's.
func Time(t time.Time) Cell { return Cell(t.In(pix.Brasilia).Format("02/01/2006 15:04:05")) }

// Writer writes UTF-8 with a byte order mark, semicolons and CRLF.
type Writer struct{ csv *csv.Writer }

// NewWriter starts a file.
func NewWriter(out io.Writer) Writer {
	buffered := bufio.NewWriter(out)
	_, _ = buffered.WriteString("\uFEFF") // Flush reports an error.
	w := csv.NewWriter(buffered)
	w.Comma, w.UseCRLF = ';', true
	return Writer{w}
}

// Write adds a row.
func (w Writer) Write(row []Cell) {
	texts := make([]string, len(row))
	for i, cell := range row {
		texts[i] = string(cell)
	}
	_ = w.csv.Write(texts) // Flush reports an error.
}

// Flush writes what is buffered, and gives the first error so far.
func (w Writer) Flush() error {
	w.csv.Flush()
	return w.csv.Error()
}
