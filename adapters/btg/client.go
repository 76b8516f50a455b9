// Package btg reaches Pix through BTG Pactual. It has never run against BTG:
// little of the API is public, and all that we assume of it is in wire.go.
package btg

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"time"

	"golang.org/x/oauth2"
	"golang.org/x/oauth2/clientcredentials"

	"devolve/adapters/remote"
	"devolve/domain/call"
	"devolve/domain/fault"
	"devolve/domain/pix"
	"devolve/ports"
)

// Config says where BTG is, and who we are.
type Config struct {
	BaseURL, ClientID, ClientSecret string
	Contact                         Contact
}

// Client implements ports.Provider, ports.MED and ports.DICT.
type Client struct {
	*remote.Client
	config Config
}

// New does not connect yet.
func New(config Config, options remote.Options) *Client {
	config.BaseURL = strings.TrimRight(config.BaseURL, "/")
	return &Client{remote.New("BTG", options, config.login), config}
}

func (c Config) login(ctx context.Context, client *http.Client) (*oauth2.Token, error) {
	credentials := clientcredentials.Config{
		ClientID: c.ClientID, ClientSecret: c.ClientSecret, TokenURL: c.BaseURL + routeToken, AuthStyle: oauth2.AuthStyleInParams,
	}
	token, err := credentials.Token(context.WithValue(ctx, oauth2.HTTPClient, client))
	if refused, ok := errors.AsType[*oauth2.RetrieveError](err); ok { // Its text quotes the answer, which may quote the secret.
		return nil, fmt.Errorf("BTG answered %d", refused.Response.StatusCode)
	}
	return token, err
}

// Send implements ports.Provider.
func (c *Client) Send(ctx context.Context, payment pix.Payment) call.Result[pix.Record] {
	return change(ctx, c, remote.Request{Name: "send", URL: routeOf(payment), Body: writeMessage(payment)}, readRecord)
}

// Query implements ports.Provider.
func (c *Client) Query(ctx context.Context, payment pix.Payment) (pix.Record, error) {
	return c.queryRecord(ctx, "query", routeOf(payment)+"/"+string(payment.ID))
}

// Probe asks for a payment that cannot exist. Unless BTG itself answers 404, a payment that it never got would stay unknown for ever.
func (c *Client) Probe(ctx context.Context, issuer pix.ISPB) error {
	record, err := c.Query(ctx, pix.Payment{ID: pix.NewPaymentID(issuer, time.Date(2020, 1, 1, 0, 0, 0, 0, time.UTC), "00000000000")})
	if err == nil && record.Status != pix.NotFound {
		return fmt.Errorf("BTG has a payment from before Pix, as %s", record.Status)
	}
	return err
}

func routeOf(payment pix.Payment) string {
	if payment.IsReturn() {
		return routeReversals
	}
	return routePayments
}

// SubmitReport implements ports.Provider.
func (c *Client) SubmitReport(ctx context.Context, filing ports.Filing) call.Result[pix.Record] {
	body := writeMessage(filing.Payment)
	body.ClientRequestID, body.SettledAt, body.Remittance = string(filing.Report)+"-"+strconv.Itoa(filing.Number), filing.SettledAt, ""
	return change(ctx, c, remote.Request{Name: "submit report", URL: routeReports, Body: body}, readRecord)
}

// QueryReport implements ports.Provider.
func (c *Client) QueryReport(ctx context.Context, payment pix.Payment) (pix.Record, error) {
	by := "endToEndId"
	if payment.IsReturn() {
		by = "returnIdentification"
	}
	return c.queryRecord(ctx, "query report", routeReports+"?"+url.Values{by: {string(payment.ID)}}.Encode())
}

func (c *Client) queryRecord(ctx context.Context, name, route string) (pix.Record, error) {
	record, err := read(ctx, c, remote.Request{Name: name, URL: route}, readRecord)
	if errors.Is(err, ports.ErrNotFound) {
		return pix.Record{Status: pix.NotFound}, nil
	}
	return record, err
}

func readRecord(body []byte) (pix.Record, error) {
	m, err := unwrap[message](body)
	if err != nil {
		return pix.Record{}, err
	}
	return m.record()
}

// outcomeOf takes a 4xx for BTG's word only if its body is BTG's. A gateway on the way can answer 403 or 404 to a call that BTG took.
func outcomeOf(answer remote.Answer) call.Outcome {
	if answer.Outcome != call.Refused {
		return answer.Outcome
	}
	m, err := unwrap[message](answer.Body)
	if err != nil || (m.ErrorCode == "" && m.Entity == "") {
		return call.Unknown
	}
	return call.Refused
}

func isNotFound(answer remote.Answer) bool {
	return answer.Status == http.StatusNotFound && outcomeOf(answer) == call.Refused
}

// change makes a call that has an effect.
func change[T any](ctx context.Context, c *Client, request remote.Request, parse func([]byte) (T, error)) call.Result[T] {
	request.Method, request.URL = http.MethodPost, c.config.BaseURL+request.URL
	return remote.Call(ctx, c.Client, request, func(answer remote.Answer) call.Result[T] { return resultOf(answer, parse) })
}

// resultOf takes a success that we cannot read for an unknown outcome.
func resultOf[T any](answer remote.Answer, parse func([]byte) (T, error)) call.Result[T] {
	result := call.Result[T]{Outcome: outcomeOf(answer), Detail: answer.Detail()}
	if result.Outcome == call.Done {
		var err error
		result.Value, err = parse(answer.Body)
		if err != nil {
			result.Outcome, result.Detail = call.Unknown, result.Detail+", but "+err.Error()
		}
	}
	if result.Outcome == call.Refused {
		var problem message
		if json.Unmarshal(answer.Body, &problem) == nil && rejectionCode(problem.ErrorCode) != "" {
			result.Code, result.Detail = fault.Code(problem.ErrorCode), result.Detail+", code "+string(problem.ErrorCode)
		}
	}
	return result
}

func read[T any](ctx context.Context, c *Client, request remote.Request, parse func([]byte) (T, error)) (T, error) {
	request.Method, request.URL = http.MethodGet, c.config.BaseURL+request.URL
	return remote.Read(ctx, c.Client, request, func(answer remote.Answer) (value T, err error) {
		switch {
		case isNotFound(answer):
			return value, ports.ErrNotFound
		case answer.Outcome != call.Done:
			return value, answer.Unavailable()
		}
		value, err = parse(answer.Body)
		if err != nil {
			return value, fmt.Errorf("%w, but %w", answer.Unavailable(), err)
		}
		return value, nil
	})
}
