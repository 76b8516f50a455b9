-- +goose Up

SET LOCAL lock_timeout = '500ms';

-- The second guard of the refund cap also counts a cashout that gives a Pix back in a refund's place. A later hop's payment is no refund.
CREATE FUNCTION gives_back(payout operations) RETURNS boolean LANGUAGE sql IMMUTABLE AS $$
    SELECT payout.kind = 'cashout' AND payout.parent_id IS NOT NULL AND payout.state->'payment'->>'purpose' IS DISTINCT FROM 'IPRT'
$$;

CREATE TRIGGER payment_back_made AFTER INSERT ON operations
    FOR EACH ROW WHEN (NEW.kind = 'cashout' AND NEW.parent_id IS NOT NULL AND gives_back(NEW)) EXECUTE FUNCTION total_refunds();
CREATE TRIGGER payment_back_changed AFTER UPDATE ON operations
    FOR EACH ROW WHEN (NEW.kind = 'cashout' AND NEW.parent_id IS NOT NULL AND gives_back(NEW) AND (NEW.amount <> OLD.amount
        OR (NEW.status IN ('FAILED', 'REFUSED')) <> (OLD.status IN ('FAILED', 'REFUSED'))))
    EXECUTE FUNCTION total_refunds();

-- Saves wait while this runs, so it reads only the index that the previous migration made for it.
INSERT INTO refund_totals AS t
SELECT o.parent_id, received.amount, least(sum(o.amount), received.amount)
FROM operations o JOIN operations received ON received.id = o.parent_id
WHERE o.kind = 'cashout' AND o.parent_id IS NOT NULL AND o.status <> 'REFUSED' AND o.status <> 'FAILED' AND gives_back(o)
GROUP BY o.parent_id, received.amount
ON CONFLICT (cashin_id) DO UPDATE SET refunded = least(t.refunded + excluded.refunded, t.received);

-- An agreed in-house recovery had no next step. It now warns before its money is freed.
UPDATE operations SET due_at = (state->>'refundBy')::timestamptz - interval '24 hours'
WHERE kind = 'funds_recovery' AND status = 'analysed' AND due_at IS NULL AND attention IS NULL;
