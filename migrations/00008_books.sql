-- +goose Up

SET LOCAL lock_timeout = '500ms';

-- What has passed through each clearing account. Saves only append, so no two contend; housekeeping folds the rows into one.
CREATE TABLE clearing_changes (
    alias     text COLLATE "C" NOT NULL,
    committed bigint NOT NULL,
    batched   bigint NOT NULL,
    batches   bigint NOT NULL
) WITH (autovacuum_vacuum_scale_factor = 0, autovacuum_vacuum_threshold = 10000);

-- +goose StatementBegin
CREATE FUNCTION note_clearing() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    IF TG_OP = 'INSERT' THEN
        INSERT INTO clearing_changes VALUES (NEW.state->>'alias', 0, NEW.amount, 1);
    ELSIF NEW.state->>'inClearing' IS NOT NULL AND (OLD.status <> 'COMPLETED' OR OLD.state->>'inClearing' IS NULL) THEN
        INSERT INTO clearing_changes VALUES (NEW.state->>'inClearing', NEW.amount, 0, 0);
    END IF;
    RETURN NULL;
END $$;
-- +goose StatementEnd

CREATE TRIGGER batch_made AFTER INSERT ON operations
    FOR EACH ROW WHEN (NEW.kind = 'clearing_batch') EXECUTE FUNCTION note_clearing();
-- The test of the version leaves out a state that is mended by hand.
CREATE TRIGGER hold_committed AFTER UPDATE ON operations
    FOR EACH ROW WHEN (NEW.status = 'COMPLETED' AND NEW.kind IN ('refund', 'cashout') AND NEW.format > 1 AND NEW.version > OLD.version)
    EXECUTE FUNCTION note_clearing();

-- The second guard of the refund cap also counts what another system refunded of an imported Pix.
-- +goose StatementBegin
CREATE FUNCTION total_refunded_elsewhere() RETURNS trigger LANGUAGE plpgsql AS $$
DECLARE
    change bigint := 100 * (coalesce((NEW.state->'refunded'->>'elsewhere')::numeric, 0) - coalesce((OLD.state->'refunded'->>'elsewhere')::numeric, 0));
BEGIN
    IF change <> 0 THEN
        INSERT INTO refund_totals AS t VALUES (NEW.id, NEW.amount, change) ON CONFLICT (cashin_id) DO UPDATE SET refunded = t.refunded + change;
    END IF;
    RETURN NULL;
END $$;
-- +goose StatementEnd

CREATE TRIGGER refunded_elsewhere AFTER INSERT OR UPDATE ON operations
    FOR EACH ROW WHEN (NEW.kind = 'cashin' AND NEW.format > 1) EXECUTE FUNCTION total_refunded_elsewhere();
