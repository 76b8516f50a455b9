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
	"time"

	"github.com/lib/pq"

	"devolve/domain/operation"
	"devolve/ports"
)

// The arguments of save_changes.
const (
	updated = iota
	inserted
	entries
	claimed
	amended
	keys
	hooks
	origins
	// These have a line for each row of updated, inserted, claimed and amended. Inside its row, PostgreSQL would parse each three times.
	updatedStates
	insertedStates
	claimedAnswers
	amendedAnswers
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

// addWith adds a row, and beside it the document that is its largest column.
func (s *rowSet) addWith(section int, row, document any) {
	s.add(section, row)
	s.add(map[int]int{updated: updatedStates, inserted: insertedStates, claimed: claimedAnswers, amended: amendedAnswers}[section], document)
}

// Commit implements ports.Store.
func (db *DB) Commit(ctx context.Context, change ports.Change) error {
	set := &rowSet{versions: map[operation.ID]int{}}
	for _, op := range change.Operations {
		set.addOperation(op, change)
	}
	set.addReceipt(claimed, change.Claim)
	set.addReceipt(amended, change.Amend)
	if key := change.Key; key != nil {
		set.add(keys, settingRow{Key: key.Key, Account: key.Account, State: document{key, keyFormat}})
	}
	if e := change.Endpoint; e != nil {
		set.add(hooks, settingRow{ID: e.ID, Account: e.Account, PixKey: e.Key, State: document{e, endpointFormat}, Replaces: change.ReplacedSecret})
	}
	for _, origin := range change.Origins {
		set.add(origins, origin)
	}
	if set.err != nil {
		return fmt.Errorf("encode change: %w", set.err)
	}
	return whileLocked(ctx, func() error {
		call, err := db.commits.submit(ctx, set)
		if err != nil {
			return err
		}
		<-call.done // Whatever becomes of ctx: an answer that we did not wait for would make the commit unknown.
		return call.err
	})
}

type commitCall = groupCall[*rowSet, struct{}]

func (db *DB) commitTogether(ctx context.Context, calls []*commitCall) {
	const wariness = 10 * time.Second // Reading the versions first pays only while changes do collide.
	if time.Since(time.Unix(0, db.lastConflict.Load())) < wariness {
		db.save(ctx, db.withoutStale(ctx, calls))
	} else {
		db.save(ctx, calls)
	}
	for _, call := range calls {
		if errors.Is(call.err, ports.ErrConflict) {
			db.lastConflict.Store(time.Now().UnixNano())
		}
		if errors.Is(call.err, ports.ErrConflict) && db.locked.stop(call.in) { // It gave way to a change that was not made.
			call.err = errLocked
		}
	}
}

func updatedBy(calls []*commitCall) (ids []operation.ID) {
	for _, call := range calls {
		ids = slices.AppendSeq(ids, maps.Keys(call.in.versions))
	}
	return ids
}

// withoutStale turns away the changes that would fail the others. It only saves work: save_changes checks again.
func (db *DB) withoutStale(ctx context.Context, calls []*commitCall) (fresh []*commitCall) {
	ids := updatedBy(calls)
	if len(calls) == 1 || len(ids) == 0 {
		return calls
	}
	found, err := rows[operationRow](ctx, db.loads, lookUp("id, version", "id", "uuid"), pq.Array(ids))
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

// save makes the changes as one. If PostgreSQL turns that down, each half is tried alone, to find whose fault it was.
func (db *DB) save(ctx context.Context, calls []*commitCall) {
	calls = slices.DeleteFunc(slices.Clone(calls), func(call *commitCall) bool {
		if db.locked.stop(call.in) {
			call.err = errLocked
		}
		return call.err != nil
	})
	if len(calls) == 0 {
		return
	}
	args := make([]any, sections)
	for section := range args {
		var rows [][]byte
		for _, call := range calls {
			rows = append(rows, call.in.rows[section]...)
		}
		switch {
		case len(rows) == 0:
		case section >= updatedStates:
			args[section] = bytes.Join(rows, []byte("\n")) // json.Marshal writes none.
		default:
			args[section] = slices.Concat([]byte("["), bytes.Join(rows, []byte(",")), []byte("]"))
		}
	}
	err := db.write(ctx, db.writes, "SELECT save_changes($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11, $12, $13)", append(args, notAfter)...)
	if errors.Is(err, errLocked) && db.findLocked(ctx, calls) {
		db.save(ctx, calls)
		return
	}
	if half := len(calls) / 2; half > 0 && err != nil && !concernsAll(err) {
		db.save(ctx, calls[:half])
		db.save(ctx, calls[half:])
		return
	}
	for _, call := range calls {
		call.err = err
	}
}
