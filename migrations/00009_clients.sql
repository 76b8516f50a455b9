-- +goose NO TRANSACTION
-- +goose Up

-- An account lists its collections, and the webhooks that its own endpoints were sent.
DROP INDEX CONCURRENTLY IF EXISTS operations_unlisted;
CREATE INDEX CONCURRENTLY operations_unlisted ON operations (account_id, kind, created_at, id)
    WHERE kind IN ('collection', 'delivery') AND account_id IS NOT NULL;
