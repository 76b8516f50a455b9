package med

import (
	"cmp"
	"regexp"
	"strings"
	"time"

	"devolve/domain/fault"
	"devolve/domain/pix"
)

// Tracking says how far the DICT follows the money. What is zero is left to the DICT.
type Tracking struct {
	MinAmount       pix.Amount `json:"minAmount,omitzero"`
	MaxTransactions int        `json:"maxTransactions,omitzero"`
	HopWindow       Window     `json:"hopWindow,omitzero"`
	MaxHops         int        `json:"maxHops,omitzero"`
}

// Or fills in what is not set.
func (t Tracking) Or(other Tracking) Tracking {
	return Tracking{
		cmp.Or(t.MinAmount, other.MinAmount), cmp.Or(t.MaxTransactions, other.MaxTransactions),
		cmp.Or(t.HopWindow, other.HopWindow), cmp.Or(t.MaxHops, other.MaxHops),
	}
}

// Window is a duration as ISO 8601 writes it.
type Window string

var windowPattern = regexp.MustCompile(`^P(\d{1,4}D)?(T(\d{1,5}H)?(\d{1,7}M)?(\d{1,9}S)?)?$`)

// ParseWindow takes days, hours, minutes and seconds.
func ParseWindow(text string) (Window, error) {
	text = strings.ToUpper(strings.TrimSpace(text))
	if !windowPattern.MatchString(text) || strings.HasSuffix(text, "T") || !strings.ContainsAny(text, "123456789") {
		return "", fault.Invalid("must be an ISO 8601 duration above zero, as in PT24H")
	}
	return Window(text), nil
}

// Graph is where a recovery's money went. Persons and accounts go by numbers that mean nothing outside it.
type Graph struct {
	Tracking     Tracking
	CreatedAt    time.Time
	Persons      []GraphPerson
	Accounts     []GraphAccount
	Transactions []GraphTransaction
}

// GraphPerson holds an account. Like the dates, its Type is empty where it is not known.
type GraphPerson struct {
	ID    int64
	Type  string
	Since string
}

// GraphAccount is one that the money passed through.
type GraphAccount struct {
	ID, Owner   int64
	Participant pix.ISPB
	Since       string
}

// GraphTransaction is the root, or a later hop.
type GraphTransaction struct {
	ID                 pix.EndToEndID
	From, To           int64
	Amount, Refundable pix.Amount
	SettledAt          time.Time
	Depth              int
}

// RootAlone is the graph of an in-house recovery, which the DICT never hears of, and so nobody traces.
func (s RecoveryState) RootAlone(root Paid, tracking Tracking) Graph {
	return Graph{
		Tracking: tracking, CreatedAt: s.CreatedAt, Persons: []GraphPerson{{ID: 1}, {ID: 2}},
		Accounts:     []GraphAccount{{ID: 1, Owner: 1, Participant: s.Payer}, {ID: 2, Owner: 2, Participant: s.Payee}},
		Transactions: []GraphTransaction{{s.EndToEnd, 1, 2, s.Amount, root.Unreturned, root.SettledAt, 1}},
	}
}
