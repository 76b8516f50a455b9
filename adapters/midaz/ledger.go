package midaz

import (
	"cmp"
	"context"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"time"

	"github.com/shopspring/decimal"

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
	answer := c.Do(ctx, remote.Request{
		Name: "create transaction", Method: http.MethodPost, URL: c.transactions + "/json", Body: body,
		Header: http.Header{"X-Idempotency": {string(movement.Key)}, "X-Ttl": {strconv.Itoa(int(ledger.KeyTTL.Seconds()))}},
	})
	if created, err := decode[transaction](answer); err == nil && created.ID != "" {
		return call.Result[ledger.Transaction]{Outcome: call.Done, Value: created.read()}
	}
	result := failed[ledger.Transaction](answer)
	switch code := codeOf(answer); {
	case code == codeKeyInUse:
		result.Outcome, result.Code = call.Unknown, fault.InProgress
	case result.Outcome == call.Refused:
		result.Code = cmp.Or(refusals[code], fault.LedgerRefused)
		result.Detail += ", from " + movement.From.String() + " to " + movement.To.String()
	}
	return result
}

// CloseHold implements ports.Ledger.
func (c *Client) CloseHold(ctx context.Context, hold ledger.TransactionID, to ledger.Status) call.Result[ledger.Status] {
	action := "commit"
	if to == ledger.Cancelled {
		action = "cancel"
	}
	answer := c.Do(ctx, remote.Request{Name: action, Method: http.MethodPost, URL: c.transactionURL(hold) + "/" + action})
	if answer.Outcome == call.Done {
		return call.Result[ledger.Status]{Outcome: call.Done, Value: to}
	}
	result := failed[ledger.Status](answer)
	if code := codeOf(answer); code == codeNotPending || code == codeHoldLocked {
		// It was committed, or cancelled, or another call holds the lock. Only a read can tell.
		result.Outcome = call.Unknown
		if now, err := c.Transaction(ctx, hold); err == nil && (now.Status == ledger.Posted || now.Status == ledger.Cancelled) {
			result.Outcome, result.Value = call.Done, now.Status
		}
	}
	return result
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
	page, err := get[list[transaction]](ctx, c, remote.Request{
		Name: "search transactions", URL: c.transactions + "?metadata." + keyField + "=" + url.QueryEscape(string(key)),
	}, "")
	var found []ledger.Transaction
	for _, item := range page.Items {
		// A reversal inherits its original's metadata.
		if t := item.read(); item.ParentTransactionID == "" && t.Key == key {
			found = append(found, t)
		}
	}
	return found, err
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

type transaction struct {
	ID                  ledger.TransactionID
	ParentTransactionID string
	Status              struct{ Code ledger.Status }
	Amount              decimal.Decimal
	Metadata            struct{ DevolveKey ledger.Key }
	CreatedAt           time.Time
	Operations          []operation
}

type operation struct {
	Type, BalanceKey      string
	AccountAlias          ledger.Alias
	Amount                struct{ Value decimal.Decimal }
	Balance, BalanceAfter position
	CreatedAt             time.Time
}

type position struct {
	Available, OnHold decimal.Decimal
	Version           int64
}

// read allows for routed holds, which list a DEBIT at once and a CREDIT to the payer when cancelled, and for overdrafts, which take part of a leg.
func (t transaction) read() ledger.Transaction {
	read := ledger.Transaction{ID: t.ID, Key: t.Metadata.DevolveKey, Status: t.Status.Code, Amount: centavos(t.Amount), CreatedAt: t.CreatedAt}
	if read.Status == "CREATED" { // What a direct transaction says until it is read back.
		read.Status = ledger.Posted
	}
	sides := map[string]ledger.Legs{}
	for _, o := range t.Operations {
		sides[o.Type] = sides[o.Type].Plus(o.AccountAlias, centavos(o.Amount.Value))
	}
	if read.Debits = sides["DEBIT"]; len(read.Debits) == 0 {
		read.Debits = sides["ON_HOLD"]
	}
	if read.Status == ledger.Posted {
		read.Credits = sides["CREDIT"]
	}
	for _, overdraft := range sides["OVERDRAFT"] {
		side := &read.Debits
		if t.credits(overdraft.Alias) && read.Status == ledger.Posted {
			side = &read.Credits
		}
		*side = side.Plus(overdraft.Alias, min(overdraft.Amount, max(0, read.Amount-side.Total())))
	}
	return read
}

// credits reports whether the account has a CREDIT, which is for zero when all of it paid an overdraft off.
func (t transaction) credits(alias ledger.Alias) bool {
	return slices.ContainsFunc(t.Operations, func(o operation) bool { return o.Type == "CREDIT" && o.AccountAlias == alias })
}

// centavos rounds down: Midaz allows more decimals, which no Pix could pay out.
func centavos(reais decimal.Decimal) pix.Amount { return pix.Amount(reais.Shift(2).Floor().IntPart()) }
