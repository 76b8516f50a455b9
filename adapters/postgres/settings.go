package postgres

import (
	"context"
	"database/sql"
	"encoding/json"
	"errors"
	"fmt"

	"devolve/domain/access"
	"devolve/domain/cashin"
	"devolve/domain/ledger"
	"devolve/domain/operation"
	"devolve/domain/pix"
	"devolve/domain/webhook"
	"devolve/ports"
)

// documents runs a query whose one column is the JSON of a T.
func documents[T any](ctx context.Context, p *pool, query string, args ...any) ([]T, error) {
	found, err := rows[[]byte](ctx, p, query, args...)
	values := make([]T, len(found))
	for i, encoded := range found {
		if err := json.Unmarshal(encoded, &values[i]); err != nil {
			return nil, fmt.Errorf("read %T: %w", values[i], err)
		}
	}
	return values, err
}

// saveDocument gives the statement the key as $1, the document as $2, and then the other arguments.
func (db *DB) saveDocument(ctx context.Context, statement, key string, d document, others ...any) error {
	encoded, err := json.Marshal(d)
	if err != nil {
		return fmt.Errorf("encode %T: %w", d.value, err)
	}
	args := append([]any{key, string(encoded)}, others...)
	return whileLocked(ctx, func() error { return db.write(ctx, db.writes, statement, args...) })
}

// delete waits for the standby even if there is nothing to delete, since an earlier delete may not have reached it.
func (db *DB) delete(ctx context.Context, statement string, key any) error {
	return whileLocked(ctx, func() error {
		return db.write(ctx, db.writes, "WITH acknowledged AS (INSERT INTO acknowledgements DEFAULT VALUES) "+statement, key)
	})
}

// Client implements ports.Settings.
func (db *DB) Client(ctx context.Context, id operation.ID) (access.Client, error) {
	return only(documents[access.Client](ctx, db.loads, "SELECT state FROM clients WHERE id = $1", id))
}

// Clients implements ports.Settings.
func (db *DB) Clients(ctx context.Context) ([]access.Client, error) {
	return documents[access.Client](ctx, db.searches, "SELECT state FROM clients ORDER BY id")
}

// ClientsOf implements ports.AccountClients.
func (db *DB) ClientsOf(ctx context.Context, account ledger.AccountID) ([]access.Client, error) {
	return documents[access.Client](ctx, db.loads, "SELECT state FROM clients WHERE state->>'account' = $1 ORDER BY id", account)
}

// SaveClient implements ports.Settings. A rotation that raced a revocation does not undo it.
func (db *DB) SaveClient(ctx context.Context, client access.Client) error {
	return db.saveDocument(ctx, `INSERT INTO clients AS c VALUES ($1, $2) ON CONFLICT (id) DO UPDATE
		SET state = CASE WHEN c.state->>'revokedAt' IS NULL THEN excluded.state ELSE c.state END`, string(client.ID), clientDocument(client))
}

// UpdateClient implements ports.ClientUpdates. Each change replaces the secret or revokes the client, so those two serve as its version.
func (db *DB) UpdateClient(ctx context.Context, read, changed access.Client) error {
	const statement = `UPDATE clients SET state = $2
		WHERE id = $1 AND decode(state->>'secretHash', 'base64') = $3 AND (state->>'revokedAt' IS NULL) = $4`
	err := db.saveDocument(ctx, statement, string(read.ID), clientDocument(changed), read.SecretHash, read.Active())
	if errors.Is(err, ports.ErrNotFound) {
		return ports.ErrConflict
	}
	return err
}

func clientDocument(client access.Client) document {
	if client.RotatedAt.IsZero() {
		return document{client, 1}
	}
	return document{client, clientFormat}
}

// Fee implements ports.Settings.
func (db *DB) Fee(ctx context.Context, account ledger.AccountID) (cashin.Fee, error) {
	return only(documents[cashin.Fee](ctx, db.loads, "SELECT state FROM fees WHERE account_id = $1", account))
}

// SaveFee implements ports.Settings.
func (db *DB) SaveFee(ctx context.Context, account ledger.AccountID, fee cashin.Fee) error {
	return db.saveDocument(ctx, "INSERT INTO fees VALUES ($1, $2) ON CONFLICT (account_id) DO UPDATE SET state = excluded.state", string(account), document{fee, feeFormat})
}

// DeleteFee implements ports.Settings.
func (db *DB) DeleteFee(ctx context.Context, account ledger.AccountID) error {
	return db.delete(ctx, "DELETE FROM fees WHERE account_id = $1", account)
}

// Key implements ports.Settings.
func (db *DB) Key(ctx context.Context, key pix.Key) (ledger.KeyEntry, error) {
	return only(documents[ledger.KeyEntry](ctx, db.loads, "SELECT state FROM pix_keys WHERE key = $1", key))
}

// Keys implements ports.Settings.
func (db *DB) Keys(ctx context.Context, account ledger.AccountID, offset, limit int) ([]ledger.KeyEntry, error) {
	return db.FindKeys(ctx, ports.KeyFilter{Account: account, Offset: offset, Limit: limit})
}

var keyPatterns = map[pix.KeyType]string{
	pix.KeyEmail: "@", pix.KeyPhone: `^\+\d+$`, pix.KeyCPF: `^\d{11}$`, pix.KeyCNPJ: `^[0-9A-Z]{14}$`, pix.KeyRandom: `^[0-9a-f-]{36}$`,
}

// FindKeys implements ports.KeySearch.
func (db *DB) FindKeys(ctx context.Context, filter ports.KeyFilter) (keys []ledger.KeyEntry, err error) {
	var s statement
	s.write("SELECT state FROM pix_keys WHERE true")
	s.whereIfSet("account_id = ?", filter.Account)
	s.whereIfSet("key = ?", filter.Key)
	s.whereIfSet("key ~ ?", keyPatterns[filter.Type])
	s.write(" ORDER BY key OFFSET ? LIMIT ?", filter.Offset, filter.Limit)
	return documents[ledger.KeyEntry](ctx, db.searches, s.text.String(), s.args...)
}

// DeleteKey implements ports.Settings.
func (db *DB) DeleteKey(ctx context.Context, key pix.Key) error {
	return db.delete(ctx, "DELETE FROM pix_keys WHERE key = $1", key)
}

type endpointRow struct {
	place
	ID      operation.ID
	Account sql.Null[ledger.AccountID]
	State   []byte
}

const (
	endpointColumns = "id, account_id AS account, state"
	endpointsQuery  = "SELECT place, " + endpointColumns + ` FROM unnest((SELECT $1::uuid[])) WITH ORDINALITY wanted (value, place),
		LATERAL (SELECT * FROM endpoints WHERE account_id = value OR account_id IS NULL OFFSET 0) e ORDER BY place, id`
)

// Endpoint implements ports.Settings.
func (db *DB) Endpoint(ctx context.Context, id operation.ID) (webhook.Endpoint, error) {
	return only(endpoints(rows[endpointRow](ctx, db.loads, "SELECT "+endpointColumns+" FROM endpoints WHERE id = $1", id)))
}

// Endpoints implements ports.Settings.
func (db *DB) Endpoints(ctx context.Context, account ledger.AccountID) ([]webhook.Endpoint, error) {
	if account == "" {
		return endpoints(rows[endpointRow](ctx, db.searches, "SELECT "+endpointColumns+" FROM endpoints ORDER BY id"))
	}
	id, err := operation.ParseID(string(account))
	if err != nil { // PostgreSQL would fail the whole group.
		return nil, fmt.Errorf("the account's id %s", err.Error())
	}
	return endpoints(db.endpointsOf.do(ctx, []string{string(id)}))
}

// endpoints gives a stand-in for a damaged one, which would otherwise fail every commit that announces something.
func endpoints(found []endpointRow, err error) ([]webhook.Endpoint, error) {
	all := make([]webhook.Endpoint, len(found))
	for i, row := range found {
		if json.Unmarshal(row.State, &all[i]) != nil || all[i].ID != row.ID {
			all[i] = webhook.UnreadableEndpoint(row.ID, row.Account.V)
		}
	}
	return all, err
}

// DeleteEndpoint implements ports.Settings.
func (db *DB) DeleteEndpoint(ctx context.Context, id operation.ID) error {
	return db.delete(ctx, "DELETE FROM endpoints WHERE id = $1", id)
}
