package midazsim

import (
	"cmp"
	"fmt"
	"io"
	"net/http"
	"slices"
	"strconv"
	"time"

	"github.com/shopspring/decimal"
)

// guardTime is both the default life of a key and the life of the lock on a hold.
const guardTime = 300 * time.Second

const (
	pending  = "PENDING"
	approved = "APPROVED"
	canceled = "CANCELED"
)

// Leg is one account's share of a transaction.
type Leg struct {
	Alias  string
	Amount decimal.Decimal
}

type transaction struct {
	id, parent, status                string
	amount                            decimal.Decimal
	from, to                          []Leg
	hold, reverted, routed, backdated bool
	// An empty transaction has a record, and has moved nothing. An unservable one fails any list that meets it.
	empty, unservable bool
	// routes has the id on the transaction, and then that on each leg.
	routes             []string
	operations, latest []*operation
	// writtenAt is when a half-written transaction is repaired. A forgotten one moved money, and has no record.
	writtenAt               time.Time
	lostMetadata, forgotten bool
	metadata                map[string]any
	createdAt               time.Time
	lockedUntil             time.Time
	// commits and cancels count what really happened to the balances, whatever status says.
	commits, cancels int
}

type idempotencyKey struct {
	expires time.Time
	// answer is nil if the first call failed halfway.
	answer *transactionView
}

func (s *Simulator) routeTransactions() {
	s.routeBook("POST /transactions/json", func(b *Book, r *http.Request) answer {
		body, _ := io.ReadAll(r.Body) // A cut body fails as bad JSON.
		t, refused := readOrder(body)
		switch {
		case t == nil:
			return refused
		case t.from[0].Alias == s.behaviour.Spare:
			return b.create(t, r, None)
		}
		return s.misbehave(Create, r, func(fault Fault) answer { return b.create(t, r, fault) })
	})
	for _, call := range []Call{Commit, Cancel} {
		s.routeBook("POST /transactions/{id}/"+string(call), func(b *Book, r *http.Request) answer {
			return s.misbehave(call, r, func(fault Fault) answer { return b.closeHold(r.PathValue("id"), call, fault) })
		})
	}
	s.routeBook("POST /transactions/{id}/revert", (*Book).revert)
	s.routeBook("GET /transactions/{id}", (*Book).readTransaction)
	s.routeBook("GET /transactions", (*Book).listTransactions)
}

// create never compares the body with the key. Without a key, the content is the key.
func (b *Book) create(t *transaction, r *http.Request, fault Fault) answer {
	now, name := b.sim.now(), r.Header.Get("X-Idempotency")
	if name == "" {
		name = fmt.Sprint(t.hold, t.from, t.to, t.metadata)
	}
	if key := b.keys[name]; key != nil && now.Before(key.expires) {
		if key.answer == nil {
			return refusal(http.StatusConflict, "0084", "Duplicate Idempotency Key")
		}
		return answer{Status: http.StatusCreated, Body: key.answer}
	}
	if fault == Refuse {
		return errNotAllowed
	}
	if refused := b.check(t, now); refused.Status != 0 {
		return refused
	}
	seconds, _ := strconv.Atoi(r.Header.Get("X-Ttl")) // Anything but whole seconds means the default, in silence.
	key := &idempotencyKey{expires: now.Add(cmp.Or(time.Duration(max(seconds, 0))*time.Second, guardTime))}
	if fault == KeyTaken || fault == EmptyRecord || fault == CrossedAnswer {
		b.keys[name] = key
		return b.moveNothing(t, key, fault)
	}
	b.post(t, fault)
	if fault == Forget {
		return unhandled(http.StatusInternalServerError)
	}
	b.keys[name] = key
	if fault == HalfApply || fault == Crash {
		return errHalfDone
	}
	key.answer = new(t.view(t.latest))
	if !t.hold {
		key.answer.Status.Code = "CREATED"
	}
	return answer{Status: http.StatusCreated, Body: key.answer}
}

// moveNothing is a create that ends with its key taken, and the balances as they were.
func (b *Book) moveNothing(t *transaction, key *idempotencyKey, fault Fault) answer {
	if fault == CrossedAnswer {
		key.answer = new(b.anotherAnswer(t))
		return answer{Status: http.StatusCreated, Body: key.answer}
	}
	if fault == EmptyRecord {
		t.empty, t.unservable = true, b.sim.behaviour.Unservable
		b.post(t, fault)
	}
	return unhandled(http.StatusInternalServerError)
}

// anotherAnswer is what the latest request but t's was told. In a new book it is another system's transaction.
func (b *Book) anotherAnswer(t *transaction) transactionView {
	for _, other := range slices.Backward(b.inOrder) {
		if other != t && len(other.latest) > 0 {
			return other.view(other.latest)
		}
	}
	return transactionView{ID: newID(), Status: status{"CREATED"}, Amount: t.amount, CreatedAt: b.sim.now()}
}

// lacksRoutes reports whether a ledger that validates routes would refuse the transaction.
func (b *Book) lacksRoutes(t *transaction) bool {
	unknown := func(id string) bool { return b.routes[id] == nil }
	return b.settings.Accounting.ValidateRoutes && (len(t.routes) == 0 || slices.ContainsFunc(t.routes, unknown))
}

// check ignores an account's blocked flag and status, as Midaz does.
func (b *Book) check(t *transaction, now time.Time) answer {
	t.routed = b.settings.Accounting.ValidateRoutes
	if b.lacksRoutes(t) {
		return errNoRoute
	}
	for _, l := range slices.Concat(t.from, t.to) {
		if b.byAlias[l.Alias] == nil {
			return refusal(http.StatusUnprocessableEntity, "0019", "Account Ineligibility Error")
		}
	}
	if slices.ContainsFunc(t.to, func(l Leg) bool { return !b.byAlias[l.Alias].obeyed(now).AllowReceiving }) {
		return errNotAllowed
	}
	taken := map[string]decimal.Decimal{}
	for _, l := range t.from {
		source := b.byAlias[l.Alias]
		taken[l.Alias] = taken[l.Alias].Add(l.Amount)
		switch {
		case !source.obeyed(now).AllowSending:
			return errNotAllowed
		case l.Alias == external && t.hold:
			return refusal(http.StatusUnprocessableEntity, "0098", "Invalid Pending Transaction")
		case l.Alias != external && taken[l.Alias].GreaterThan(source.balance.Available) && !source.balance.Settings.AllowOverdraft:
			return refusal(http.StatusUnprocessableEntity, "0018", "Insufficient Funds Error")
		}
	}
	return answer{}
}

func (b *Book) post(t *transaction, fault Fault) {
	t.id, t.status = newID(), approved
	if t.createdAt.IsZero() {
		t.createdAt = b.sim.now()
	}
	if t.lostMetadata, t.forgotten = fault == HalfApply, fault == Forget; t.hold {
		t.status = pending
	}
	if fault == HalfApply || fault == Crash {
		t.writtenAt = b.sim.now().Add(repairDelay)
	}
	if !t.empty {
		b.run(t, Create, fault)
	}
	if b.inOrder = append(b.inOrder, t); t.forgotten {
		return
	}
	b.transactions[t.id] = t
	for name, value := range t.metadata {
		if text, isText := value.(string); isText && !t.lostMetadata {
			b.byMetadata[[2]string{name, text}] = append(b.byMetadata[[2]string{name, text}], t)
		}
	}
}

// closeHold is guarded only by the stored status and a lock. If the status was not written, it applies again once the lock is gone.
func (b *Book) closeHold(id string, call Call, fault Fault) answer {
	t, now := b.transactions[id], b.sim.now()
	switch {
	case t == nil:
		return errNoEntity
	case t.status != pending || now.Before(t.lockedUntil):
		return errNotPending
	case fault == Refuse:
		return errNotAllowed
	}
	if b.lacksRoutes(t) {
		return errNoRoute
	}
	status, count := approved, &t.commits
	if call == Cancel {
		status, count = canceled, &t.cancels
	}
	if fault == CrossedAnswer {
		return answer{Status: http.StatusCreated, Body: b.anotherAnswer(t)}
	}
	if fault == EmptyRecord {
		t.status = status
	}
	if fault == KeyTaken || fault == EmptyRecord {
		t.lockedUntil = now.Add(guardTime)
		return unhandled(http.StatusInternalServerError)
	}
	t.routed = b.settings.Accounting.ValidateRoutes // The setting of the moment decides which operations are listed.
	b.run(t, call, fault)
	if fault == Forget { // It drops its lock too.
		return unhandled(http.StatusInternalServerError)
	}
	t.empty = false
	*count++
	if t.lockedUntil = now.Add(guardTime); fault == HalfApply {
		return errHalfDone
	}
	if t.status = status; fault == Crash {
		return errHalfDone
	}
	return answer{Status: http.StatusCreated, Body: t.view(t.latest)}
}

// revert shares create's keys, so without one it replays the reversal of any look-alike.
func (b *Book) revert(r *http.Request) answer {
	t := b.transactions[r.PathValue("id")]
	switch {
	case t == nil || t.status != approved:
		return errNotPending
	case t.reverted:
		return refusal(http.StatusBadRequest, "0087", "Transaction Revert already exist")
	case t.parent != "":
		return refusal(http.StatusBadRequest, "0088", "Transaction is already a reversal")
	}
	reversal := &transaction{parent: t.id, amount: t.amount, from: t.to, to: t.from, metadata: t.metadata}
	result := b.create(reversal, r, None)
	t.reverted = reversal.id != ""
	return result
}
