package collection

import (
	"crypto/sha256"
	"fmt"
	"math"
	"reflect"
	"slices"
	"time"

	"devolve/domain/call"
	"devolve/domain/fault"
	"devolve/domain/ledger"
	"devolve/domain/operation"
	"devolve/domain/pix"
)

// UsualLife is that of a collection whose merchant states none.
const UsualLife = 24 * time.Hour

// The regulator's limits on what a charge tells its payer.
const (
	LongestNote       = 140
	LongestDebtorName = 200
	MostItems         = 50
	LongestItemName   = 50
	LongestItemValue  = 200
	LongestLife       = math.MaxInt32 * time.Second
)

// Details is what a merchant may say beside the key, the amount and the life.
type Details struct {
	// TxID is the merchant's own. Without one, the collection's id serves.
	TxID pix.TxID `json:"txid,omitzero"`
	pix.Request
	Metadata operation.Metadata `json:"metadata,omitempty"`
	Tags     []string           `json:"tags,omitempty"`
}

// Terms is one revision of what a collection asks for. Life counts from its creation.
type Terms struct {
	Key    pix.Key       `json:"key"`
	Amount pix.Amount    `json:"amount"`
	Life   time.Duration `json:"life"`
	Details
}

// Check refuses terms that nobody could pay.
func (t Terms) Check() error {
	if t.Amount == 0 && !t.AmountOpen {
		return fault.Invalid("must be above zero").On("amount")
	}
	return nil
}

// ParseTxID accepts a txid that a merchant may choose. Shorter ones are for static codes.
func ParseTxID(text string) (pix.TxID, error) {
	const shortest = 26
	id, err := pix.ParseTxID(text)
	if err != nil || len(id) < shortest {
		return "", fault.Invalid("must have 26 to 35 letters and digits")
	}
	return id, nil
}

// IDOf is the id of the account's collection with that txid of its own. So there is only one, and a payment finds it by id.
func IDOf(account ledger.AccountID, txid pix.TxID) operation.ID {
	b := sha256.Sum256([]byte(string(account) + " " + string(txid)))
	b[6], b[8] = b[6]&0x0f|0x80, b[8]&0x3f|0x80 // A UUID of version 8.
	return operation.ID(fmt.Sprintf("%x-%x-%x-%x-%x", b[:4], b[4:6], b[6:8], b[8:10], b[10:16]))
}

// Terms is the present revision's.
func (s State) Terms() Terms {
	return Terms{s.Payee.Key, s.Amount, s.ExpiresAt.Sub(s.CreatedAt), s.Details}
}

// Revision counts from 0.
func (s State) Revision() int { return len(s.Earlier) }

// AsOf is the collection at an earlier revision, when it was active. It reports whether there was one.
func (s State) AsOf(revision int) (State, bool) {
	if revision >= s.Revision() {
		return s, revision == s.Revision()
	}
	t := s.Earlier[revision]
	s.Payee.Key, s.Amount, s.ExpiresAt, s.Details = t.Key, t.Amount, s.CreatedAt.Add(t.Life), t.Details
	s.Earlier, s.Status, s.CashIn = s.Earlier[:revision], Active, ""
	return s, true
}

// Describe gives a new collection its details.
func (c *Collection) Describe(details Details) { c.s.Details = details }

// Revise replaces the terms. Repeating it changes nothing, whatever has happened since. payee is the entry of their key.
func (c *Collection) Revise(t Terms, payee ledger.KeyEntry, now time.Time) error {
	const mostRevisions = 50
	s := &c.s
	switch t.TxID = s.Details.TxID; {
	case reflect.DeepEqual(t, s.Terms()):
		return nil
	case s.Status != Active || s.CashIn != "":
		return fault.New(fault.CollectionInvalid, "only a collection that is active, and not being paid, can be changed")
	case payee.Account != s.Payee.Account:
		return fault.New(fault.KeyNotFound, "no such Pix key")
	case s.Revision() == mostRevisions:
		return fault.New(fault.CollectionInvalid, "a collection can be changed only %d times", mostRevisions)
	}
	c.revise()
	s.Payee, s.Amount, s.ExpiresAt, s.Details = payee, t.Amount, s.CreatedAt.Add(t.Life), t.Details
	s.Record(now, "revised", t.Amount.String())
	return t.Check()
}

func (c *Collection) revise() { c.s.Earlier = append(slices.Clip(c.s.Earlier), c.s.Terms()) }

// Republish is the step that shows payers' banks a new revision. Until then our approval holds their payments to it.
const Republish operation.Step = "publish the revision"

// Next implements operation.Operation.
func (c *Collection) Next(time.Time) operation.Plan {
	if c.s.Published < c.s.Revision() {
		return operation.Plan{Step: Republish}
	}
	return operation.Plan{}
}

// Republished takes the result of the Republish step for that revision.
func (c *Collection) Republished(revision int, result call.Result[pix.Location], now time.Time) {
	switch s := &c.s; {
	case result.Outcome == call.Unknown, result.Outcome == call.NotSent:
		s.Fail(now, result.Detail)
	case s.Status == Active && result.Value != s.Location:
		s.Published = revision
		s.Raise(now, operation.ProviderContradicts, "BTG did not take the new terms at the code's location, so payers see the old ones: "+result.Detail)
	default:
		s.Published = revision
		s.Record(now, "BTG told", result.Detail)
	}
}
