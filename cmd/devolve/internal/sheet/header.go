package sheet

import (
	"encoding/csv"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode"
)

// Columns is what a file must have, and what it may.
type Columns struct{ Required, Optional []string }

// named gives the column that a heading names, in any case and with any spacing, or "".
func (c Columns) named(heading string) string {
	for _, name := range slices.Concat(c.Required, c.Optional) {
		if letters(name) == letters(heading) {
			return name
		}
	}
	return ""
}

func letters(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, cellText(text))
}

type header struct {
	// line counts from 1, and length is that of the text up to its end.
	line, length int
	comma        rune
	headings     []string
	places       map[string]int
}

func newCSV(text io.Reader, comma rune) *csv.Reader {
	reader := csv.NewReader(text)
	reader.Comma, reader.FieldsPerRecord, reader.TrimLeadingSpace = comma, -1, comma != '\t'
	return reader
}

// findHeader takes the line, and the separator, that give the most of the columns. Lines above it are a title.
func (c Columns) findHeader(start string) (best header, _ error) {
	number, length := 0, 0
	for line := range strings.Lines(start) {
		number, length = number+1, length+len(line)
		for _, comma := range ",;\t|" {
			headings, _ := newCSV(strings.NewReader(line), comma).Read() // What is no CSV is no header.
			found := header{number, length, comma, headings, map[string]int{}}
			for place, heading := range headings {
				if name := c.named(heading); name != "" {
					found.places[name] = place
				}
			}
			if len(found.places) > len(best.places) {
				best = found
			}
		}
	}
	if len(best.places) == 0 {
		return best, Problem{1, "", "no line names the columns, which are " + strings.Join(c.Required, ", ")}
	}
	for place, heading := range best.headings {
		if err := c.checkHeading(best, place, heading); err != nil {
			return best, err
		}
	}
	for _, name := range c.Required {
		if _, has := best.places[name]; !has {
			return best, Problem{best.line, name, "is missing from the header"}
		}
	}
	return best, nil
}

// checkHeading refuses a second column of one name, and one that looks like a slip for a column that the file lacks.
func (c Columns) checkHeading(h header, place int, heading string) error {
	if name := c.named(heading); name != "" && h.places[name] != place {
		return Problem{h.line, name, "is in the header twice"}
	} else if name != "" || letters(heading) == "" {
		return nil
	}
	for _, name := range c.Optional {
		if _, has := h.places[name]; !has && resemble(letters(name), letters(heading)) {
			return Problem{h.line, cellText(heading), fmt.Sprintf("is no column of this file: name it %s if it is that, or else remove it", name)}
		}
	}
	return nil
}

// resemble reports whether two names differ only in one short stretch, or one starts the other.
func resemble(a, b string) bool {
	const shortest = 3
	whole := min(len(a), len(b))
	for a != "" && b != "" && a[0] == b[0] {
		a, b = a[1:], b[1:]
	}
	starts := a == "" || b == ""
	for a != "" && b != "" && a[len(a)-1] == b[len(b)-1] {
		a, b = a[:len(a)-1], b[:len(b)-1]
	}
	return whole >= shortest && (starts || whole > shortest+1 && max(len(a), len(b)) <= 2)
}
