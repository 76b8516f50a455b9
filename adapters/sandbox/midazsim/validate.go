package midazsim

import (
	"bytes"
	"encoding/json"
	"errors"
	"net/http"
	"slices"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/shopspring/decimal"
)

type order struct {
	Pending           bool
	Description, Code *string
	RouteID           string
	TransactionDate   time.Time
	Metadata          map[string]any
	Send              *struct {
		money
		Source     struct{ From []orderLeg }
		Distribute struct{ To []orderLeg }
	}
}

type money struct {
	Asset string
	Value amount
}

type orderLeg struct {
	AccountAlias, RouteID string
	Amount                money
	Description           *string
	Metadata              map[string]any
}

// amount must be a JSON string.
type amount struct{ value decimal.Decimal }

var errNumber = errors.New("json: unknown field: a number where a string belongs")

func (a *amount) UnmarshalJSON(raw []byte) error {
	if raw[0] != '"' {
		return errNumber
	}
	return a.value.UnmarshalJSON(raw)
}

// readOrder makes the checks that need no account.
func readOrder(body []byte) (*transaction, answer) {
	bad := func(code, title string) (*transaction, answer) {
		return nil, refusal(http.StatusBadRequest, code, title)
	}
	var o order
	decoder := json.NewDecoder(bytes.NewReader(body))
	decoder.DisallowUnknownFields()
	switch err := decoder.Decode(&o); {
	case err != nil && !strings.Contains(err.Error(), "unknown field"):
		return nil, errBadJSON
	case err != nil, o.hasEmptyText():
		return bad("0053", "Unexpected Fields in the Request")
	case o.Send == nil:
		return bad("0009", "Missing Fields in Request")
	case bytes.Contains(body, []byte(`\u0000`)), o.Description != nil && utf8.RuneCountInString(*o.Description) > 256:
		return bad("0047", "Bad Request")
	}
	if code := metadataFault(o.Metadata); code != "" {
		return bad(code, "Invalid Metadata")
	}
	t := &transaction{amount: o.Send.Value.value, hold: o.Pending, metadata: o.Metadata, from: legsOf(o.Send.Source.From), to: legsOf(o.Send.Distribute.To)}
	t.createdAt, t.backdated = o.TransactionDate, !o.TransactionDate.IsZero()
	t.routes = []string{o.RouteID}
	for _, l := range slices.Concat(o.Send.Source.From, o.Send.Distribute.To) {
		t.routes = append(t.routes, l.RouteID)
	}
	switch {
	case !t.amount.IsPositive():
		return nil, refusal(http.StatusUnprocessableEntity, "0125", "Invalid Transaction Value")
	case o.Send.Asset != "BRL":
		return nil, refusal(http.StatusNotFound, "0034", "Asset Code Not Found")
	case !addsUp(t.from, t.amount) || !addsUp(t.to, t.amount):
		return bad("0073", "Transaction Value Mismatch")
	}
	for i := range min(len(t.from), len(t.to)) {
		if t.from[i].Alias == t.to[i].Alias {
			return bad("0090", "Transaction ambiguous account")
		}
	}
	return t, answer{}
}

func (o order) hasEmptyText() bool {
	empty := func(text *string) bool { return text != nil && *text == "" }
	return empty(o.Description) || empty(o.Code) || o.Send != nil &&
		slices.ContainsFunc(slices.Concat(o.Send.Source.From, o.Send.Distribute.To), func(l orderLeg) bool { return empty(l.Description) })
}

func metadataFault(metadata map[string]any) (code string) {
	for key, value := range metadata {
		_, nested := value.(map[string]any)
		_, list := value.([]any)
		switch text, _ := value.(string); {
		case len(key) > 100:
			return "0050"
		case nested:
			return "0067"
		case list, len(text) > 2000:
			return "0051"
		}
	}
	return ""
}

func legsOf(given []orderLeg) []Leg {
	legs := make([]Leg, len(given))
	for i, l := range given {
		legs[i] = Leg{l.AccountAlias, l.Amount.Value.value}
	}
	return legs
}

func addsUp(legs []Leg, total decimal.Decimal) bool {
	for _, l := range legs {
		if l.Amount.IsNegative() {
			return false
		}
		total = total.Sub(l.Amount)
	}
	return total.IsZero()
}
