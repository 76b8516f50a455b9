package midaz

import (
	"context"
	"errors"
	"net/http"
	"net/url"
	"slices"

	"github.com/shopspring/decimal"
	"golang.org/x/sync/errgroup"

	"devolve/adapters/remote"
	"devolve/domain/ledger"
	"devolve/domain/pix"
	"devolve/ports"
)

type account struct {
	ID      ledger.AccountID
	Alias   ledger.Alias
	Status  struct{ Code string }
	Blocked bool
}

type balance struct {
	Key                          string
	Available                    decimal.Decimal
	AllowSending, AllowReceiving bool
}

// link is what the CRM calls an alias, or in v4 an instrument: a holder's bank details for a ledger account.
type link struct {
	HolderID, LedgerID string
	AccountID          ledger.AccountID
	Document           string
	BankingDetails     struct {
		Branch, Account, ClosingDate string
		Type                         pix.AccountType
	}
}

func (l link) closed() bool { return l.BankingDetails.ClosingDate != "" }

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
	found, err := c.ledgerAccount(ctx, url.PathEscape(string(id)), codeNoEntity)
	err = errors.Join(err, crm.Wait())
	found.Closed = l.closed()
	return found, err
}

// AccountByAlias implements ports.Directory.
func (c *Client) AccountByAlias(ctx context.Context, alias ledger.Alias) (ledger.Account, error) {
	// Midaz does not decode an escaped alias, so it goes as it is, and must be one that needs no escaping.
	if _, err := ledger.ParseAlias(string(alias)); err != nil {
		return ledger.Account{}, ports.ErrNotFound
	}
	return c.ledgerAccount(ctx, "alias/"+string(alias), codeNoAlias)
}

// AccountOf implements ports.Directory.
func (c *Client) AccountOf(ctx context.Context, party pix.Party) (ledger.Account, error) {
	branch := pix.PadBranch(party.Branch)
	if party.Number == "" { // An empty filter is dropped, and everyone's accounts come back.
		return ledger.Account{}, ports.ErrNotFound
	}
	l, err := c.onlyLink(ctx, url.Values{"banking_details_branch": {branch}, "banking_details_account": {party.Number}}, func(l link) bool {
		return l.BankingDetails.Branch == branch && l.BankingDetails.Account == party.Number
	})
	if err == nil && party.Document != "" && party.Document != pix.BareTaxID(l.Document) {
		err = ports.ErrNotFound
	}
	if err != nil {
		return ledger.Account{}, err
	}
	found, err := c.ledgerAccount(ctx, url.PathEscape(string(l.AccountID)), codeNoEntity)
	found.Closed = l.closed()
	return found, err
}

// Holder implements ports.Directory.
func (c *Client) Holder(ctx context.Context, id ledger.AccountID) (pix.Party, error) {
	l, err := c.linkOf(ctx, id)
	if err != nil {
		return pix.Party{}, err
	}
	holder, err := get[struct{ Name string }](ctx, c, c.crm("read holder", "/holders/"+url.PathEscape(l.HolderID)), codeNoHolder)
	details := l.BankingDetails
	return pix.Party{Branch: details.Branch, Number: details.Account, Type: details.Type, Document: pix.BareTaxID(l.Document), Name: holder.Name}, err
}

func (c *Client) ledgerAccount(ctx context.Context, path string, missing errorCode) (ledger.Account, error) {
	var balances list[balance]
	var other errgroup.Group
	other.Go(func() (err error) {
		balances, err = get[list[balance]](ctx, c, remote.Request{Name: "read balances", URL: c.balances + path + "/balances"}, "")
		return err
	})
	a, err := get[account](ctx, c, remote.Request{Name: "read account", URL: c.accounts + path}, missing)
	if err = errors.Join(err, other.Wait()); err != nil {
		return ledger.Account{}, err
	}
	found := ledger.Account{ID: a.ID, Alias: a.Alias, Blocked: a.Blocked || a.Status.Code != "ACTIVE"}
	if i := slices.IndexFunc(balances.Items, func(b balance) bool { return b.Key == "default" }); i >= 0 {
		b := balances.Items[i]
		found.Available, found.MaySend, found.MayReceive = max(0, centavos(b.Available)), b.AllowSending, b.AllowReceiving
	}
	return found, nil
}

func (c *Client) linkOf(ctx context.Context, id ledger.AccountID) (link, error) {
	return c.onlyLink(ctx, url.Values{"account_id": {string(id)}}, func(l link) bool { return l.AccountID == id })
}

// onlyLink checks each result again, because the CRM ignores a filter that it does not understand.
func (c *Client) onlyLink(ctx context.Context, filter url.Values, matches func(link) bool) (link, error) {
	path := "/aliases?"
	if c.config.CRMVersion == 4 {
		path = "/instruments?"
	}
	filter.Set("ledger_id", c.config.Ledger)
	page, err := get[list[link]](ctx, c, c.crm("find in CRM", path+filter.Encode()), "")
	if err != nil {
		return link{}, err
	}
	found := slices.DeleteFunc(page.Items, func(l link) bool { return l.LedgerID != c.config.Ledger || !matches(l) })
	if len(found) != 1 {
		return link{}, ports.ErrNotFound
	}
	return found[0], nil
}

func (c *Client) crm(name, path string) remote.Request {
	if c.config.CRMVersion == 4 {
		return remote.Request{Name: name, URL: c.config.CRMURL + "/v1/organizations/" + c.config.Organization + path}
	}
	return remote.Request{Name: name, URL: c.config.CRMURL + "/v1" + path, Header: http.Header{"X-Organization-Id": {c.config.Organization}}}
}
