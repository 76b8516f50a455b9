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
	At            time.Time
}

// pageDays keeps a list's dates within the one month that a ledger allows by default.
const pageDays = 28

// Page is a place in one of the ledger's lists, which are read from the newest item back.
type Page struct {
	// Last is the newest of the pageDays days, in UTC, that it covers.
	Last   time.Time `json:"last"`
	Cursor string    `json:"cursor,omitzero"`
}

// FirstPage starts at that time's day.
func FirstPage(from time.Time) Page { return Page{Last: from.UTC().Truncate(24 * time.Hour)} }

// First is the oldest day that the page covers.
func (p Page) First() time.Time { return p.Last.AddDate(0, 0, 1-pageDays) }

// Next follows the ledger's cursor, or without one goes on to earlier days. It reports whether any of them is from oldest on.
func (p Page) Next(cursor string, oldest time.Time) (Page, bool) {
	if cursor != "" {
		return Page{p.Last, cursor}, true
	}
	return Page{Last: p.First().AddDate(0, 0, -1)}, p.First().After(oldest)
}
