package midazsim

import (
	"net/http"
	"slices"
	"time"

	"github.com/shopspring/decimal"
)

// repairDelay is how long the half-hourly job takes to write a record that was left half-written.
const repairDelay = 31 * time.Minute

// position is a balance at one version.
type position struct {
	Available decimal.Decimal `json:"available"`
	OnHold    decimal.Decimal `json:"onHold"`
	Version   int             `json:"version"`
}

// operation is the record of one change to one balance.
type operation struct {
	ID          string `json:"id"`
	Transaction string `json:"transactionId"`
	Type        string `json:"type"`
	Alias       string `json:"accountAlias"`
	Amount      struct {
		Value decimal.Decimal `json:"value"`
	} `json:"amount"`
	BalanceKey string    `json:"balanceKey"`
	Before     position  `json:"balance"`
	After      position  `json:"balanceAfter"`
	CreatedAt  time.Time `json:"createdAt"`
	UpdatedAt  time.Time `json:"updatedAt"`

	writtenAt time.Time
}

// change is what one type of operation does to each of its legs' accounts.
type change struct {
	kind              string
	legs              []Leg
	available, onHold int64
}

// changesOf lists what the call does. A routed hold takes two operations for what a plain one does in one.
func (t *transaction) changesOf(call Call) []change {
	credit := change{"CREDIT", t.to, +1, 0}
	switch {
	case !t.hold:
		return []change{{"DEBIT", t.from, -1, 0}, credit}
	case t.routed:
		return map[Call][]change{
			Create: {{"DEBIT", t.from, -1, 0}, {"ON_HOLD", t.from, 0, +1}},
			Commit: {{"ON_HOLD", t.from, 0, -1}, credit},
			Cancel: {{"RELEASE", t.from, 0, -1}, {"CREDIT", t.from, +1, 0}},
		}[call]
	}
	return map[Call][]change{
		Create: {{"ON_HOLD", t.from, -1, +1}}, Commit: {{"DEBIT", t.from, 0, -1}, credit}, Cancel: {{"RELEASE", t.from, +1, -1}},
	}[call]
}

// apply runs the balance script once. It gives the operations, which are not on record until they are written.
func (b *Book) apply(t *transaction, changes []change) (made []*operation) {
	now := b.sim.now()
	for _, c := range changes {
		for _, l := range c.legs {
			if l.Amount.IsZero() {
				continue
			}
			a, available := b.byAlias[l.Alias], l.Amount.Mul(decimal.NewFromInt(c.available))
			if l.Alias == external { // It goes up as money comes in.
				available = available.Neg()
			}
			o := &operation{ID: newID(), Transaction: t.id, Type: c.kind, Alias: l.Alias, BalanceKey: "default", Before: a.balance.position}
			o.Amount.Value, o.CreatedAt, o.UpdatedAt = l.Amount, now, now
			if t.backdated {
				o.CreatedAt = t.createdAt
			}
			o.After = position{o.Before.Available.Add(available), o.Before.OnHold.Add(l.Amount.Mul(decimal.NewFromInt(c.onHold))), o.Before.Version + 1}
			a.balance.position, a.cached, a.usedAt, made = o.After, a.obeyed(now), now, append(made, o)
		}
	}
	return made
}

// run applies a call as that fault has it, and writes what it leaves on record.
func (b *Book) run(t *transaction, call Call, fault Fault) {
	changes := t.changesOf(call)
	if call == Cancel { // Midaz credits @external/BRL as if the hold had been committed, and records nothing of it.
		defer b.apply(t, []change{{"", slices.DeleteFunc(slices.Clone(t.to), func(l Leg) bool { return l.Alias != external }), +1, 0}})
	}
	if fault == ApplyTwice || fault == Forget {
		b.apply(t, changes)
		b.surplus = append(b.surplus, changes)
	}
	if fault == Forget {
		return
	}
	made := b.apply(t, changes)
	if fault == HalfApply && call != Create {
		return
	}
	b.write(made, t.writtenAt)
	slices.Reverse(made) // Their order is not the request's.
	t.latest, t.operations = made, append(t.operations, made...)
}

func (b *Book) write(operations []*operation, at time.Time) {
	for _, o := range operations {
		o.writtenAt, b.byAlias[o.Alias].operations = at, append(b.byAlias[o.Alias].operations, o)
	}
}

func (b *Book) listOperations(a *account, r *http.Request) answer {
	if a == nil {
		return errNoEntity
	}
	now := b.sim.now()
	found, refused := pageOf(a.operations, r, b.sim, func(o *operation) (string, time.Time, bool) { return o.ID, o.CreatedAt, !now.Before(o.writtenAt) })
	if refused.Status != 0 {
		return refused
	}
	return ok(found)
}
