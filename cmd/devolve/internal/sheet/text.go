package sheet

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"strings"
	stdunicode "unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/transform"
)

// decoded undoes the encodings that a file's first bytes show. Any other is left to cellText.
func decoded(file io.Reader) (io.Reader, error) {
	raw := bufio.NewReader(file)
	start, _ := raw.Peek(4) // A shorter file has no header, which is the better error.
	has := func(prefix string) bool { return bytes.HasPrefix(start, []byte(prefix)) }
	decoder := unicode.BOMOverride(transform.Nop)
	switch {
	case has("PK\x03\x04"), has("\xd0\xcf\x11\xe0"):
		return nil, errors.New("is a spreadsheet or an archive, not text: save it as CSV")
	case has("\x1f\x8b"):
		return nil, errors.New("is compressed: unpack it first")
	case has("\xef\xbb\xbf"):
		_, err := raw.Discard(3)
		return raw, err
	case has("\xff\xfe\x00\x00"), has("\x00\x00\xfe\xff"):
		decoder = utf32.UTF32(utf32.LittleEndian, utf32.UseBOM).NewDecoder()
	case len(start) > 1 && start[1] == 0:
		decoder = unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM).NewDecoder()
	case has("\x00"):
		decoder = unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM).NewDecoder()
	}
	return transform.NewReader(raw, decoder), nil
}

// lines turns each kind of line end into \n, and bounds a row, which a quote that is never closed would make the whole file.
type lines struct {
	io.Reader
	afterCR bool
	budget  int
}

const longestRow = 1 << 20

var errEndlessRow = errors.New("never ends: a quote is not closed")

func (l *lines) Read(buffer []byte) (kept int, _ error) {
	if l.budget <= 0 {
		return 0, errEndlessRow
	}
	n, err := l.Reader.Read(buffer)
	for _, b := range buffer[:n] {
		skip := l.afterCR && b == '\n'
		if l.afterCR = b == '\r'; l.afterCR {
			b = '\n'
		}
		if !skip {
			buffer[kept], kept = b, kept+1
		}
	}
	l.budget -= n
	return kept, err
}

// cellText takes what is not UTF-8 for Windows-1252, and drops what nobody sees, and the marks that make a spreadsheet keep a cell as text.
func cellText(cell string) string {
	if !utf8.ValidString(cell) {
		cell, _ = charmap.Windows1252.NewDecoder().String(cell) // It has a character for every byte.
	}
	cell = strings.TrimFunc(cell, func(r rune) bool {
		return stdunicode.IsSpace(r) || stdunicode.IsControl(r) || stdunicode.Is(stdunicode.Cf, r)
	})
	if inner, isFormula := strings.CutPrefix(cell, `="`); isFormula && strings.HasSuffix(inner, `"`) {
		return inner[:len(inner)-1]
	}
	return strings.TrimPrefix(cell, "'")
}
