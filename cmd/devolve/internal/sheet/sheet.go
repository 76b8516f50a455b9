// Package sheet reads CSV files as people and spreadsheets save them, in constant memory. It never guesses at a value.
package sheet

import (
	"bufio"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
)

// Problem is what is wrong at one place of a file.
type Problem struct {
	Line int
	// Column is empty for the row as a whole.
	Column, Cause string
}

func (p Problem) Error() string {
	if p.Column == "" {
		return fmt.Sprintf("line %d: %s", p.Line, p.Cause)
	}
	return fmt.Sprintf("line %d, column %s: %s", p.Line, p.Column, p.Cause)
}

// Reader gives a file's rows.
type Reader struct {
	columns Columns
	header  header
	text    *lines
	rows    *csv.Reader
}

// Open reads up to the header.
func Open(file io.Reader, columns Columns) (*Reader, error) {
	const titleRoom = 32 << 10
	text, err := decoded(file)
	if err != nil {
		return nil, err
	}
	r := &Reader{columns: columns, text: &lines{Reader: text, budget: longestRow}}
	buffered := bufio.NewReaderSize(r.text, titleRoom)
	start, err := buffered.Peek(titleRoom)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	if r.header, err = columns.findHeader(string(start)); err != nil {
		return nil, err
	}
	_, err = buffered.Discard(r.header.length)
	r.rows = newCSV(buffered, r.header.comma)
	return r, err
}

// Unread lists the headings that name none of the columns.
func (r *Reader) Unread() (headings []string) {
	for _, heading := range r.header.headings {
		if r.columns.named(heading) == "" && cellText(heading) != "" {
			headings = append(headings, cellText(heading))
		}
	}
	return headings
}

// Next passes over empty rows, and over the header where files were joined. It gives io.EOF at the end.
func (r *Reader) Next() (*Row, error) {
	for {
		r.text.budget = longestRow
		cells, err := r.rows.Read()
		if broken, ok := errors.AsType[*csv.ParseError](err); ok {
			column := ""
			if len(cells) < len(r.header.headings) {
				column = cellText(r.header.headings[len(cells)])
			}
			return &Row{Problems: []Problem{{r.header.line + broken.StartLine, column, `has a stray quote: put the cell in quotes, and write each quote inside it as ""`}}}, nil
		}
		if errors.Is(err, errEndlessRow) {
			line, _ := r.rows.FieldPos(0)
			return nil, Problem{r.header.line + line, "", err.Error()}
		} else if err != nil {
			return nil, err
		}
		line, _ := r.rows.FieldPos(0)
		for i := range cells {
			cells[i] = cellText(cells[i])
		}
		if strings.Join(cells, "") != "" && !r.isHeader(cells) {
			return r.row(r.header.line+line, cells), nil
		}
	}
}

func (r *Reader) isHeader(cells []string) bool {
	name := r.columns.Required[0]
	place := r.header.places[name]
	return place < len(cells) && len(cells[place]) <= 2*len(name) && letters(cells[place]) == letters(name)
}

func (r *Reader) row(line int, cells []string) *Row {
	row := &Row{Line: line, cells: cells, places: r.header.places, required: r.columns.Required}
	for place, cell := range cells {
		if cell != "" && (place >= len(r.header.headings) || cellText(r.header.headings[place]) == "" && place > 0) {
			row.cells = nil
			row.Refuse("", fmt.Sprintf("has more cells than the header has columns: put a value with %q in it in quotes", r.header.comma))
			break
		}
	}
	return row
}

// Row is one row, which gathers the problems of the cells that are read from it.
type Row struct {
	Line     int
	Problems []Problem

	cells    []string
	places   map[string]int
	required []string
}

// Refuse adds a problem.
func (r *Row) Refuse(column, cause string) {
	r.Problems = append(r.Problems, Problem{r.Line, column, cause})
}

// Read parses a cell. An empty one of an optional column is the zero value.
func Read[T any](r *Row, column string, parse func(string) (T, error)) (value T) {
	var text string
	if place, has := r.places[column]; has && place < len(r.cells) {
		text = r.cells[place]
	}
	var err error
	switch {
	case r.cells == nil:
	case text == "" && slices.Contains(r.required, column):
		r.Refuse(column, "is empty")
	case text == "":
	default:
		if value, err = parse(text); err != nil {
			r.Refuse(column, fmt.Sprintf("%.60q %v", text, err))
		}
	}
	return value
}
