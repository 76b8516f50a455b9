// Package postgres is the only truth: it keeps operations, their history, and settings.
package postgres

import (
	"context"
	"errors"
	"math/rand/v2"
	"sync/atomic"
	"time"

	"devolve/adapters/internal/share"
	"devolve/domain/ledger"
)

// DB implements ports.Store, ports.Schedule, ports.Settings, ports.AccountClients and ports.Statistics.
type DB struct {
	servers *servers
	// Money waits only on writes and loads. Lists and statistics use searches, and housekeeping chores.
	writes, loads, searches, chores, probes *pool
	searchers                               *share.Limit[ledger.AccountID]

	commits                           group[*rowSet, struct{}]
	byID, byName, blocksOf, markersOn group[[]string, []operationRow]
	receipts                          group[[]string, []receiptRow]
	endpointsOf                       group[[]string, []endpointRow]
	lastConflict                      atomic.Int64
	locked                            lockedRows
	health                            health
	close                             context.CancelFunc
}

// Open does not connect yet. The connections are divided among five kinds of work, each of which gets at least one.
func Open(url string, maxConnections int) (*DB, error) {
	const (
		short, long = 4 * time.Second, 20 * time.Second
		// A commit carries many parties' changes, so it must not wait for one party's row.
		briefly = 50 * time.Millisecond
	)
	s, err := newServers(url)
	if err != nil {
		return nil, err
	}
	searches := max(1, maxConnections/4)
	writes := max(1, (maxConnections-searches-2)/2)
	loads := max(1, maxConnections-searches-2-writes)
	life, cancel := context.WithCancel(context.Background())
	db := &DB{
		servers:  s,
		writes:   newPool(s, limits{writes, short, briefly}),
		loads:    newPool(s, limits{connections: loads, statement: short}),
		searches: newPool(s, limits{connections: searches, statement: long}),
		chores:   newPool(s, limits{1, long, time.Second}),
		probes:   newPool(s, limits{1, short, time.Second}),

		searchers: share.NewLimit[ledger.AccountID](searches / 2), health: health{lock: rand.Int64()}, close: cancel,
	}
	db.commits = newGroup(newLine(life), db.commitTogether)
	reads := newLine(life)
	db.byID, db.byName = db.lookUpGroup(reads, "id", "uuid"), db.lookUpGroup(reads, "external_id", "text")
	db.blocksOf = db.lookUpGroup(reads, "kind = 'block' AND due_at IS NOT NULL AND account_id", "uuid")
	db.markersOn = db.lookUpGroup(reads, "kind = 'fraud_marker' AND status = 'registered' AND reference", "text")
	db.receipts, db.endpointsOf = rowGroup[receiptRow](reads, db.loads, receiptsQuery), rowGroup[endpointRow](reads, db.loads, endpointsQuery)
	return db, nil
}

// Close ends all connections.
func (db *DB) Close() (err error) {
	db.close()
	for _, p := range []*pool{db.writes, db.loads, db.searches, db.chores, db.probes} {
		err = errors.Join(err, p.db.Close())
	}
	return err
}
