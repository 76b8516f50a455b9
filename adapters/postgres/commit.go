package postgres

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/lib/pq"

	"devolve/domain/operation"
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
