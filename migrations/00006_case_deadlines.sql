-- +goose Up

-- An open case could be left with no next step. It now has one, at its deadline.
UPDATE operations SET due_at = (state->>'dueAt')::timestamptz
WHERE kind IN ('infraction_report', 'refund_request') AND listed AND status IN ('open', 'acknowledged') AND due_at IS NULL
    AND NOT state::jsonb @> '{"flags": [{"reason": "MED_CASE_OVERDUE"}]}';
