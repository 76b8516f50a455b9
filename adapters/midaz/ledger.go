package midaz

import (
	"cmp"
	"context"
	"net/http"
	"net/url"
	"strconv"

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
	body := newTransaction{Pending: movement.Hold, Metadata: map[string]ledger.Key{keyField: movement.Key}}
	body.Send.money = money{asset, movement.From.Total()}
	body.Send.Source.From, body.Send.Distribute.To = legs(movement.From), legs(movement.To)
	answer := c.Do(ctx, remote.Request{
		Name: "create transaction", Method: http.MethodPost, URL: c.transactions + "/json", Body: body,
		Header: http.Header{"X-Idempotency": {string(movement.Key)}, "X-Ttl": {strconv.Itoa(int(ledger.KeyTTL.Seconds()))}},
	})
	if created, err := remote.Decode[transaction](answer); err == nil && created.ID != "" {
		return call.Result[ledger.Transaction]{Outcome: call.Done, Value: created.read()}
	}
	result := failed[ledger.Transaction](answer)
	switch code := codeOf(answer); {
	case code == codeKeyInUse:
		result.Outcome, result.Code = call.Unknown, fault.InProgress
	case result.Outcome == call.Refused:
		result.Code = cmp.Or(refusals[code], fault.LedgerRefused)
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
}

func legs(side ledger.Legs) []leg {
	written := make([]leg, len(side))
	for i, l := range side {
		written[i] = leg{l.Alias, money{asset, l.Amount}}
	}
	return written
}

type newTransaction struct {
	Pending  bool                  `json:"pending"`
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
	Operations          []struct {
		Type         string
		AccountAlias ledger.Alias
		Amount       struct{ Value decimal.Decimal }
	}
}

func (t transaction) read() ledger.Transaction {
	read := ledger.Transaction{ID: t.ID, Key: t.Metadata.DevolveKey, Status: t.Status.Code, Amount: centavos(t.Amount)}
	if read.Status == "CREATED" { // What a direct transaction says until it is read back.
		read.Status = ledger.Posted
	}
	sides := map[string]ledger.Legs{}
	for _, o := range t.Operations {
		sides[o.Type] = sides[o.Type].Plus(o.AccountAlias, centavos(o.Amount.Value))
	}
	if read.Debits, read.Credits = sides["DEBIT"], sides["CREDIT"]; read.Debits == nil {
		read.Debits = sides["ON_HOLD"]
	}
	return read
}

// centavos rounds down: Midaz allows more decimals, which no Pix could pay out.
func centavos(reais decimal.Decimal) pix.Amount { return pix.Amount(reais.Shift(2).Floor().IntPart()) }
