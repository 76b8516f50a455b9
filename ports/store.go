// Package ports has the interfaces that the application needs, in domain types.
package ports

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"time"

	"devolve/domain/ledger"
	"devolve/domain/med"
	"devolve/domain/operation"
	"devolve/domain/pix"
	"devolve/domain/reconcile"
	"devolve/domain/webhook"
)

var (
	// ErrNotFound means that the other side answered, and has no such thing.
	ErrNotFound = errors.New("not found")
	// ErrUnavailable wraps any failure to get an answer.
	ErrUnavailable = errors.New("unavailable")
	// ErrTimeout is an ErrUnavailable in which time ran out.
	ErrTimeout = errors.New("timed out")
	// ErrCommitUnknown is an ErrUnavailable after which the change may have been written, or may yet be.
	ErrCommitUnknown = fmt.Errorf("%w: the commit was not acknowledged", ErrUnavailable)
	// ErrUnservable is an ErrUnavailable from a ledger that works, and fails on one of the records that were asked for. That may never pass.
	ErrUnservable = fmt.Errorf("%w: Midaz cannot serve one of the records", ErrUnavailable)
	// ErrUnreadable means that an operation's stored state is damaged.
	ErrUnreadable = errors.New("cannot be read")
	// ErrConflict means that someone else saved first. Nothing was written: load again and retry.
	ErrConflict = errors.New("saved by someone else first")
	// ErrReceiptTaken means that another request holds the idempotency key. Nothing was written.
	ErrReceiptTaken = errors.New("idempotency key taken")
	// ErrKeyTaken means that the Pix key is already registered. Nothing was written.
	ErrKeyTaken = errors.New("pix key taken")
)

// Store keeps operations. It takes no locks that outlast a call.
type Store interface {
	// Load returns ErrNotFound for an unknown id.
	Load(ctx context.Context, id operation.ID) (operation.Operation, error)
	// Named returns the operations with that external id, at most one of each kind.
	Named(ctx context.Context, externalID string) ([]operation.Operation, error)
	// Find gives an operation.Unreadable in place of a damaged one, unless the query is ForChange.
	Find(ctx context.Context, query Query) ([]operation.Operation, error)
	// Count ignores the query's paging.
	Count(ctx context.Context, query Query) (int, error)
	History(ctx context.Context, id operation.ID) ([]operation.Entry, error)
	// Receipt returns ErrNotFound for a key that is unknown or has expired.
	Receipt(ctx context.Context, key ReceiptKey, now time.Time) (Receipt, error)

	// Commit writes the whole change in one round trip, or none of it. It returns ErrConflict if any operation's version
	// has moved on, or an origin is not the present one. Only after ErrCommitUnknown may the change have been written.
	//
	// A read can show a write that a failover would lose. Once any commit has succeeded, even of an empty change, all that was read before it is safe.
	Commit(ctx context.Context, change Change) error

	// Overdue lists the lane's operations whose next step is due, oldest first.
	Overdue(ctx context.Context, lane Lane, now time.Time, limit int) ([]operation.ID, error)
	// Purge deletes expired receipts, and the initiations, finished deliveries and finished checks from before that time.
	Purge(ctx context.Context, now, before time.Time) error
}

// Change is one commit.
type Change struct {
	At         time.Time
	Actor      string
	Operations []operation.Operation
	// Claim takes an idempotency key. Amend rewrites its answer, or frees it by moving its expiry.
	Claim, Amend *Receipt
	Key          *ledger.KeyEntry
	Endpoint     *webhook.Endpoint
	// ReplacedSecret, if set, is the secret that Endpoint must still be stored with. Otherwise the commit is ErrConflict.
	ReplacedSecret string
	// Origins has the origin of all that was read to decide on the change.
	Origins []operation.Origin
}

// ReceiptKey is an idempotency key within the account, Pix or API that it belongs to.
type ReceiptKey struct{ Scope, Key string }

// Receipt remembers a request and its first answer.
type Receipt struct {
	ReceiptKey
	Fingerprint []byte
	Answer      json.RawMessage
	ClaimedAt   time.Time
	// PendingUntil is set while the first request may still change its answer.
	PendingUntil time.Time
	ExpiresAt    time.Time
	Origin       operation.Origin
}

// Period runs from From up to but not including To. A zero end is open.
type Period struct{ From, To time.Time }

// Range includes both ends. A zero end is open.
type Range struct{ Least, Most pix.Amount }

// Order is the time by which a query's results are sorted.
type Order int

// The orders.
const (
	ByCreation Order = iota
	ByUpdate
	ByReceipt
	// InAnyOrder lets a query with a limit stop at the first rows that it finds.
	InAnyOrder
)

// Query finds operations. Each field that is set narrows it.
type Query struct {
	Kinds      []operation.Kind
	Account    ledger.AccountID
	Parents    []operation.ID
	EndToEnd   pix.EndToEndID
	ExternalID string
	Reference  string
	// Identifier matches an id of any sort: ours, the Pix's, the provider's for a case, or the client's.
	Identifier string
	Statuses   []operation.Status
	// Listed keeps to what clients are shown, Active to what has a next step, Flagged to what asks for attention.
	Listed, Active, Flagged    bool
	Created, Updated, Received Period
	Amounts                    Range

	TxID                pix.TxID
	HasTxID, HasRefunds *bool
	PayerDocument       pix.TaxID
	// Debtor and Expires are a collection's.
	Debtor      pix.TaxID
	Expires     Period
	RequestType med.RequestType
	Case        CaseFilter

	// Charge narrows collections.
	Charge ChargeFilter
	// InDispute keeps to the payouts of a Pix that MED must know of: its own, and any that is under way.
	InDispute bool

	// ForChange says that a change rests on the result, which must be whole, and must not queue behind people's searches.
	ForChange bool

	Order         Order
	Descending    bool
	After         reconcile.Cursor
	Offset, Limit int
}

// Next is the cursor after what a query by creation has found, or zero if that is less than its limit.
func (q Query) Next(found []operation.Operation) reconcile.Cursor {
	if q.Limit == 0 || len(found) < q.Limit {
		return reconcile.Cursor{}
	}
	last := found[len(found)-1].Head()
	return reconcile.Cursor{At: last.CreatedAt, ID: last.ID}
}

// CaseFilter narrows a Query of MED cases.
type CaseFilter struct {
	// Recovery is the provider's name for the funds recovery.
	Recovery              med.ProviderID
	Report                operation.ID
	Contesting, Contested pix.ISPB
	Situation             med.Situation
	Finding               med.Finding
	Result                med.Result
	// Payment is the one that a request was closed with.
	Payment pix.EndToEndID
}

// ChargeFilter narrows a Query of collections.
type ChargeFilter struct {
	Key pix.Key
	// TxID is one that the collection's owner chose.
	TxID       pix.TxID
	KeyDeleted *bool
}

// ActiveBlocks finds an account's MED blocks that have a next step. Every payment asks this, so a Store should make it cheap.
func ActiveBlocks(account ledger.AccountID) Query {
	return Query{Kinds: []operation.Kind{operation.Block}, Account: account, Active: true, ForChange: true}
}

// StandingMarkers finds our fraud markers on a tax id. Every payment asks this too.
func StandingMarkers(document pix.TaxID) Query {
	return Query{Kinds: []operation.Kind{operation.FraudMarker}, Reference: string(document), Statuses: []operation.Status{med.Registered}, ForChange: true}
}
