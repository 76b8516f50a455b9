package postgres

import (
	"bytes"
	"cmp"
	"context"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/lib/pq"

	"devolve/domain/ledger"
	"devolve/domain/operation"
	"devolve/domain/pix"
	"devolve/ports"
)

// The arguments of commit_changes.
const (
	updated = iota
	inserted
	entries
	claimed
	amended
	keys
	hooks
	sections
)

// rowSet is one change: for each argument, the JSON of its rows.
type rowSet struct {
	rows [sections][][]byte
	// versions has the stored version that each updated operation was loaded at.
	versions map[operation.ID]int
	err      error
}

func (s *rowSet) add(section int, row any) {
	encoded, err := json.Marshal(row)
	s.rows[section], s.err = append(s.rows[section], encoded), cmp.Or(s.err, err)
}

// Commit implements ports.Store.
func (db *DB) Commit(ctx context.Context, change ports.Change) error {
	if len(change.Operations) == 0 && cmp.Or(change.Claim, change.Amend) == nil && change.Key == nil && change.Endpoint == nil {
		return nil
	}
	set := &rowSet{versions: map[operation.ID]int{}}
	for _, op := range change.Operations {
		set.addOperation(op, change)
	}
	set.addReceipt(claimed, change.Claim)
	set.addReceipt(amended, change.Amend)
	if key := change.Key; key != nil {
		set.add(keys, settingRow{Key: key.Key, Account: key.Account, State: key})
	}
	if e := change.Endpoint; e != nil {
		set.add(hooks, settingRow{ID: e.ID, Account: e.Account, PixKey: e.Key, State: e})
	}
	if set.err != nil {
		return fmt.Errorf("encode change: %w", set.err)
	}
	_, err := db.commits.do(ctx, set)
	return err
}

type commitCall = groupCall[*rowSet, struct{}]

func (db *DB) commitTogether(ctx context.Context, calls []*commitCall) {
	if len(calls) > 1 {
		calls = db.withoutStale(ctx, calls)
	}
	if len(calls) > 0 {
		db.write(ctx, calls)
	}
}

// withoutStale turns away the changes that would fail the others. It only saves work: commit_changes checks again.
func (db *DB) withoutStale(ctx context.Context, calls []*commitCall) (fresh []*commitCall) {
	var ids []operation.ID
	for _, call := range calls {
		ids = slices.AppendSeq(ids, maps.Keys(call.in.versions))
	}
	found, err := rows[operationRow](ctx, db, lookUp("id, version", "id", "uuid"), pq.Array(ids))
	if err != nil {
		return calls
	}
	stored := map[operation.ID]int{}
	for _, row := range found {
		stored[row.ID] = row.Version
	}
	for _, call := range calls {
		for id, version := range call.in.versions {
			if stored[id] != version {
				call.err = ports.ErrConflict
			}
		}
		if call.err == nil {
			fresh = append(fresh, call)
			for id := range call.in.versions {
				stored[id]++
			}
		}
	}
	return fresh
}

// write makes the changes as one. If PostgreSQL turns that down, each half is tried alone, to find whose fault it was.
func (db *DB) write(ctx context.Context, calls []*commitCall) {
	args := make([]any, sections)
	for section := range args {
		var rows [][]byte
		for _, call := range calls {
			rows = append(rows, call.in.rows[section]...)
		}
		if len(rows) > 0 {
			args[section] = "[" + string(bytes.Join(rows, []byte(","))) + "]"
		}
	}
	err := db.exec(ctx, "SELECT commit_changes($1, $2, $3, $4, $5, $6, $7)", args...)
	if half := len(calls) / 2; half > 0 && err != nil && !errors.Is(err, ports.ErrUnavailable) {
		db.write(ctx, calls[:half])
		db.write(ctx, calls[half:])
		return
	}
	for _, call := range calls {
		call.err = err
	}
}

type savedOperation struct {
	ID         operation.ID     `json:"id"`
	Kind       operation.Kind   `json:"kind"`
	Version    int              `json:"version"`
	Account    ledger.AccountID `json:"account_id,omitzero"`
	Parent     operation.ID     `json:"parent_id,omitzero"`
	EndToEnd   pix.EndToEndID   `json:"end_to_end_id,omitzero"`
	ExternalID string           `json:"external_id,omitzero"`
	Reference  string           `json:"reference,omitzero"`
	Status     operation.Status `json:"status"`
	Listed     bool             `json:"listed"`
	Centavos   int64            `json:"amount"`
	Attention  operation.Reason `json:"attention,omitzero"`
	DueAt      time.Time        `json:"due_at,omitzero"`
	ReceivedAt time.Time        `json:"received_at,omitzero"`
	CreatedAt  time.Time        `json:"created_at"`
	UpdatedAt  time.Time        `json:"updated_at"`
	State      any              `json:"state"`
}

type historyRow struct {
	Operation operation.ID   `json:"operation_id"`
	Version   int            `json:"version"`
	Actor     string         `json:"actor,omitzero"`
	Entries   []historyEntry `json:"entries"`
}

type historyEntry struct {
	At     time.Time       `json:"at"`
	Event  operation.Event `json:"event"`
	Detail string          `json:"detail,omitzero"`
}

func (s *rowSet) addOperation(op operation.Operation, change ports.Change) {
	head, summary := op.Head(), op.Summary()
	row := savedOperation{
		ID: head.ID, Kind: head.Kind, Version: head.Version + 1, CreatedAt: head.CreatedAt, UpdatedAt: head.UpdatedAt,
		Account: summary.Account, Parent: summary.Parent, EndToEnd: summary.EndToEnd, ExternalID: summary.ExternalID, Reference: summary.Reference,
		Status: summary.Status, Listed: summary.Listed, Centavos: int64(summary.Amount), ReceivedAt: summary.ReceivedAt,
		DueAt: operation.Due(op, change.At), State: codecs[head.Kind].state(op),
	}
	if len(head.Flags) > 0 {
		row.Attention = head.Flags[0].Reason
	}
	if head.Version == 0 {
		s.add(inserted, row)
	} else {
		s.add(updated, row)
		s.versions[head.ID] = head.Version
	}
	history := historyRow{Operation: head.ID, Version: row.Version, Actor: change.Actor}
	for _, entry := range head.Journal() {
		history.Entries = append(history.Entries, historyEntry{entry.At, entry.Event, entry.Detail})
	}
	if len(history.Entries) > 0 {
		s.add(entries, history)
	}
}

func (s *rowSet) addReceipt(section int, r *ports.Receipt) {
	if r == nil {
		return
	}
	s.add(section, struct {
		Scope        string          `json:"scope"`
		Key          string          `json:"key"`
		Fingerprint  string          `json:"fingerprint"`
		Answer       json.RawMessage `json:"answer,omitempty"`
		ClaimedAt    time.Time       `json:"claimed_at"`
		PendingUntil time.Time       `json:"pending_until,omitzero"`
		ExpiresAt    time.Time       `json:"expires_at"`
	}{r.Scope, r.Key, `\x` + hex.EncodeToString(r.Fingerprint), r.Answer, r.ClaimedAt, r.PendingUntil, r.ExpiresAt})
}

// settingRow has the columns of both pix_keys and endpoints.
type settingRow struct {
	ID      operation.ID     `json:"id,omitzero"`
	Key     pix.Key          `json:"key,omitzero"`
	PixKey  pix.Key          `json:"pix_key,omitzero"`
	Account ledger.AccountID `json:"account_id,omitzero"`
	State   any              `json:"state"`
}
