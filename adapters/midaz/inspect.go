package midaz

import (
	"context"
	"errors"
	"net/url"
	"slices"
	"strings"

	"golang.org/x/sync/errgroup"

	"devolve/adapters/remote"
	"devolve/domain/ledger"
	"devolve/ports"
)

// These calls look at how Midaz is set up, for `devolve check`.

// FindLedger gives ports.ErrNotFound if Midaz has no such ledger.
func (c *Client) FindLedger(ctx context.Context) error {
	_, err := get[struct{}](ctx, c, remote.Request{Name: "read ledger", URL: strings.TrimSuffix(c.accounts, "/accounts/")}, codeNoEntity)
	return err
}

// ValidatesRoutes reports whether the ledger refuses a transaction without route ids.
func (c *Client) ValidatesRoutes(ctx context.Context) (bool, error) {
	settings, err := get[struct{ Accounting struct{ ValidateRoutes bool } }](ctx, c, remote.Request{
		Name: "read settings", URL: strings.TrimSuffix(c.accounts, "accounts/") + "settings",
	}, "")
	return settings.Accounting.ValidateRoutes, err
}

// HasIndex reports whether a search by our key is indexed.
func (c *Client) HasIndex(ctx context.Context) (bool, error) {
	type index struct{ EntityName, MetadataKey string }
	indexes, err := get[[]index](ctx, c, remote.Request{Name: "list indexes", URL: root(c.config.TransactionURL) + "/v1/settings/metadata-indexes"}, "")
	return slices.Contains(indexes, index{"transaction", keyField}), err
}

// ProbeCRM searches the CRM by the routes of that version.
func (c *Client) ProbeCRM(ctx context.Context, version int) error {
	other := *c
	other.config.CRMVersion = version
	_, _, err := other.links(ctx, url.Values{}, 1)
	return err
}

// OwnAccountLacks says what keeps one of the institution's accounts from use, or gives "".
func (c *Client) OwnAccountLacks(ctx context.Context, alias ledger.Alias) (string, error) {
	a, b, err := c.readByAlias(ctx, alias)
	if errors.Is(err, ports.ErrNotFound) {
		return "does not exist", nil
	}
	why := c.cannotReceive(a, b, link{})
	if why == "" && !b.AllowSending {
		why = "may not send"
	}
	return why, err
}

// IsCustomers reports whether the CRM has bank details for the account, so that a Pix could reach it.
func (c *Client) IsCustomers(ctx context.Context, alias ledger.Alias) bool {
	a, _, err := c.readByAlias(ctx, alias)
	if err == nil {
		_, err = c.linkOf(ctx, a.ID)
	}
	return err == nil
}

func (c *Client) cannotReceive(a account, b balance, l link) string {
	switch {
	case !a.inReais():
		return "is in " + a.AssetCode + ", not BRL"
	case l.closed():
		return "is closed"
	case a.Blocked:
		return "is blocked"
	case !c.isActive(a.Status.Code):
		return "has the status " + a.Status.Code + ", which MIDAZ_ACTIVE_STATUSES does not list"
	case !b.AllowReceiving:
		return "may not receive"
	}
	return ""
}

// EachAccount goes through the CRM, and says of each account why it could not receive a Pix. why is empty if it could.
func (c *Client) EachAccount(ctx context.Context, report func(id ledger.AccountID, why string)) error {
	const atOnce = 16
	for page := 1; ; page++ {
		links, more, err := c.links(ctx, url.Values{}, page)
		reasons := make([]string, len(links))
		var all errgroup.Group
		all.SetLimit(atOnce)
		for i, l := range links {
			all.Go(func() (err error) {
				reasons[i], err = c.unreachable(ctx, l)
				return err
			})
		}
		if err = errors.Join(err, all.Wait()); err != nil {
			return err
		}
		for i, l := range links {
			report(l.AccountID, reasons[i])
		}
		if !more {
			return nil
		}
	}
}

func (c *Client) unreachable(ctx context.Context, l link) (string, error) {
	a, b, err := c.read(ctx, url.PathEscape(string(l.AccountID)), codeNoEntity)
	if errors.Is(err, ports.ErrNotFound) {
		return "is not in the ledger", nil
	} else if why := c.cannotReceive(a, b, l); why != "" || err != nil {
		return why, err
	}
	party, err := c.holderOf(ctx, l)
	if errors.Is(err, ports.ErrNotFound) {
		return "has no holder", nil
	} else if lacks := party.Lacks(); lacks != "" || err != nil {
		return "lacks " + lacks + ", so it can have no key and make no cashout", err
	}
	found, err := c.AccountOf(ctx, party)
	if errors.Is(err, ports.ErrNotFound) || err == nil && found.ID != l.AccountID {
		return "is not found by its branch, number and tax id: another account has the same, or both number and tax id are typed in an unusual way", nil
	}
	return "", err
}
