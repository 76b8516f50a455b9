-- +goose Up

-- Copies of an earlier release keep working meanwhile, and must not queue behind a lock that we only wait for. `migrate` tries again.
SET LOCAL lock_timeout = '500ms';

-- format is the version of the stored format in which the row's state is written.
ALTER TABLE operations ADD COLUMN format smallint NOT NULL DEFAULT 1;

-- A binary drops the fields that it does not know, so it must not save over what a later one wrote.
-- +goose StatementBegin
CREATE FUNCTION refuse_older_format() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    RAISE EXCEPTION 'a later version of Devolve saved this row of %, and this version would lose part of it', TG_TABLE_NAME
        USING ERRCODE = 'object_not_in_prerequisite_state';
END $$;
-- +goose StatementEnd

-- Settings are replaced whole, so their format is inside their state.
CREATE FUNCTION format_of(state json) RETURNS integer LANGUAGE sql IMMUTABLE AS $$
    SELECT coalesce((state->>'storedFormat')::integer, 1)
$$;

-- A trigger before the update would lock each row first, at the price of a record in the WAL.
CREATE TRIGGER format_kept AFTER UPDATE ON operations
    FOR EACH ROW WHEN (NEW.format < OLD.format) EXECUTE FUNCTION refuse_older_format();
CREATE TRIGGER format_kept BEFORE UPDATE ON clients
    FOR EACH ROW WHEN (format_of(NEW.state) < format_of(OLD.state)) EXECUTE FUNCTION refuse_older_format();
CREATE TRIGGER format_kept BEFORE UPDATE ON fees
    FOR EACH ROW WHEN (format_of(NEW.state) < format_of(OLD.state)) EXECUTE FUNCTION refuse_older_format();
CREATE TRIGGER format_kept BEFORE UPDATE ON endpoints
    FOR EACH ROW WHEN (format_of(NEW.state) < format_of(OLD.state)) EXECUTE FUNCTION refuse_older_format();

-- PostgreSQL waits for the standby only if a commit wrote something. One that has nothing else to write adds a row here.
CREATE TABLE acknowledgements (at timestamptz NOT NULL DEFAULT now());

-- origin tells this run of the server from any other, such as the primary that it took over from.
CREATE FUNCTION origin() RETURNS bigint LANGUAGE sql STABLE AS $$
    SELECT (date_part('epoch', pg_postmaster_start_time()) * 1000000)::bigint
$$;

-- save_changes writes any number of changes in one round trip, or none of them. Each JSON argument is a list, or NULL.
-- Each text has a line of JSON for each row of its list. Binaries of format 1 give none, and have that column inside the row.
-- Its plans are kept, and must stay index lookups however small the tables were when they were made.
-- +goose StatementBegin
CREATE FUNCTION save_changes(
    updated json, inserted json, entries json, claimed json, amended json, keys json, hooks json, origins json,
    updated_states text, inserted_states text, claimed_answers text, amended_answers text, not_after timestamptz)
RETURNS void LANGUAGE plpgsql SET enable_seqscan = off SET enable_hashjoin = off SET enable_mergejoin = off AS $$
DECLARE
    expected integer;
    touched  integer;
BEGIN
    -- A failover may have lost what was read before it, and a version can then come round again with another state.
    IF origins IS NOT NULL AND NOT origins::jsonb <@ jsonb_build_array(origin()) THEN
        RAISE EXCEPTION 'the change rests on what another server showed' USING ERRCODE = 'serialization_failure';
    END IF;

    IF updated IS NOT NULL THEN
        -- Rows are locked in one order, so that two commits cannot wait for each other.
        WITH given AS MATERIALIZED (
            SELECT * FROM ROWS FROM (json_populate_recordset(NULL::operations, updated), unnest(string_to_array(updated_states, E'\n'))) g ORDER BY id),
        saved AS (
            UPDATE operations o
            SET (version, account_id, parent_id, external_id, reference, status, listed, amount, attention, due_at, received_at, updated_at, state, format)
              = (g.version, g.account_id, g.parent_id, g.external_id, g.reference, g.status, g.listed, g.amount, g.attention, g.due_at, g.received_at,
                 g.updated_at, coalesce(g.unnest::json, g.state), coalesce(g.format, 1))
            FROM given g WHERE o.id = g.id AND o.version = g.version - 1 RETURNING 1)
        SELECT (SELECT count(*) FROM given), (SELECT count(*) FROM saved) INTO expected, touched;
        IF touched <> expected THEN
            RAISE EXCEPTION 'an operation was saved by someone else' USING ERRCODE = 'serialization_failure';
        END IF;
    END IF;

    IF claimed IS NOT NULL THEN
        -- An expired key is taken over. A live one gets a NULL, which fails the commit.
        INSERT INTO receipts AS r SELECT scope, key, fingerprint, coalesce(unnest::json, answer), claimed_at, pending_until, expires_at
        FROM ROWS FROM (json_populate_recordset(NULL::receipts, claimed), unnest(string_to_array(claimed_answers, E'\n'))) g
        ON CONFLICT (scope, key) DO UPDATE
        SET (fingerprint, answer, claimed_at, pending_until, expires_at) = (CASE WHEN r.expires_at <= excluded.claimed_at THEN excluded.fingerprint END,
            excluded.answer, excluded.claimed_at, excluded.pending_until, excluded.expires_at);
    END IF;

    IF inserted IS NOT NULL THEN
        INSERT INTO operations (id, kind, version, account_id, parent_id, end_to_end_id, external_id, reference, status, listed, amount,
            attention, due_at, received_at, created_at, updated_at, state, format)
        SELECT id, kind, version, account_id, parent_id, end_to_end_id, external_id, reference, status, listed, amount,
            attention, due_at, received_at, created_at, updated_at, coalesce(unnest::json, state), coalesce(format, 1)
        FROM ROWS FROM (json_populate_recordset(NULL::operations, inserted), unnest(string_to_array(inserted_states, E'\n'))) g;
    END IF;

    IF entries IS NOT NULL THEN
        INSERT INTO history SELECT * FROM json_populate_recordset(NULL::history, entries);
    END IF;

    IF amended IS NOT NULL THEN
        -- claimed_at tells a request's own receipt from a later one that took the key over.
        UPDATE receipts r SET (answer, pending_until, expires_at) = (coalesce(nullif(g.unnest, 'null')::json, g.answer, r.answer), NULL, g.expires_at)
        FROM ROWS FROM (json_populate_recordset(NULL::receipts, amended), unnest(string_to_array(amended_answers, E'\n'))) g
        WHERE (r.scope, r.key, r.claimed_at) = (g.scope, g.key, g.claimed_at);
    END IF;

    IF keys IS NOT NULL THEN
        INSERT INTO pix_keys SELECT * FROM json_populate_recordset(NULL::pix_keys, keys);
    END IF;

    IF hooks IS NOT NULL THEN
        WITH given AS MATERIALIZED (SELECT * FROM json_to_recordset(hooks) AS g (id uuid, state json, replaces text) WHERE replaces IS NOT NULL),
        saved AS (UPDATE endpoints e SET state = g.state FROM given g WHERE e.id = g.id AND e.state->>'secret' = g.replaces RETURNING 1)
        SELECT (SELECT count(*) FROM given), (SELECT count(*) FROM saved) INTO expected, touched;
        IF touched <> expected THEN
            RAISE EXCEPTION 'an endpoint was changed by someone else' USING ERRCODE = 'serialization_failure';
        END IF;

        -- A key's new callback keeps the old one's id and secret, so undelivered events follow it.
        INSERT INTO endpoints AS e SELECT id, account_id, pix_key, state
        FROM json_to_recordset(hooks) AS g (id uuid, account_id uuid, pix_key text, state json, replaces text) WHERE replaces IS NULL
        ON CONFLICT (pix_key) DO UPDATE
        SET state = (excluded.state::jsonb || jsonb_build_object('id', e.id, 'secret', e.state->'secret'))::json;
    END IF;

    IF pg_current_xact_id_if_assigned() IS NULL THEN
        INSERT INTO acknowledgements DEFAULT VALUES;
    END IF;

    -- The sender has given up by now, and may have told its client that there is no such operation.
    IF clock_timestamp() > not_after THEN
        RAISE EXCEPTION 'the change arrived too late' USING ERRCODE = 'query_canceled';
    END IF;
END $$;
-- +goose StatementEnd

-- due walks through the overdue operations that a binary of that format can work on.
-- Only a plain index scan marks the dead entries that every finished step leaves, so that the next sweep skips them.
-- +goose StatementBegin
CREATE FUNCTION due(deliveries boolean, after_at timestamptz, after_id uuid, moment timestamptz, known_format integer, most integer)
RETURNS TABLE (at timestamptz, id uuid) LANGUAGE sql STABLE SET enable_seqscan = off SET enable_bitmapscan = off AS $$
    SELECT due_at, id FROM operations
    WHERE (kind = 'delivery') = deliveries AND due_at BETWEEN after_at AND moment AND (due_at > after_at OR id > after_id) AND format <= known_format
    ORDER BY due_at, id LIMIT most
$$;
-- +goose StatementEnd

-- These two are what binaries of format 1 call.
CREATE OR REPLACE FUNCTION commit_changes(updated json, inserted json, entries json, claimed json, amended json, keys json, hooks json)
RETURNS void LANGUAGE sql AS $$ SELECT save_changes(updated, inserted, entries, claimed, amended, keys, hooks, NULL, NULL, NULL, NULL, NULL, NULL) $$;

CREATE OR REPLACE FUNCTION overdue(deliveries boolean, moment timestamptz, most integer)
RETURNS SETOF uuid LANGUAGE sql STABLE AS $$ SELECT id FROM due(deliveries, '-infinity', NULL, moment, 1, most) $$;
