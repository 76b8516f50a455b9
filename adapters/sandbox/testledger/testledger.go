// Package testledger sets up a new organization and ledger in a Midaz, real or simulated, that runs without authentication.
package testledger

import (
	"bytes"
	"cmp"
	"encoding/json"
	"io"
	"maps"
	"net/http"
	"os"
	"testing"

	"github.com/google/uuid"
	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"

	"devolve/domain/ledger"
	"devolve/domain/pix"
)

// Object is a JSON body.
type Object = map[string]any

// Midaz is where a ledger can be made.
type Midaz struct {
	URL, CRMURL string
	CRMVersion  int
}

// FromEnvironment gives the Midaz at MIDAZ_TEST_URL. Its URL is empty if that is not set.
func FromEnvironment() Midaz {
	m := Midaz{URL: os.Getenv("MIDAZ_TEST_URL"), CRMURL: os.Getenv("MIDAZ_TEST_CRM_URL"), CRMVersion: 3}
	if os.Getenv("MIDAZ_TEST_CRM_VERSION") == "4" {
		m.CRMVersion = 4
	}
	return m
}

// Ledger has the asset BRL. Its methods fail the test if Midaz refuses.
type Ledger struct {
	Midaz
	Organization, ID string
	// Book is the URL under which its accounts and transactions are.
	Book string

	t testing.TB
}

// New makes one.
func New(t testing.TB, m Midaz) *Ledger {
	l := &Ledger{Midaz: m, t: t}
	l.Organization = l.Call(http.MethodPost, m.URL+"/v1/organizations", Object{"legalName": "Devolve " + uuid.NewString(), "legalDocument": "11222333000181"})
	ledgers := m.URL + "/v1/organizations/" + l.Organization + "/ledgers"
	l.ID = l.Call(http.MethodPost, ledgers, Object{"name": "Pix"})
	l.Book = ledgers + "/" + l.ID
	l.Call(http.MethodPost, l.Book+"/assets", Object{"name": "Real", "type": "currency", "code": "BRL"})
	return l
}

// Call gives the id in the answer, or that of a list's first item.
func (l *Ledger) Call(method, url string, body Object) string {
	var sent bytes.Buffer
	if body != nil {
		require.NoError(l.t, json.NewEncoder(&sent).Encode(body))
	}
	request, err := http.NewRequestWithContext(l.t.Context(), method, url, &sent)
	require.NoError(l.t, err)
	request.Header = http.Header{"Content-Type": {"application/json"}, "X-Organization-Id": {l.Organization}}
	response, err := http.DefaultClient.Do(request)
	require.NoError(l.t, err)
	defer response.Body.Close()
	answer, err := io.ReadAll(response.Body)
	require.NoError(l.t, err)
	require.Less(l.t, response.StatusCode, http.StatusMultipleChoices, "%s: %s", url, answer)
	return cmp.Or(gjson.GetBytes(answer, "items.0.id").String(), gjson.GetBytes(answer, "id").String())
}

// Open makes an account. more adds to its fields.
func (l *Ledger) Open(alias ledger.Alias, more Object) ledger.AccountID {
	account := Object{"name": "Account " + alias, "assetCode": "BRL", "type": "deposit", "alias": alias}
	maps.Copy(account, more)
	return ledger.AccountID(l.Call(http.MethodPost, l.Book+"/accounts", account))
}

// AddHolder puts a person in the CRM, and gives the URL at which accounts are linked to them.
func (l *Ledger) AddHolder(name string, document pix.TaxID) (links string) {
	holders, suffix := l.CRMURL+"/v1/holders", "/aliases"
	if l.CRMVersion == 4 {
		holders, suffix = l.CRMURL+"/v1/organizations/"+l.Organization+"/holders", "/instruments"
	}
	return holders + "/" + l.Call(http.MethodPost, holders, Object{
		"type": "NATURAL_PERSON", "name": name, "document": document, "externalId": uuid.NewString(),
		"contact": Object{"primaryEmail": "holder@example.com"}, "naturalPerson": Object{"birthDate": "1990-01-01", "status": "Active"},
	}) + suffix
}

// Link gives a holder's account that number in the branch 0001, and returns the link's URL.
func (l *Ledger) Link(links string, account ledger.AccountID, number string) string {
	return links + "/" + l.Call(http.MethodPost, links, Object{"ledgerId": l.ID, "accountId": account, "bankingDetails": Object{
		"branch": "0001", "account": number, "type": "CACC", "openingDate": "2025-01-02", "countryCode": "BR", "bankId": "12345678",
	}})
}
