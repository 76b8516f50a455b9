package ledger

import "time"

// Position is a balance at one version, in centavos. Unlike an amount, it may be negative.
type Position struct {
	Available int64 `json:"available"`
	OnHold    int64 `json:"onHold"`
	Version   int64 `json:"version"`
}

// Standing is an account's live balance.
type Standing struct {
	Account  AccountID `json:"account"`
	Position Position  `json:"position"`
	// OpenedAt is zero if the ledger does not say.
	OpenedAt time.Time `json:"openedAt,omitzero"`
}

// Entry is the ledger's record of one change to a balance.
type Entry struct {
	Before, After Position
	// At is the date of its transaction, which may have been backdated.
	At time.Time
	// WrittenAt is never before the change, and after a crash it is long after. It and Transaction are zero if the ledger does not say.
	WrittenAt   time.Time
	Transaction TransactionID
}

// DoneBy is a time by which the change had happened.
func (e Entry) DoneBy() time.Time {
	if e.WrittenAt.After(e.At) {
		return e.WrittenAt
	}
	return e.At
}

// pageDays keeps a list's dates within the one month that a ledger allows by default.
const pageDays = 28

// Page is a place in one of the ledger's lists, which are read from the newest item back.
type Page struct {
	// Last is the newest of the pageDays days, in UTC, that it covers.
	Last   time.Time `json:"last"`
	Cursor string    `json:"cursor,omitzero"`
	// AllDays has it cover every day up to Last instead, so that nothing is missed for having been backdated.
	AllDays bool `json:"allDays,omitzero"`
}

// FirstPage starts at that time's day.
func FirstPage(from time.Time) Page {
	return Page{Last: from.UTC().Truncate(24 * time.Hour)}
}

// FirstPageOfAll is FirstPage for a list that is read whatever its items' dates.
func FirstPageOfAll(from time.Time) Page {
	page := FirstPage(from)
	page.AllDays = true
	return page
}

// First is the oldest day that the page covers.
func (p Page) First() time.Time {
	if p.AllDays {
		return time.Unix(0, 0).UTC()
	}
	return p.Last.AddDate(0, 0, 1-pageDays)
}

// Next follows the ledger's cursor, or without one goes on to earlier days. It reports whether any of them is from oldest on.
func (p Page) Next(cursor string, oldest time.Time) (Page, bool) {
	if cursor != "" {
		p.Cursor = cursor
		return p, true
	}
	if p.AllDays {
		return p, false
	}
	return Page{Last: p.First().AddDate(0, 0, -1)}, p.First().After(oldest)
}
