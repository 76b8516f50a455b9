package midaz

import (
	"context"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"devolve/adapters/remote"
	"devolve/domain/ledger"
	"devolve/domain/pix"
	"devolve/ports"
)

// pageSize is the most that Midaz gives.
const pageSize = 100

// link is what the CRM calls an alias, or in v4 an instrument: a holder's bank details for a ledger account, as someone typed them.
type link struct {
	HolderID, LedgerID string
	AccountID          ledger.AccountID
	Document           pix.TaxID
	BankingDetails     struct {
		Branch, Account, ClosingDate string
		Type                         pix.AccountType
	}
}

func (l link) closed() bool { return l.BankingDetails.ClosingDate != "" }

func (l link) party() pix.Party {
	details := l.BankingDetails
	return pix.Party{Branch: details.Branch, Number: details.Account, Type: details.Type, Document: l.Document}.Normalised()
}

// names takes a number that is typed otherwise only on the word of the tax id.
func (l link) names(payee pix.Party) bool {
	own := l.party()
	if own.ISPB = payee.ISPB; payee.Document == "" {
		return own.SameAccount(payee) && l.BankingDetails.Account == payee.Number
	}
	return own.SameAccount(payee) && own.Document == payee.Document && strings.Trim(own.Number, "0") != ""
}

// isOpenAsNamed reports whether a link that names the payee is open, and does so without a 0 standing for a check digit of X.
func (l link) isOpenAsNamed(payee pix.Party) bool {
	return !l.closed() && strings.HasSuffix(l.party().Number, "X") == strings.HasSuffix(payee.Normalised().Number, "X")
}

// linksOf finds the payee's links. The CRM matches text literally, so each way of typing it takes a search, until one finds an open account.
func (c *Client) linksOf(ctx context.Context, payee pix.Party) (found []link, _ error) {
	byNumber := spellings("banking_details_account", payee.Number)
	searches := byNumber
	if payee.Document != "" {
		byNumber = spellings("banking_details_account", spellingsOfNumber(payee.Number)...)
		searches = slices.Concat(spellings("document", string(payee.Document), payee.Document.Punctuated()), byNumber)
	}
	asNamed := func(l link) bool { return l.isOpenAsNamed(payee) }
	for _, filter := range searches {
		links, more, err := c.links(ctx, filter, 1)
		if err != nil {
			return nil, err
		}
		if more && filter.Has("document") {
			continue // A holder of very many accounts: the number narrows it.
		}
		for _, l := range links {
			if l.names(payee) && !slices.Contains(found, l) {
				found = append(found, l)
			}
		}
		if filter.Has("document") && slices.ContainsFunc(found, asNamed) {
			break
		}
	}
	if slices.ContainsFunc(found, asNamed) { // A holder of both 54321-0 and 54321-X is paid in the one that the Pix names.
		found = slices.DeleteFunc(found, func(l link) bool { return !asNamed(l) })
	}
	return found, nil
}

// spellings leaves out an empty value, for which the CRM would drop the filter and give everyone's accounts.
func spellings(filter string, values ...string) (searches []url.Values) {
	for i, value := range values {
		if value != "" && !slices.Contains(values[:i], value) {
			searches = append(searches, url.Values{filter: {value}})
		}
	}
	return searches
}

func spellingsOfNumber(number string) (all []string) {
	forms := []string{number, strings.TrimLeft(number, "0")}
	if stem, endsInZero := strings.CutSuffix(number, "0"); endsInZero {
		forms = append(forms, stem+"X", strings.TrimLeft(stem, "0")+"X")
	}
	for _, digits := range forms {
		if last := len(digits) - 1; last > 0 {
			all = append(all, digits[:last]+"-"+digits[last:])
		}
		all = append(all, digits)
	}
	return all
}

// IsCustomer implements ports.Customers.
func (c *Client) IsCustomer(ctx context.Context, document pix.TaxID) (bool, error) {
	for _, filter := range spellings("document", string(document), document.Punctuated()) {
		links, _, err := c.links(ctx, filter, 1)
		if err != nil {
			return false, err
		}
		if slices.ContainsFunc(links, func(l link) bool { return l.party().Document == document }) {
			return true, nil
		}
	}
	return false, nil
}

func (c *Client) linkOf(ctx context.Context, id ledger.AccountID) (link, error) {
	links, _, err := c.links(ctx, url.Values{"account_id": {string(id)}}, 1)
	if links = slices.DeleteFunc(links, func(l link) bool { return l.AccountID != id }); err != nil {
		return link{}, err
	}
	if len(links) != 1 {
		return link{}, ports.ErrNotFound
	}
	return links[0], nil
}

// links gives a page, from 1, of our ledger's links. Callers check each again, because the CRM ignores a filter that it does not understand.
func (c *Client) links(ctx context.Context, filter url.Values, page int) (_ []link, more bool, _ error) {
	path := "/aliases?"
	if c.config.CRMVersion == 4 {
		path = "/instruments?"
	}
	filter.Set("ledger_id", c.config.Ledger)
	filter.Set("limit", strconv.Itoa(pageSize))
	filter.Set("page", strconv.Itoa(page))
	found, err := get[list[link]](ctx, c, c.crm("find in CRM", path+filter.Encode()), "")
	more = len(found.Items) == pageSize
	return slices.DeleteFunc(found.Items, func(l link) bool { return l.LedgerID != c.config.Ledger }), more, err
}

func (c *Client) crm(name, path string) remote.Request {
	if c.config.CRMVersion == 4 {
		return remote.Request{Name: name, URL: c.config.CRMURL + "/v1/organizations/" + c.config.Organization + path}
	}
	return remote.Request{Name: name, URL: c.config.CRMURL + "/v1" + path, Header: http.Header{"X-Organization-Id": {c.config.Organization}}}
}
