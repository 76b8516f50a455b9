package sheet

import (
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding/unicode"
)

// read gives each row as "name=amount", or else the first problem.
func read(file string) string {
	reader, err := Open(strings.NewReader(file), Columns{Required: []string{"full_name", "amount"}, Optional: []string{"fee_alias"}})
	var rows []string
	text := func(cell string) (string, error) { return cell, nil }
	for err == nil {
		var row *Row
		if row, err = reader.Next(); err == nil {
			if rows = append(rows, Read(row, "full_name", text)+"="+Read(row, "amount", text)); len(row.Problems) > 0 {
				err = row.Problems[0]
			}
		}
	}
	if !errors.Is(err, io.EOF) {
		return err.Error()
	}
	return strings.Join(rows, " ")
}

func TestFilesAreReadAsPeopleSaveThem(t *testing.T) {
	const plain = "full_name,amount\nJoão,\"1,50\"\n"
	utf16, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String("full_name\tamount\r\nJoão\t1,50\r\n")
	require.NoError(t, err)
	for _, file := range []string{
		plain, "\uFEFF" + plain, utf16, "full_name;amount\rJo\xe3o;1,50", "sep=;\nRelatório; dezembro\n;;\n AMOUNT ;Full Name;note\n;;\n1,50;João;x\n\n",
		plain + "full_name,amount\n", "full_name|amount|\n\u2068João\u2069|'1,50|\n",
	} {
		assert.Equal(t, "João=1,50", read(file), file)
	}
}

func TestAProblemHasItsLineColumnAndCause(t *testing.T) {
	for file, want := range map[string]string{
		"":                              "line 1: no line names the columns",
		"PK\x03\x04":                    "save it as CSV",
		"title\nfull_name\n":            "line 2, column amount: is missing",
		"full_name,amount,Amount\n":     "line 1, column amount: is in the header twice",
		"full_name,amount,fee_alais\n":  "name it fee_alias",
		"t\nfull_name,amount\n\nAna,\n": "line 4, column amount: is empty",
		"full_name,amount\nAna,1,50\n":  "line 2: has more cells",
		"full_name,amount\nA\"na,1\n":   "line 2, column full_name: has a stray quote",
		"full_name,amount\n\"" + strings.Repeat("Ana,1\n", 300_000): "line 2: never ends",
	} {
		assert.Contains(t, read(file), want)
	}
}

func TestTime(t *testing.T) {
	for _, text := range []string{"02/12/2026 14:30", "2/12/26 14:30:00", "2026-12-02T17:30:00Z", "2026-12-02 14:30:00-03", "2026/12/02 2:30 pm", "2026-12-02 17:30:00.000 UTC"} {
		got, err := Time(text)
		assert.Equal(t, []any{time.Date(2026, 12, 2, 17, 30, 0, 0, time.UTC), nil}, []any{got, err}, text)
	}
	for _, text := range []string{"12/20/2026 14:30", "46358,6", "31/02/2026", "14:30"} {
		_, err := Time(text)
		assert.Error(t, err, text)
	}
}

func TestADateMayNameItsMonth(t *testing.T) {
	for _, text := range []string{"2 Dec 2026 14:30", "02/dez/26 14:30", "02-DEZ.-2026 14:30", "2 de dezembro de 2026, 14:30"} {
		got, err := Time(text)
		assert.Equal(t, []any{time.Date(2026, 12, 2, 17, 30, 0, 0, time.UTC), nil}, []any{got, err}, text)
	}
	for text, says := range map[string]string{"2 xyz 2026": "must be a date", "46358,6": "as a number", "46358": "as a number"} {
		_, err := Time(text)
		assert.ErrorContains(t, err, says, text)
	}
}

func TestRepeatsAreFoundInTheirOwnColumn(t *testing.T) {
	var repeats Repeats
	defer repeats.Close()
	for line, value := range []Value{{Text: "a"}, {Text: "b"}, {Text: "a"}, {"c", 1, "x"}, {"c", 2, "x"}, {"c", 2, "x"}, {"d", 2, "x"}, {"d", 1, "y"}} {
		require.NoError(t, repeats.Note(line, 0, value))
	}
	require.NoError(t, repeats.Note(8, 1, Value{Text: "a"}))
	var found []string
	require.NoError(t, repeats.Each(func(line, _, first int, paired bool) { found = append(found, fmt.Sprint(line, first, paired)) }))
	assert.ElementsMatch(t, []string{"2 0 false", "5 3 false", "7 6 true"}, found)
}
