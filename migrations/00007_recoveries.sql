-- +goose NO TRANSACTION
-- +goose Up

-- BTG's news of a funds recovery names none of its cases.
DROP INDEX CONCURRENTLY IF EXISTS operations_of_recovery;
CREATE INDEX CONCURRENTLY operations_of_recovery ON operations ((state->>'recoveryProviderId'))
    WHERE kind IN ('infraction_report', 'refund_request');

-- Every Pix asks whether its customer has a fraud marker.
DROP INDEX CONCURRENTLY IF EXISTS operations_marking;
CREATE INDEX CONCURRENTLY operations_marking ON operations (reference) WHERE kind = 'fraud_marker' AND status = 'registered';

-- A case that is open, or keeps money blocked, is now polled, and an in-house claim lapses.
UPDATE operations SET due_at = updated_at
WHERE kind IN ('infraction_report', 'refund_request') AND listed
    AND (status IN ('open', 'acknowledged') OR state->>'claiming' = 'true');
