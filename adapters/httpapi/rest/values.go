package rest

import (
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"devolve/domain/fault"
	"devolve/domain/ledger"
	"devolve/domain/operation"
	"devolve/domain/pix"
)

// MaxOffset bounds how deep a list can be paged. Narrow the filters to see more.
const MaxOffset = 1_000_000

// Text accepts up to that many characters.
func Text(maxCharacters int) func(string) (string, error) {
	return func(text string) (string, error) {
		if utf8.RuneCountInString(text) > maxCharacters {
			return "", fault.Invalid("is longer than %d characters", maxCharacters)
		}
		return text, nil
	}
}

// OneOf accepts any of the values, in either case.
func OneOf[T ~string](values ...T) func(string) (T, error) {
	return func(text string) (T, error) {
		for _, value := range values {
			if strings.EqualFold(strings.TrimSpace(text), string(value)) {
				return value, nil
			}
		}
		return "", fault.Invalid("must be one of %s", strings.Join(Map(values, func(v T) string { return string(v) }), ", "))
	}
}

// Between accepts a whole number in the range.
func Between(least, most int) func(string) (int, error) {
	return func(text string) (int, error) {
		number, err := strconv.Atoi(strings.TrimSpace(text))
		if err != nil || number < least || number > most {
			return 0, fault.Invalid("must be a whole number from %d to %d", least, most)
		}
		return number, nil
	}
}

// Seconds accepts a whole number of them, from 1.
func Seconds(most time.Duration) func(string) (time.Duration, error) {
	return func(text string) (time.Duration, error) {
		seconds, err := Between(1, int(most.Seconds()))(text)
		return time.Duration(seconds) * time.Second, err
	}
}

// Flag accepts true and false, or 1 and 0, and tells both from absence.
func Flag(text string) (*bool, error) {
	word, err := OneOf("true", "false", "1", "0")(text)
	return new(word == "true" || word == "1"), err
}

// AccountID accepts an account's UUID.
func AccountID(text string) (ledger.AccountID, error) {
	id, err := operation.ParseID(text)
	return ledger.AccountID(id), err
}

// Instant accepts an RFC 3339 time. A + that was not escaped arrives as a space.
func Instant(text string) (time.Time, error) {
	instant, err := time.Parse(time.RFC3339Nano, strings.ToUpper(strings.Replace(text, " ", "+", 1)))
	if err != nil || instant.UTC().Year() < 1970 || instant.UTC().Year() > 9000 {
		return time.Time{}, fault.Invalid("must be a time with its zone, as in 2026-01-31T12:00:00Z")
	}
	return instant.UTC(), nil
}

// Day accepts a date, and gives its start in Brasília.
func Day(text string) (time.Time, error) {
	day, err := time.ParseInLocation(time.DateOnly, text, pix.Brasilia)
	if err != nil || day.Year() < 1970 || day.Year() > 9000 {
		return time.Time{}, fault.Invalid("must be a date, as in 2026-01-31")
	}
	return day.UTC(), nil
}

// DayOrInstant accepts either.
func DayOrInstant(text string) (time.Time, error) {
	if len(text) == len(time.DateOnly) {
		return Day(text)
	}
	return Instant(text)
}
