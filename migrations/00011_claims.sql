-- +goose NO TRANSACTION
-- +goose Up

-- MED reads the payouts of a Pix that are under way or its own, and never the customer's finished refunds, of which there may be thousands.
DROP INDEX CONCURRENTLY IF EXISTS operations_in_dispute;
CREATE INDEX CONCURRENTLY operations_in_dispute ON operations (kind, parent_id)
    WHERE kind IN ('refund', 'cashout') AND parent_id IS NOT NULL AND status <> 'REFUSED' AND (kind = 'cashout' OR status IN ('PENDING', 'PROCESSING') OR due_at IS NOT NULL OR attention IS NOT NULL
        OR state->'payment'->>'reason' IN ('FR01', 'BE08') OR state->>'answers' IS NOT NULL OR state->>'undoes' IS NOT NULL);

-- A key's collections go when it is deleted, and are never paid to the key's next owner.
DROP INDEX CONCURRENTLY IF EXISTS operations_of_key;
CREATE INDEX CONCURRENTLY operations_of_key ON operations ((state->'payee'->>'key'), (state->'details'->>'txid')) WHERE kind = 'collection';
