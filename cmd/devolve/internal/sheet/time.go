package sheet

import (
	"errors"
	"regexp"
	"strings"
	"time"

	"devolve/domain/pix"
)

var (
	yearFirst = regexp.MustCompile(`^(\d{4})[-/.](\d\d?)[-/.](\d\d?)(?:[T ,]+|$)`)
	dayFirst  = regexp.MustCompile(`^(\d\d?)[-/.](\d\d?)[-/.](\d{4}|\d\d)(?:[T ,]+|$)`)
	century   = regexp.MustCompile(`^(\d\d)-`)
)

// Time reads a date with the year or the day first, and any time of day after it. One with no zone is Brasília's.
func Time(text string) (time.Time, error) {
	text = strings.Join(strings.Fields(strings.ToUpper(text)), " ")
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
