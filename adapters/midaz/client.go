// Package midaz is the ledger and its CRM, over HTTP. It branches on error
// codes, never on statuses, because v4 keeps the former and changes the latter.
package midaz

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"strings"

	"golang.org/x/oauth2"

	"devolve/adapters/internal/quickjson"
	"devolve/adapters/remote"
	"devolve/domain/call"
	"devolve/ports"
)

// Config says where Midaz is.
type Config struct {
	OnboardingURL, TransactionURL, CRMURL string
	Organization, Ledger                  string
	// CRMVersion is 3 or 4. In v4 the CRM's routes moved.
	CRMVersion int
	// AuthURL is empty where Midaz runs without authentication.
	AuthURL, ClientID, ClientSecret string
	// Routes is zero unless the ledger validates routes.
	Routes Routes
	// ActiveStatuses has the account statuses, beside ACTIVE, that may move money, with commas between them.
	ActiveStatuses string
}

// Routes has the id of a transaction route, and those of its two operation routes.
type Routes struct{ Transaction, Source, Destination string }

// Client implements ports.Ledger and ports.Directory.
type Client struct {
	*remote.Client
	config Config
	// Where Midaz is two services, balances are the transaction service's although their path is under accounts.
	accounts, balances, transactions string
}

// New does not connect yet.
func New(config Config, options remote.Options) *Client {
	var login remote.Login
	if config.AuthURL != "" {
		login = config.login
	}
	ledgerPath := "/v1/organizations/" + config.Organization + "/ledgers/" + config.Ledger
	config.CRMURL = root(config.CRMURL)
	return &Client{
		Client: remote.New("Midaz", options, login), config: config,
		accounts:     root(config.OnboardingURL) + ledgerPath + "/accounts/",
		balances:     root(config.TransactionURL) + ledgerPath + "/accounts/",
		transactions: root(config.TransactionURL) + ledgerPath + "/transactions",
	}
}

// root takes a base URL with or without /v1, since operators write both.
func root(url string) string { return strings.TrimSuffix(strings.TrimRight(url, "/"), "/v1") }

func (c Config) login(ctx context.Context, client *http.Client) (*oauth2.Token, error) {
	body, err := json.Marshal(map[string]string{"grantType": "client_credentials", "clientId": c.ClientID, "clientSecret": c.ClientSecret})
	if err != nil {
		return nil, err
	}
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, root(c.AuthURL)+"/v1/login/oauth/access_token", bytes.NewReader(body))
	if err != nil {
		return nil, err
	}
	request.Header.Set("Content-Type", "application/json")
	response, err := client.Do(request)
	if err != nil {
		return nil, err
	}
	defer response.Body.Close()
	var granted struct {
		AccessToken string `json:"accessToken"`
		ExpiresIn   int64  `json:"expiresIn"`
	}
	if err := json.NewDecoder(response.Body).Decode(&granted); err != nil || granted.AccessToken == "" {
		return nil, fmt.Errorf("the auth service answered %d with no token", response.StatusCode)
	}
	return &oauth2.Token{AccessToken: granted.AccessToken, ExpiresIn: granted.ExpiresIn}, nil
}

// errorCode is one of Midaz's.
type errorCode string

const (
	codeNoEntity     errorCode = "0007"
	codeNoFunds      errorCode = "0018"
	codeUnknownAlias errorCode = "0019"
	codeNotAllowed   errorCode = "0024"
	codePageTooLong  errorCode = "0080"
	codeKeyInUse     errorCode = "0084"
	codeNoAlias      errorCode = "0085"
	codeNotPending   errorCode = "0099"
	codeNoRoute      errorCode = "0114"
	codeTryAgain     errorCode = "0174"
	codeNoSuchPath   errorCode = "0484"
	codeHoldLocked   errorCode = "0486"
	codeNoHolder     errorCode = "CRM-0006"
)

// codeOf is empty unless Midaz itself turned the request down. Proxies and unhandled errors have no code, or a number.
func codeOf(answer remote.Answer) errorCode {
	var problem struct{ Code errorCode }
	if answer.Status/100 != 4 || json.Unmarshal(answer.Body, &problem) != nil || len(problem.Code) > len(codeNoHolder) ||
		strings.Trim(string(problem.Code), "CRM-0123456789") != "" {
		return ""
	}
	return problem.Code
}

// failed classifies an answer that is not a success.
func failed[T any](answer remote.Answer) call.Result[T] {
	result := call.Result[T]{Outcome: call.Unknown, Detail: answer.Detail()}
	switch code := codeOf(answer); {
	case answer.Outcome == call.NotSent, answer.Status == http.StatusUnauthorized, answer.Status == http.StatusForbidden:
		result.Outcome = call.NotSent // Authorization comes before anything is looked at.
	case code == codeTryAgain, code == codeNoSuchPath: // Neither is about the movement.
		result.Outcome, result.Detail = call.NotSent, result.Detail+", code "+string(code)
	case code != "":
		result.Outcome, result.Detail = call.Refused, result.Detail+", code "+string(code)
	}
	return result
}

// get gives ports.ErrNotFound only for the code that means so: a bare 404 may be an outage, or a wrong URL.
func get[T any](ctx context.Context, c *Client, request remote.Request, missing errorCode) (T, error) {
	request.Method = http.MethodGet
	return remote.Read(ctx, c.Client, request, func(answer remote.Answer) (T, error) {
		if missing != "" && codeOf(answer) == missing {
			return *new(T), ports.ErrNotFound
		}
		return decode[T](answer)
	})
}

// decode leaves all but a readable success to remote.Decode.
func decode[T any](answer remote.Answer) (value T, _ error) {
	if answer.Outcome == call.Done && quickjson.Unmarshal(answer.Body, &value) == nil {
		return value, nil
	}
	return remote.Decode[T](answer)
}

type list[T any] struct {
	Items      []T
	NextCursor string `json:"next_cursor"`
}
