package midaz

import (
	"cmp"
	"context"
	"net/http"
	"net/url"
	"strconv"

	"devolve/adapters/remote"
	"devolve/domain/call"
	"devolve/domain/fault"
	"devolve/domain/ledger"
	"devolve/domain/pix"
	"devolve/ports"
)

const (
	asset = "BRL"
	// keyField is where a movement's key goes in the metadata, to be searched for.
	keyField = "devolveKey"
)

var refusals = map[errorCode]fault.Code{
	codeNoFunds: fault.InsufficientFunds, codeNotAllowed: fault.AccountCannotSend, codeUnknownAlias: fault.AccountCannotSend,
}

// Post implements ports.Ledger.
func (c *Client) Post(ctx context.Context, movement ledger.Movement) call.Result[ledger.Transaction] {
	routes := c.config.Routes
	body := newTransaction{Pending: movement.Hold, Route: routes.Transaction, Metadata: map[string]ledger.Key{keyField: movement.Key}}
	body.Send.money = money{asset, movement.From.Total()}
	body.Send.Source.From, body.Send.Distribute.To = legs(movement.From, routes.Source), legs(movement.To, routes.Destination)
	request := remote.Request{
		Name: "create transaction", Method: http.MethodPost, URL: c.transactions + "/json", Body: body,
		Header: http.Header{"X-Idempotency": {string(movement.Key)}, "X-Ttl": {strconv.Itoa(int(ledger.KeyTTL.Seconds()))}},
	}
	return remote.Call(ctx, c.Client, request, func(answer remote.Answer) call.Result[ledger.Transaction] {
		result := transactionIn(answer)
		code := codeOf(answer)
		if code == codeKeyInUse {
			result.Outcome, result.Code = call.Unknown, fault.InProgress
		}
		if result.Outcome == call.Refused {
			result.Code = cmp.Or(refusals[code], fault.LedgerRefused)
			result.Detail += ", from " + movement.From.String() + " to " + movement.To.String()
		}
		return result
	})
}

func transactionIn(answer remote.Answer) call.Result[ledger.Transaction] {
	answered, err := decode[transaction](answer)
	if err != nil || answered.ID == "" {
		return failed[ledger.Transaction](answer)
	}
	return call.Result[ledger.Transaction]{Outcome: call.Done, Value: answered.read()}
}

// FinishHold implements ports.Holds.
func (c *Client) FinishHold(ctx context.Context, hold ledger.TransactionID, to ledger.Status) call.Result[ledger.Transaction] {
	action := "commit"
	if to == ledger.Cancelled {
		action = "cancel"
	}
	request := remote.Request{Name: action, Method: http.MethodPost, URL: c.transactionURL(hold) + "/" + action}
	return remote.Call(ctx, c.Client, request, func(answer remote.Answer) call.Result[ledger.Transaction] {
		result := transactionIn(answer)
		code := codeOf(answer)
		if code == codeNotPending || code == codeHoldLocked {
			result.Outcome, result.Code = call.Unknown, fault.InProgress
		}
		if code == codeNoRoute {
			result.Detail += ": the ledger now validates routes, and this hold was placed without. Switch validateRoutes off until such holds are closed"
		}
		return result
	})
}

// Transaction implements ports.Ledger.
func (c *Client) Transaction(ctx context.Context, id ledger.TransactionID) (ledger.Transaction, error) {
	if id == "" {
		return ledger.Transaction{}, ports.ErrNotFound
	}
	// Without the limit, only ten of its operations come back.
	found, err := get[transaction](ctx, c, remote.Request{Name: "read transaction", URL: c.transactionURL(id) + "?limit=100"}, codeNoEntity)
	return found.read(), err
}

// Search implements ports.Ledger.
func (c *Client) Search(ctx context.Context, key ledger.Key) ([]ledger.Transaction, error) {
	page, err := c.listTransactions(ctx, "search transactions", url.Values{"metadata." + keyField: {string(key)}}, searchProbe)
	var found []ledger.Transaction
	reversals := map[ledger.TransactionID]ledger.TransactionID{}
	for _, item := range page.Items {
		t := item.read()
		if t.Reverses != "" { // A reversal inherits its original's metadata.
			reversals[t.Reverses] = t.ID
		} else if t.Key == key {
			found = append(found, t)
		}
	}
	for i := range found {
		found[i].ReversedBy = reversals[found[i].ID]
	}
	return found, err
}

// The probes are lists that have no record, and otherwise need all that the list which failed does.
var (
	searchProbe = url.Values{"metadata." + keyField: {"none"}}
	periodProbe = url.Values{"start_date": {"2000-01-01"}, "end_date": {"2000-01-01"}}
)

// listTransactions tells a record that Midaz cannot serve from an outage, though both are a 500: after the former, the probe is answered.
func (c *Client) listTransactions(ctx context.Context, name string, query, probe url.Values) (list[transaction], error) {
	var status int
	ask := func(query url.Values) (list[transaction], error) {
		request := remote.Request{Name: name, Method: http.MethodGet, URL: c.transactions + "?" + query.Encode()}
		return remote.Read(ctx, c.Client, request, func(answer remote.Answer) (list[transaction], error) {
			status = answer.Status
			return decode[list[transaction]](answer)
		})
	}
	page, err := ask(query)
	if status != http.StatusInternalServerError {
		return page, err
	}
	if _, probeErr := ask(probe); probeErr != nil {
		return page, err
	}
	page, err = ask(query) // The outage may have ended just before the probe.
	if status == http.StatusInternalServerError {
		return page, ports.ErrUnservable
	}
	return page, err
}

func (c *Client) transactionURL(id ledger.TransactionID) string {
	return c.transactions + "/" + url.PathEscape(string(id))
}

type money struct {
	Asset string     `json:"asset"`
	Value pix.Amount `json:"value"`
}

type leg struct {
	AccountAlias ledger.Alias `json:"accountAlias"`
	Amount       money        `json:"amount"`
	Route        string       `json:"routeId,omitempty"`
}

func legs(side ledger.Legs, route string) []leg {
	written := make([]leg, len(side))
	for i, l := range side {
		written[i] = leg{l.Alias, money{asset, l.Amount}, route}
	}
	return written
}

type newTransaction struct {
	Pending  bool                  `json:"pending"`
	Route    string                `json:"routeId,omitempty"`
	Metadata map[string]ledger.Key `json:"metadata"`
	Send     struct {
		money
		Source struct {
			From []leg `json:"from"`
		} `json:"source"`
		Distribute struct {
			To []leg `json:"to"`
		} `json:"distribute"`
	} `json:"send"`
}
