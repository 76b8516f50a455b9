package midaz

import (
	"cmp"
	"context"
	"errors"
	"net/url"
	"slices"
	"strings"
	"time"

	"golang.org/x/sync/errgroup"

	"devolve/adapters/remote"
	"devolve/domain/ledger"
	"devolve/domain/pix"
	"devolve/ports"
)

type account struct {
	ID        ledger.AccountID
	Alias     ledger.Alias
	AssetCode string
	Status    struct{ Code string }
	Blocked   bool
	CreatedAt time.Time
}

func (a account) inReais() bool { return a.AssetCode == asset || a.AssetCode == "" }

// defaultBalance is the one of an account's balances that transactions use.
const defaultBalance = "default"

type balance struct {
	position
	Key                          string
	AllowSending, AllowReceiving bool
	Settings                     struct{ AllowOverdraft bool }
}

// Account implements ports.Directory.
func (c *Client) Account(ctx context.Context, id ledger.AccountID) (ledger.Account, error) {
	var l link
	var crm errgroup.Group
	crm.Go(func() (err error) {
		if l, err = c.linkOf(ctx, id); errors.Is(err, ports.ErrNotFound) {
			return nil // The ledger alone says whether it exists.
		}
		return err
	})
	a, b, err := c.read(ctx, url.PathEscape(string(id)), codeNoEntity)
	err = errors.Join(err, crm.Wait())
	return c.standing(a, b, l), err
}

// AccountByAlias implements ports.Directory.
func (c *Client) AccountByAlias(ctx context.Context, alias ledger.Alias) (ledger.Account, error) {
	a, b, err := c.readByAlias(ctx, alias)
	return c.standing(a, b, link{}), err
}

// AccountOf implements ports.Directory.
func (c *Client) AccountOf(ctx context.Context, party pix.Party) (ledger.Account, error) {
	links, err := c.linksOf(ctx, party)
	var matches []ledger.Match
	for _, l := range links {
		switch a, b, err := c.read(ctx, url.PathEscape(string(l.AccountID)), codeNoEntity); {
		case err == nil && a.inReais():
			matches = append(matches, ledger.Match{Account: c.standing(a, b, l), Type: l.party().Type})
		case err != nil && !errors.Is(err, ports.ErrNotFound):
			return ledger.Account{}, err
		}
	}
	found, one := ledger.Choose(matches, party.Type)
	if !one {
		return found, cmp.Or(err, ports.ErrNotFound)
	}
	return found, nil
}

// Holder implements ports.Directory.
func (c *Client) Holder(ctx context.Context, id ledger.AccountID) (pix.Party, error) {
	l, err := c.linkOf(ctx, id)
	if err != nil {
		return pix.Party{}, err
	}
	return c.holderOf(ctx, l)
}

func (c *Client) holderOf(ctx context.Context, l link) (pix.Party, error) {
	holder, err := get[struct{ Name string }](ctx, c, c.crm("read holder", "/holders/"+url.PathEscape(l.HolderID)), codeNoHolder)
	party := l.party()
	party.Name = strings.TrimSpace(holder.Name)
	return party, err
}

func (c *Client) readByAlias(ctx context.Context, alias ledger.Alias) (account, balance, error) {
	if alias == ledger.External {
		return c.read(ctx, "external/"+asset, codeNoAlias)
	}
	// Midaz does not decode an escaped alias, so it goes as it is, and must be one that needs no escaping.
	if _, err := ledger.ParseAlias(string(alias)); err != nil {
		return account{}, balance{}, ports.ErrNotFound
	}
	return c.read(ctx, "alias/"+string(alias), codeNoAlias)
}

func (c *Client) read(ctx context.Context, path string, missing errorCode) (a account, b balance, err error) {
	var balances list[balance]
	var other errgroup.Group
	other.Go(func() (err error) {
		balances, err = get[list[balance]](ctx, c, remote.Request{Name: "read balances", URL: c.balances + path + "/balances"}, "")
		return err
	})
	a, err = get[account](ctx, c, remote.Request{Name: "read account", URL: c.accounts + path}, missing)
	if err = errors.Join(err, other.Wait()); err != nil {
		return account{}, b, err
	}
	if i := slices.IndexFunc(balances.Items, func(b balance) bool { return b.Key == defaultBalance }); i >= 0 {
		b = balances.Items[i]
	}
	return a, b, nil
}

func (c *Client) standing(a account, b balance, l link) ledger.Account {
	found := ledger.Account{ID: a.ID, Alias: a.Alias, Blocked: a.Blocked || a.ID != "" && !c.isActive(a.Status.Code), Closed: l.closed()}
	if a.inReais() {
		found.Available, found.MaySend, found.MayReceive = max(0, centavos(b.Available)), b.AllowSending, b.AllowReceiving
		found.NoOverdraft = !b.Settings.AllowOverdraft
	}
	return found
}

func (c *Client) isActive(status string) bool {
	for active := range strings.SplitSeq("ACTIVE,"+c.config.ActiveStatuses, ",") {
		if active = strings.TrimSpace(active); active != "" && strings.EqualFold(active, strings.TrimSpace(status)) {
			return true
		}
	}
	return false
}
