-- +goose Up

-- commit_changes writes any number of changes in one round trip, or none of them. Each argument is a JSON list of rows, or NULL.
-- Its plans are kept, and must stay index lookups however small the tables were when they were made.
-- +goose StatementBegin
CREATE FUNCTION commit_changes(updated json, inserted json, entries json, claimed json, amended json, keys json, hooks json)
RETURNS void LANGUAGE plpgsql SET enable_seqscan = off SET enable_hashjoin = off SET enable_mergejoin = off AS $$
DECLARE
    expected integer;
    touched  integer;
BEGIN
    IF updated IS NOT NULL THEN
        -- Rows are locked in one order, so that two commits cannot wait for each other.
        WITH given AS MATERIALIZED (SELECT * FROM json_populate_recordset(NULL::operations, updated) ORDER BY id),
        saved AS (
            UPDATE operations o
            SET (version, account_id, parent_id, external_id, reference, status, listed, amount, attention, due_at, received_at, updated_at, state)
              = (g.version, g.account_id, g.parent_id, g.external_id, g.reference, g.status, g.listed, g.amount, g.attention, g.due_at, g.received_at, g.updated_at, g.state)
            FROM given g WHERE o.id = g.id AND o.version = g.version - 1 RETURNING 1)
        SELECT (SELECT count(*) FROM given), (SELECT count(*) FROM saved) INTO expected, touched;
        IF touched <> expected THEN
            RAISE EXCEPTION 'an operation was saved by someone else' USING ERRCODE = 'serialization_failure';
        END IF;
    END IF;
    IF claimed IS NOT NULL THEN
        -- An expired key is taken over. A live one gets a NULL, which fails the commit.
        INSERT INTO receipts AS r SELECT * FROM json_populate_recordset(NULL::receipts, claimed)
        ON CONFLICT (scope, key) DO UPDATE
        SET (fingerprint, answer, claimed_at, pending_until, expires_at) = (CASE WHEN r.expires_at <= excluded.claimed_at THEN excluded.fingerprint END,
            excluded.answer, excluded.claimed_at, excluded.pending_until, excluded.expires_at);
    END IF;
    IF inserted IS NOT NULL THEN
        INSERT INTO operations (id, kind, version, account_id, parent_id, end_to_end_id, external_id, reference, status, listed, amount,
            attention, due_at, received_at, created_at, updated_at, state)
        SELECT id, kind, version, account_id, parent_id, end_to_end_id, external_id, reference, status, listed, amount,
            attention, due_at, received_at, created_at, updated_at, state
        FROM json_populate_recordset(NULL::operations, inserted);
    END IF;
    IF entries IS NOT NULL THEN
        INSERT INTO history SELECT * FROM json_populate_recordset(NULL::history, entries);
    END IF;
    IF amended IS NOT NULL THEN
        -- claimed_at tells a request's own receipt from a later one that took the key over.
        UPDATE receipts r SET (answer, pending_until, expires_at) = (coalesce(g.answer, r.answer), NULL, g.expires_at)
        FROM json_populate_recordset(NULL::receipts, amended) g WHERE (r.scope, r.key, r.claimed_at) = (g.scope, g.key, g.claimed_at);
    END IF;
    IF keys IS NOT NULL THEN
        INSERT INTO pix_keys SELECT * FROM json_populate_recordset(NULL::pix_keys, keys);
    END IF;
    IF hooks IS NOT NULL THEN
        -- A key's new callback keeps the old one's id and secret, so undelivered events follow it.
        INSERT INTO endpoints AS e SELECT * FROM json_populate_recordset(NULL::endpoints, hooks)
        ON CONFLICT (pix_key) DO UPDATE
        SET state = (excluded.state::jsonb || jsonb_build_object('id', e.id, 'secret', e.state->'secret'))::json;
    END IF;
END $$;
-- +goose StatementEnd

-- Only a plain index scan marks the dead entries that every finished step leaves, so that the next sweep skips them.
-- +goose StatementBegin
CREATE FUNCTION overdue(deliveries boolean, moment timestamptz, most integer)
RETURNS SETOF uuid LANGUAGE sql STABLE SET enable_seqscan = off SET enable_bitmapscan = off AS $$
    SELECT id FROM operations WHERE (kind = 'delivery') = deliveries AND due_at <= moment ORDER BY due_at LIMIT most
$$;
-- +goose StatementEnd
