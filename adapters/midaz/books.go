package midaz

import (
	"context"
	"net/url"
	"strconv"
	"time"

	"devolve/adapters/remote"
	"devolve/domain/ledger"
)

// Standing implements ports.Books.
func (c *Client) Standing(ctx context.Context, alias ledger.Alias) (ledger.Standing, error) {
	a, b, err := c.readByAlias(ctx, alias)
	return ledger.Standing{Account: a.ID, Position: b.read(), OpenedAt: a.CreatedAt}, err
}

// Entries implements ports.Books.
func (c *Client) Entries(ctx context.Context, account ledger.AccountID, page ledger.Page) (entries []ledger.Entry, cursor string, _ error) {
	found, err := get[list[operation]](ctx, c, remote.Request{
		Name: "list operations", URL: c.balances + url.PathEscape(string(account)) + "/operations?" + paging(page.First(), page),
	}, "")
	for _, o := range found.Items {
		if o.BalanceKey == defaultBalance || o.BalanceKey == "" {
			entries = append(entries, ledger.Entry{Before: o.Balance.read(), After: o.BalanceAfter.read(), At: o.CreatedAt})
		}
	}
	return entries, found.NextCursor, err
}

// KeyedTransactions implements ports.Books.
func (c *Client) KeyedTransactions(ctx context.Context, oldest time.Time, page ledger.Page) (keyed []ledger.Transaction, cursor string, _ error) {
	if oldest.Before(page.First()) {
		oldest = page.First()
	}
	found, err := get[list[transaction]](ctx, c, remote.Request{Name: "list transactions", URL: c.transactions + "?" + paging(oldest, page)}, "")
	for _, item := range found.Items {
		if item.Metadata.DevolveKey != "" && item.ParentTransactionID == "" {
			keyed = append(keyed, item.read())
		}
	}
	return keyed, found.NextCursor, err
}

func paging(first time.Time, page ledger.Page) string {
	query := url.Values{
		"limit": {strconv.Itoa(pageSize)}, "sort_order": {"desc"},
		"start_date": {first.UTC().Format(time.DateOnly)}, "end_date": {page.Last.Format(time.DateOnly)},
	}
	if page.Cursor != "" {
		query.Set("cursor", page.Cursor)
	}
	return query.Encode()
}

func (p position) read() ledger.Position {
	return ledger.Position{Available: int64(centavos(p.Available)), OnHold: int64(centavos(p.OnHold)), Version: p.Version}
}
