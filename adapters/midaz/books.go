package midaz

import (
	"context"
	"net/url"
	"strconv"
	"time"

	"devolve/adapters/remote"
	"devolve/domain/ledger"
	"devolve/ports"
)

// Standing implements ports.Books.
func (c *Client) Standing(ctx context.Context, alias ledger.Alias) (ledger.Standing, error) {
	a, b, err := c.readByAlias(ctx, alias)
	return ledger.Standing{Account: a.ID, Position: b.read(), OpenedAt: a.CreatedAt}, err
}

// Entries implements ports.Books.
func (c *Client) Entries(ctx context.Context, account ledger.AccountID, page ledger.Page) (entries []ledger.Entry, cursor string, _ error) {
	days := ports.Period{From: page.First(), To: page.Last.AddDate(0, 0, 1)}
	found, err := get[list[operation]](ctx, c, remote.Request{
		Name: "list operations", URL: c.balances + url.PathEscape(string(account)) + "/operations?" + paging(days, page.Cursor).Encode(),
	}, "")
	for _, o := range found.Items {
		if o.BalanceKey == defaultBalance || o.BalanceKey == "" {
			entries = append(entries, ledger.Entry{
				Before: o.Balance.read(), After: o.BalanceAfter.read(), At: o.CreatedAt, WrittenAt: o.UpdatedAt, Transaction: o.TransactionID,
			})
		}
	}
	return entries, found.NextCursor, err
}

// OurTransactions implements ports.Journal.
func (c *Client) OurTransactions(ctx context.Context, created ports.Period, cursor string) (ours []ledger.Transaction, next string, _ error) {
	found, err := c.listTransactions(ctx, "list transactions", paging(created, cursor), periodProbe)
	for _, item := range found.Items {
		if item.Metadata.DevolveKey != "" {
			ours = append(ours, item.read())
		}
	}
	return ours, found.NextCursor, err
}

// paging asks for a period of whole seconds. Midaz takes a start at 23:59:59, or an end at 00:00:00, for that whole day, so those get a second more.
func paging(period ports.Period, cursor string) url.Values {
	start, end := period.From.UTC(), period.To.UTC()
	if start.Format(time.TimeOnly) == "23:59:59" {
		start = start.Add(-time.Second)
	}
	if end.Format(time.TimeOnly) == "00:00:00" {
		end = end.Add(time.Second)
	}
	query := url.Values{
		"limit": {strconv.Itoa(pageSize)}, "sort_order": {"desc"}, "start_date": {start.Format(time.DateTime)}, "end_date": {end.Format(time.DateTime)},
	}
	if cursor != "" {
		query.Set("cursor", cursor)
	}
	return query
}

func (p position) read() ledger.Position {
	return ledger.Position{Available: int64(centavos(p.Available)), OnHold: int64(centavos(p.OnHold)), Version: p.Version}
}
