package pix

import (
	"time"
	_ "time/tzdata" // The host may have no zone files, and its own zone must not matter.
)

// Brasilia is the zone in which Pix counts days.
var Brasilia = mustLoad("America/Sao_Paulo")

func mustLoad(zone string) *time.Location {
	location, err := time.LoadLocation(zone)
	if err != nil {
		panic(err)
	}
	return location
}

// StartOfDay is the midnight, in Brasília, that lies the given number of calendar days after t's own.
func StartOfDay(t time.Time, daysLater int) time.Time {
	year, month, day := t.In(Brasilia).Date()
	return time.Date(year, month, day+daysLater, 0, 0, 0, 0, Brasilia).UTC()
}

// WithinDays reports whether now is no later than the end of the given calendar day after start.
func WithinDays(start time.Time, days int, now time.Time) bool {
	return now.Before(StartOfDay(start, days+1))
}
