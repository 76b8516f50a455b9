package sheet

import (
	"errors"
	"fmt"
	"regexp"
	"strings"
	"time"

	"devolve/domain/pix"
)

var (
	yearFirst  = regexp.MustCompile(`^(\d{4})[-/.](\d\d?)[-/.](\d\d?)(?:[T ,]+|$)`)
	dayFirst   = regexp.MustCompile(`^(\d\d?)[-/.](\d\d?)[-/.](\d{4}|\d\d)(?:[T ,]+|$)`)
	century    = regexp.MustCompile(`^(\d\d)-`)
	namedMonth = regexp.MustCompile(`^(\d\d?)(?: DE |[-/. ])([A-Z]{3})[A-ZÇ]*\.?(?: DE |[-/. ])`)
	// serialDay is how a spreadsheet keeps a date. Its day 0 depends on the program, so it is not read.
	serialDay = regexp.MustCompile(`^\d{5}([.,]\d+)?$`)
)

// months has the first letters of their names, in Portuguese and in English.
var months = map[string]int{
	"JAN": 1, "FEV": 2, "FEB": 2, "MAR": 3, "ABR": 4, "APR": 4, "MAI": 5, "MAY": 5, "JUN": 6, "JUL": 7,
	"AGO": 8, "AUG": 8, "SET": 9, "SEP": 9, "OUT": 10, "OCT": 10, "NOV": 11, "DEZ": 12, "DEC": 12,
}

// Time reads a date with the year or the day first, and any time of day after it. One with no zone is Brasília's.
func Time(text string) (time.Time, error) {
	text = strings.Join(strings.Fields(strings.ToUpper(text)), " ")
	if serialDay.MatchString(text) {
		return time.Time{}, errors.New("was saved as a number: format the column as a date and time, and export it again")
	}
	if parts := namedMonth.FindStringSubmatch(text); parts != nil {
		text = fmt.Sprintf("%s/%d/%s", parts[1], months[parts[2]], text[len(parts[0]):]) // An unknown name gives month 0, which is refused.
	}
	text = century.ReplaceAllString(dayFirst.ReplaceAllString(yearFirst.ReplaceAllString(text, "$1-$2-$3 "), "$3-$2-$1 "), "20$1-")
	for _, clock := range []string{"15:04:05", "15:04", "", "3:04:05 PM", "3:04 PM"} {
		for _, zone := range []string{"Z07:00", "", "Z0700", "Z07", " Z07:00", " Z0700"} {
			if t, err := time.ParseInLocation("2006-1-2 "+clock+zone, strings.Replace(text, " UTC", "Z", 1), pix.Brasilia); err == nil {
				return t.UTC().Truncate(time.Microsecond), nil
			}
		}
	}
	return time.Time{}, errors.New("must be a date and time, as in 20/12/2026 14:30 (day first, in Brasília) or 2026-12-20T17:30:00Z")
}
