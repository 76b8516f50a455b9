-- +goose Up

-- One row for each aggregate. state is the aggregate; the other columns are what it is found by.
CREATE TABLE operations (
    id            uuid PRIMARY KEY,
    number        bigint GENERATED ALWAYS AS IDENTITY,
    kind          text COLLATE "C" NOT NULL,
    version       integer NOT NULL,
    account_id    uuid,
    parent_id     uuid,
    end_to_end_id text COLLATE "C",
    external_id   text COLLATE "C",
    reference     text COLLATE "C",
    status        text COLLATE "C" NOT NULL,
    listed        boolean NOT NULL,
    amount        bigint NOT NULL,
    attention     text,
    due_at        timestamptz,
    received_at   timestamptz,
    created_at    timestamptz NOT NULL,
    updated_at    timestamptz NOT NULL,
    state         json NOT NULL
) WITH (
    -- Rows are rewritten several times in their first second: compressing them would cost more than it saves.
    toast_tuple_target = 8160,
    -- The default waits for a share of the table, which grows while the rows that change do not.
    autovacuum_vacuum_scale_factor = 0, autovacuum_vacuum_threshold = 200000
);

CREATE UNIQUE INDEX operations_external ON operations (external_id, kind) WHERE external_id IS NOT NULL;
CREATE UNIQUE INDEX operations_children ON operations (parent_id, kind, reference) WHERE parent_id IS NOT NULL;
CREATE INDEX operations_pix ON operations (end_to_end_id) WHERE end_to_end_id IS NOT NULL;
CREATE INDEX operations_created ON operations (kind, created_at, id);
CREATE INDEX operations_updated ON operations (kind, updated_at, id) WHERE kind <> 'delivery';
CREATE INDEX operations_of_account ON operations (account_id, kind, created_at, id) WHERE listed;
CREATE INDEX operations_received ON operations (account_id, received_at, id) WHERE received_at IS NOT NULL;
CREATE INDEX operations_failed ON operations (kind, created_at, id) WHERE status IN ('FAILED', 'ERROR');
CREATE INDEX operations_due ON operations ((kind = 'delivery'), due_at) WHERE due_at IS NOT NULL;
CREATE INDEX operations_blocking ON operations (account_id) WHERE kind = 'block' AND due_at IS NOT NULL;
CREATE INDEX operations_flagged ON operations (created_at) WHERE attention IS NOT NULL;
-- Clients' own names for things. A refund without one goes by its compact id, which the primary key finds.
CREATE INDEX operations_reference ON operations (reference) WHERE reference <> replace(id::text, '-', '');

-- One row for each save that recorded something.
CREATE TABLE history (
    operation_id uuid NOT NULL,
    version      integer NOT NULL,
    actor        text,
    entries      json NOT NULL,
    PRIMARY KEY (operation_id, version)
);

-- The second guard of the refund cap. The database keeps this sum itself, whatever the application believes.
CREATE TABLE refund_totals (
    cashin_id uuid PRIMARY KEY,
    received  bigint NOT NULL,
    refunded  bigint NOT NULL,
    CONSTRAINT refunds_within_pix CHECK (refunded <= received)
) WITH (fillfactor = 70);

-- +goose StatementBegin
CREATE FUNCTION total_refunds() RETURNS trigger LANGUAGE plpgsql AS $$
DECLARE
    change bigint := CASE WHEN NEW.status IN ('FAILED', 'REFUSED') THEN 0 ELSE NEW.amount END
                   - CASE WHEN TG_OP = 'INSERT' OR OLD.status IN ('FAILED', 'REFUSED') THEN 0 ELSE OLD.amount END;
BEGIN
    INSERT INTO refund_totals AS t
    VALUES (NEW.parent_id, (SELECT amount FROM operations WHERE id = NEW.parent_id), change)
    ON CONFLICT (cashin_id) DO UPDATE SET refunded = t.refunded + change;
    RETURN NULL;
END $$;
-- +goose StatementEnd

CREATE TRIGGER refund_made AFTER INSERT ON operations
    FOR EACH ROW WHEN (NEW.kind = 'refund') EXECUTE FUNCTION total_refunds();
CREATE TRIGGER refund_changed AFTER UPDATE ON operations
    FOR EACH ROW WHEN (NEW.kind = 'refund' AND (NEW.amount <> OLD.amount
        OR (NEW.status IN ('FAILED', 'REFUSED')) <> (OLD.status IN ('FAILED', 'REFUSED'))))
    EXECUTE FUNCTION total_refunds();

-- Totals of listed operations, so that lists and charts never count rows. Saves only append
-- to tally_changes, which no two of them contend for; housekeeping folds it into the other two.
CREATE TABLE tally_changes (
    hour       timestamptz NOT NULL,
    kind       text COLLATE "C" NOT NULL,
    account_id uuid,
    status     text COLLATE "C" NOT NULL,
    count      bigint NOT NULL,
    amount     bigint NOT NULL
);

CREATE TABLE hourly_tallies (
    hour   timestamptz,
    kind   text COLLATE "C",
    status text COLLATE "C",
    count  bigint NOT NULL,
    amount bigint NOT NULL,
    PRIMARY KEY (hour, kind, status)
);

CREATE TABLE account_tallies (
    account_id uuid,
    kind       text COLLATE "C",
    status     text COLLATE "C",
    count      bigint NOT NULL,
    PRIMARY KEY (account_id, kind, status)
);

-- +goose StatementBegin
CREATE FUNCTION tally() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    IF TG_OP = 'UPDATE' AND OLD.listed THEN
        INSERT INTO tally_changes
        VALUES (date_trunc('hour', OLD.created_at, 'UTC'), OLD.kind, OLD.account_id, OLD.status, -1, -OLD.amount);
    END IF;
    IF NEW.listed THEN
        INSERT INTO tally_changes
        VALUES (date_trunc('hour', NEW.created_at, 'UTC'), NEW.kind, NEW.account_id, NEW.status, 1, NEW.amount);
    END IF;
    RETURN NULL;
END $$;
-- +goose StatementEnd

CREATE TRIGGER tally_new AFTER INSERT ON operations
    FOR EACH ROW WHEN (NEW.listed) EXECUTE FUNCTION tally();
CREATE TRIGGER tally_changed AFTER UPDATE ON operations
    FOR EACH ROW WHEN (NEW.listed <> OLD.listed OR NEW.listed AND (NEW.status <> OLD.status OR NEW.account_id IS DISTINCT FROM OLD.account_id))
    EXECUTE FUNCTION tally();

-- Idempotency keys, with the first answer to each.
CREATE TABLE receipts (
    scope         text COLLATE "C",
    key           text COLLATE "C",
    fingerprint   bytea NOT NULL,
    answer        json NOT NULL,
    claimed_at    timestamptz NOT NULL,
    pending_until timestamptz,
    expires_at    timestamptz NOT NULL,
    PRIMARY KEY (scope, key)
) WITH (toast_tuple_target = 8160);
CREATE INDEX receipts_expiry ON receipts (expires_at);
