package engine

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

// Forever is the life of keys that the client chose as ids.
const Forever = 200 * 365 * 24 * time.Hour

// unansweredKeyLife is the least that a key lasts until its request has an answer. A client that is told
// to repeat a request must not find that its key ran out during the outage.
const unansweredKeyLife = 24 * time.Hour

// Idempotency makes repeats of a request give its first answer. Without a Key, each request stands alone.
type Idempotency struct {
	Key string
	TTL time.Duration
}

// Scope is where an idempotency key is unique. It is stored with the key.
type Scope string

// AccountScope is the scope of the keys that a client sends in a header.
func AccountScope(caller access.Caller) Scope { return "account:" + Scope(caller.Account) }

// Answer is a use case's result, and whether it is that of an earlier, equal request.
type Answer[T any] struct {
	Value    T
	Replayed bool
}

// Unconfirmed is a request without an idempotency key that may have made something. A repeat could make a second.
type Unconfirmed struct {
	// ID is what to look up: an operation's id, an endpoint's, or a Pix key.
	ID    string
	cause error
}

func (u *Unconfirmed) Error() string { return "it may have been made: " + u.cause.Error() }

// Unwrap gives a ports.ErrCommitUnknown.
func (u *Unconfirmed) Unwrap() error { return u.cause }

var errDuplicateUnderWay = fault.New(fault.InProgress, "a request with the same idempotency key is under way; try again in a moment")

// Idempotent runs create, unless an equal request with that key came first. create must claim the key in its commit.
// The JSON of the parsed request is what is compared, so renaming one of its fields would break the replay of stored keys.
func Idempotent[T, Request any](
	ctx context.Context, e *Engine, scope Scope, idem Idempotency, request Request, create func(*IdempotencyKey[T]) (T, error),
) (answer Answer[T], err error) {
	key := &IdempotencyKey[T]{}
	if idem.Key == "" {
		err = e.RetryWhileBusy(ctx, func() error {
			answer.Value, err = create(key)
			return err
		})
		if errors.Is(err, ports.ErrCommitUnknown) {
			err = &Unconfirmed{key.creates, err}
		}
		return answer, err
	}
	encoded, err := json.Marshal(request)
	if err != nil {
		return answer, fmt.Errorf("fingerprint request: %w", err)
	}
	fingerprint := sha256.Sum256(encoded)
	key.record = ports.Receipt{ReceiptKey: ports.ReceiptKey{Scope: string(scope), Key: idem.Key}, Fingerprint: fingerprint[:]}

	err = e.RetryWhileBusy(ctx, func() error {
		answer, err = key.replayOrCreate(ctx, e, idem.TTL, create)
		return err
	})
	if errors.Is(err, errDuplicateUnderWay) { // If the duplicate is stuck on the database, say so.
		err = cmp.Or(e.AwaitPendingCommits(ctx), err)
	}
	return answer, err
}

// IdempotencyKey ties a request's key to the commit that creates something. The zero one stands for no key, and stores nothing.
type IdempotencyKey[T any] struct {
	record  ports.Receipt
	creates string
}

func (k *IdempotencyKey[T]) replayOrCreate(
	ctx context.Context, e *Engine, ttl time.Duration, create func(*IdempotencyKey[T]) (T, error),
) (Answer[T], error) {
	if answer, err := k.replay(ctx, e); !errors.Is(err, ports.ErrNotFound) {
		return answer, err
	}
	now := e.Now()
	k.record.ClaimedAt, k.record.ExpiresAt = now, now.Add(max(ttl, unansweredKeyLife))
	value, err := create(k)
	if err == nil && ttl < unansweredKeyLife {
		k.record.ExpiresAt = now.Add(ttl)
		_ = e.ports.Store.Commit(ctx, ports.Change{Amend: &k.record}) // If it fails, the key only lasts longer.
	}
	if fault.From(err) == nil && !errors.Is(err, ports.ErrReceiptTaken) {
		return Answer[T]{Value: value}, err
	}
	// A duplicate may have won meanwhile, and be the very reason for this refusal. Or its commit may still be waiting.
	if err := e.AwaitPendingCommits(ctx); err != nil {
		return Answer[T]{}, err
	}
	if answer, err := k.replay(ctx, e); !errors.Is(err, ports.ErrNotFound) {
		return answer, err
	}
	if errors.Is(err, ports.ErrReceiptTaken) {
		err = errDuplicateUnderWay
	}
	return Answer[T]{Value: value}, err
}

// replay commits too, since the first answer may be visible and yet unknown to the standby.
func (k *IdempotencyKey[T]) replay(ctx context.Context, e *Engine) (answer Answer[T], err error) {
	err = e.Transact(ctx, func(u *UnitOfWork) error {
		stored, err := e.ports.Store.Receipt(ctx, k.record.ReceiptKey, u.Now)
		switch {
		case err != nil:
			return err
		case !bytes.Equal(stored.Fingerprint, k.record.Fingerprint):
			return fault.New(fault.IdempotencyKeyReused, "%s was already used for a different request", k.record.Key)
		case u.Now.Before(stored.PendingUntil):
			return errDuplicateUnderWay
		}
		u.requireOrigin(stored.Origin)
		answer = Answer[T]{Replayed: true}
		return json.Unmarshal(stored.Answer, &answer.Value)
	})
	return answer, err
}

// Claim takes the key in u's commit, with the answer that repeats will get. id names what the commit creates.
func (k *IdempotencyKey[T]) Claim(u *UnitOfWork, id string, answer T) error {
	return k.ClaimPending(u, id, answer, time.Time{})
}

// ClaimPending is Claim for an answer that Amend or Free will follow. If neither does, it stands from that time on.
func (k *IdempotencyKey[T]) ClaimPending(u *UnitOfWork, id string, answer T, until time.Time) (err error) {
	k.creates = id
	u.change.Claim, err = k.recordOf(answer, until)
	return err
}

// Amend replaces a pending answer with the final one.
func (k *IdempotencyKey[T]) Amend(u *UnitOfWork, answer T) (err error) {
	u.change.Amend, err = k.recordOf(answer, time.Time{})
	return err
}

// Free gives a pending key up, because its request was refused.
func (k *IdempotencyKey[T]) Free(u *UnitOfWork) {
	if k.record.Key != "" {
		u.change.Amend = new(k.record)
		u.change.Amend.ExpiresAt = time.Unix(0, 0).UTC()
	}
}

func (k *IdempotencyKey[T]) recordOf(answer T, pendingUntil time.Time) (record *ports.Receipt, err error) {
	if k.record.Key != "" {
		record = new(k.record)
		record.PendingUntil = pendingUntil
		record.Answer, err = json.Marshal(answer)
	}
	return record, err
}
