package reconcile

import (
	"fmt"
	"time"
)

// widestSpan is within the month that a ledger's list covers.
const widestSpan = 27 * 24 * time.Hour

// Listing is how far the ledger's list of transactions has been read, from the end of a period back to its start.
//
// One record that the ledger cannot serve fails every page that has it. So the list is read a span of time after another.
// A span that fails is halved, and one that is read is followed by one twice as long. A record at 14:03:07 thus costs a day's
// list some thirty more calls, and only that second's transactions go unread.
type Listing struct {
	Until  time.Time     `json:"until"`
	Span   time.Duration `json:"span"`
	Cursor string        `json:"cursor,omitzero"`
}

// StartListing starts at the end of the period's last second.
func StartListing(of Scope) Listing {
	return Listing{Until: of.To.Add(time.Second - 1).Truncate(time.Second), Span: widestSpan}
}

// Since is the start of the span to read.
func (l Listing) Since(of Scope) time.Time {
	first := of.From.Truncate(time.Second)
	if since := l.Until.Add(-l.Span); since.After(first) {
		return since
	}
	return first
}

// Read goes on after a page, and reports whether the period is done.
func (l *Listing) Read(of Scope, cursor string) (done bool) {
	l.Cursor = cursor
	if cursor != "" {
		return false
	}
	l.Until = l.Since(of)
	l.Span = min(2*l.Span, widestSpan)
	return !l.Until.After(of.From)
}

// Failed narrows a span that the ledger cannot serve. It passes over one that is down to a second, and reports that.
func (l *Listing) Failed(of Scope) (unread []Difference, done bool) {
	since := l.Since(of)
	if width := l.Until.Sub(since); width > time.Second {
		l.Span, l.Cursor = (width / 2).Truncate(time.Second), ""
		return nil, false
	}
	second := since.UTC().Format(time.RFC3339)
	unread = []Difference{{
		Verdict: Unchecked, Identity: fmt.Sprint("unservable ", second),
		Detail: fmt.Sprintf("Midaz cannot list its transactions of the second %s, as happens after a crash", second),
	}}
	return unread, l.Read(of, "")
}
