-- +goose NO TRANSACTION
-- +goose Up

-- Indexes are built while the table is in use. A build that was interrupted leaves an invalid one, which is dropped first.

DROP INDEX CONCURRENTLY IF EXISTS operations_txid;
CREATE INDEX CONCURRENTLY operations_txid ON operations (account_id, (state->'payment'->>'txid'), received_at, id)
    WHERE received_at IS NOT NULL AND state->'payment'->>'txid' IS NOT NULL;

DROP INDEX CONCURRENTLY IF EXISTS operations_payer;
CREATE INDEX CONCURRENTLY operations_payer ON operations (account_id, (state->'payment'->'payer'->>'document'), received_at, id)
    WHERE received_at IS NOT NULL;

-- Asking what is still under way must not walk through all that has ended.
DROP INDEX CONCURRENTLY IF EXISTS operations_under_way;
CREATE INDEX CONCURRENTLY operations_under_way ON operations (kind, created_at, id)
    WHERE listed AND status IN ('PENDING', 'PROCESSING', 'open', 'acknowledged');

DROP INDEX CONCURRENTLY IF EXISTS clients_of_account;
CREATE INDEX CONCURRENTLY clients_of_account ON clients ((state->>'account'));
