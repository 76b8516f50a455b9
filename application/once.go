package application

import (
	"bytes"
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"time"

	"devolve/domain/access"
	"devolve/domain/fault"
	"devolve/ports"
)

// forever is the life of keys that the client chose as ids.
const forever = 200 * 365 * 24 * time.Hour

// Idempotency makes repeats of a request give its first answer. Without a Key, each request stands alone.
type Idempotency struct {
	Key string
	TTL time.Duration
	// scope is where the key is unique.
	scope string
}

func (i Idempotency) of(caller access.Caller) Idempotency {
	i.scope = "account:" + string(caller.Account)
	return i
}

// Answer is a use case's result, and whether it is that of an earlier, equal request.
type Answer[T any] struct {
	Value    T
	Replayed bool
}

// receipt ties an idempotency key to the commit that creates something. Without a key it only notes what that is.
type receipt[T any] struct {
	ports.Receipt
	creates string
}

// once runs create, unless an equal request with that key came first. create must claim the receipt in its commit.
// The parsed request is what is compared, so the way that its body was saved does not matter.
func once[T, Request any](
	ctx context.Context, a *App, idem Idempotency, request Request, create func(*receipt[T]) (T, error),
) (answer Answer[T], err error) {
	r := &receipt[T]{}
	if idem.Key == "" {
		err = a.patiently(ctx, func() error {
			answer.Value, err = create(r)
			return err
		})
		if errors.Is(err, ports.ErrCommitUnknown) {
			err = &Unconfirmed{r.creates, err}
		}
		return answer, err
	}
	encoded, err := json.Marshal(request)
	if err != nil {
		return answer, fmt.Errorf("fingerprint request: %w", err)
	}
	fingerprint := sha256.Sum256(encoded)
	r.ReceiptKey, r.Fingerprint = ports.ReceiptKey{Scope: idem.scope, Key: idem.Key}, fingerprint[:]
	err = a.patiently(ctx, func() error {
		if answer, err = r.replay(ctx, a); !errors.Is(err, ports.ErrNotFound) {
			return err
		}
		now := a.Now()
		r.ClaimedAt, r.ExpiresAt = now, now.Add(idem.TTL)
		value, err := create(r)
		if answer.Value = value; fault.From(err) == nil && !errors.Is(err, ports.ErrReceiptTaken) {
			return err
		}
		// A twin request may have won meanwhile, and be the very reason for this refusal. Or its commit may still be waiting.
		if err := a.awaitEarlierCommits(ctx); err != nil {
			return err
		}
		if twin, replayErr := r.replay(ctx, a); !errors.Is(replayErr, ports.ErrNotFound) {
			answer = twin
			return replayErr
		}
		if errors.Is(err, ports.ErrReceiptTaken) {
			return errTwinUnderWay
		}
		return err
	})
	if errors.Is(err, errTwinUnderWay) { // If the twin is stuck on the database, say so.
		err = cmp.Or(a.awaitEarlierCommits(ctx), err)
	}
	return answer, err
}

var errTwinUnderWay = fault.New(fault.InProgress, "a request with the same idempotency key is under way; try again in a moment")

// replay commits too, since the first answer may be visible and yet unknown to the standby.
func (r *receipt[T]) replay(ctx context.Context, a *App) (answer Answer[T], err error) {
	err = a.transact(ctx, func(u *unit) error {
		stored, err := a.ports.Store.Receipt(ctx, r.ReceiptKey, u.now)
		switch {
		case err != nil:
			return err
		case !bytes.Equal(stored.Fingerprint, r.Fingerprint):
			return fault.New(fault.IdempotencyKeyReused, "%s was already used for a different request", r.Key)
		case u.now.Before(stored.PendingUntil):
			return errTwinUnderWay
		}
		u.restOn(stored.Origin)
		answer = Answer[T]{Replayed: true}
		return json.Unmarshal(stored.Answer, &answer.Value)
	})
	return answer, err
}

// claim takes the key in u's commit, with the answer that repeats will get. id names what the commit creates.
func (r *receipt[T]) claim(u *unit, id string, answer T) error {
	return r.reserve(u, id, answer, time.Time{})
}

// reserve is claim for an answer that amend or free will follow. If neither does, it stands from that time on.
func (r *receipt[T]) reserve(u *unit, id string, answer T, until time.Time) (err error) {
	r.creates = id
	u.change.Claim, err = r.with(answer, until)
	return err
}

func (r *receipt[T]) amend(u *unit, answer T) (err error) {
	u.change.Amend, err = r.with(answer, time.Time{})
	return err
}

func (r *receipt[T]) free(u *unit) {
	if r.Key != "" {
		u.change.Amend = new(r.Receipt)
		u.change.Amend.ExpiresAt = time.Unix(0, 0).UTC()
	}
}

func (r *receipt[T]) with(answer T, pendingUntil time.Time) (stored *ports.Receipt, err error) {
	if r.Key != "" {
		stored = new(r.Receipt)
		stored.PendingUntil = pendingUntil
		stored.Answer, err = json.Marshal(answer)
	}
	return stored, err
}
