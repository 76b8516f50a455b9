package chaos

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/tidwall/gjson"

	"devolve/adapters/sandbox/btgsim"
	"devolve/adapters/sandbox/midazsim"
	"devolve/application"
	"devolve/domain/call"
	"devolve/domain/ledger"
	"devolve/domain/med"
	"devolve/domain/operation"
	"devolve/domain/payout"
	"devolve/domain/pix"
	"devolve/domain/webhook"
	"devolve/ports"
)

// errDied is the panic of a process that is killed where it stands.
var errDied = errors.New("died")

// straggler is a request that we have given up on, and that has yet to arrive.
type straggler struct {
	by     time.Time
	arrive func()
}

// longestTransit is just inside what the ledger's rules allow for.
const longestTransit = 35 * time.Second

// perilous surrounds a remote call with deaths, and with whatever else the system does meanwhile.
func perilous[T any](r *run, name string, do func() T) T {
	r.maybeDie("before " + name)
	r.meanwhile(false)
	result := do()
	r.maybeDie("after " + name)
	r.meanwhile(true)
	return result
}

// unreliable is a call that changes something, on a bad network.
func unreliable[T any](r *run, name string, do func(context.Context) call.Result[T]) call.Result[T] {
	return perilous(r, name, func() call.Result[T] {
		ctx := context.Background()
		switch {
		case r.strikes(3, name+" never leaves"):
			return call.Result[T]{Outcome: call.NotSent, Detail: "refused"}
		case r.strikes(4, name+" arrives late"):
			r.stragglers = append(r.stragglers, straggler{r.Clock.Now().Add(longestTransit), func() { do(ctx) }})
			return call.Result[T]{Outcome: call.Unknown, Detail: "timeout"}
		case r.strikes(3, name+" arrives twice"):
			do(ctx)
			// The copy meets no fault: we see one answer to one send, and must be able to trust a refusal.
			r.faulty = false
			defer func() { r.faulty = true }()
		}
		return do(ctx)
	})
}

type faultyLedger struct {
	ports.Ledger
	r *run
}

func (r *run) upsetMidaz(on string) {
	faults := []midazsim.Fault{
		midazsim.LoseAnswer, midazsim.Refuse, midazsim.Down, midazsim.KeyTaken, midazsim.EmptyRecord, midazsim.CrossedAnswer, midazsim.Crash,
	}
	// A half-applied close leaves a gap for ever, which would merge with a double's.
	if on == "create" || !r.doubles {
		faults = append(faults, midazsim.HalfApply)
	}
	fault, doubling := pick(r, faults), pick(r, []midazsim.Fault{midazsim.ApplyTwice, midazsim.Forget})
	behaviour := midazsim.Behaviour{Times: 1, Unservable: r.unservable}
	switch {
	case r.strikes(16, "Midaz "+on+" "+string(fault)):
		behaviour.Fault = fault
	case r.doubles && r.strikes(4, "Midaz "+on+" "+string(doubling)):
		behaviour.Fault = doubling
	}
	r.Midaz.Behave(behaviour)
}

func (l faultyLedger) Post(_ context.Context, m ledger.Movement) call.Result[ledger.Transaction] {
	return unreliable(l.r, "create", func(ctx context.Context) call.Result[ledger.Transaction] {
		l.r.upsetMidaz("create")
		defer l.r.correctDoubles()
		return l.Ledger.Post(ctx, m)
	})
}

type faultyHolds struct {
	ports.Holds
	r *run
}

func (h faultyHolds) FinishHold(_ context.Context, id ledger.TransactionID, to ledger.Status) call.Result[ledger.Transaction] {
	return unreliable(h.r, "close", func(ctx context.Context) call.Result[ledger.Transaction] {
		h.r.upsetMidaz("close")
		defer h.r.correctDoubles()
		return h.Holds.FinishHold(ctx, id, to)
	})
}

// double is what Midaz itself has moved on one account once too often.
type double struct {
	alias  ledger.Alias
	amount pix.Amount
}

// correctDoubles books the correction at once, so that the other invariants can still be audited. The gap in the chain stays.
func (r *run) correctDoubles() {
	for _, leg := range r.Book.CorrectSurplus() {
		r.doubled = append(r.doubled, double{ledger.Alias(leg.Alias), total([]midazsim.Leg{leg})})
	}
}

func (l faultyLedger) Search(ctx context.Context, key ledger.Key) ([]ledger.Transaction, error) {
	l.r.Midaz.Behave(midazsim.Behaviour{SearchDown: l.r.strikes(10, "Midaz search down")})
	return l.Ledger.Search(ctx, key)
}

type faultyDirectory struct {
	ports.Directory
	r *run
}

func (d faultyDirectory) Account(ctx context.Context, id ledger.AccountID) (account ledger.Account, err error) {
	if d.r.strikes(4, "Midaz reads down") {
		return account, ports.ErrUnavailable
	}
	err = perilous(d.r, "account read", func() error {
		account, err = d.Directory.Account(ctx, id)
		return err
	})
	return account, err
}

type faultyProvider struct {
	ports.Provider
	r *run
}

func (p faultyProvider) misbehave() {
	behaviour := pick(p.r, []btgsim.Behaviour{btgsim.Reject, btgsim.Hold, btgsim.Mute, btgsim.Blind, btgsim.Lose, btgsim.Lose, btgsim.Refuse})
	if !p.r.strikes(35, "BTG "+string(behaviour)) {
		behaviour = btgsim.Confirm
	}
	p.r.BTG.Behave(behaviour)
}

func (p faultyProvider) Send(ctx context.Context, payment pix.Payment) call.Result[pix.Record] {
	ops, _ := p.r.store.Named(ctx, string(payment.ID))
	for _, op := range ops {
		if payer, ok := op.(application.Payer); ok && payer.Outgoing().Progress().Verdict == payout.Unpaid {
			p.r.t.Errorf("invariant 3: %s was sent after the decision to release its hold", payment.ID)
		}
	}
	return unreliable(p.r, "send", func(ctx context.Context) call.Result[pix.Record] {
		p.misbehave()
		return p.Provider.Send(ctx, payment)
	})
}

func (p faultyProvider) Query(ctx context.Context, payment pix.Payment) (record pix.Record, err error) {
	if p.r.strikes(10, "BTG query down") {
		return record, ports.ErrUnavailable
	}
	err = perilous(p.r, "query", func() error {
		record, err = p.Provider.Query(ctx, payment)
		return err
	})
	return record, err
}

func (p faultyProvider) SubmitReport(_ context.Context, filing ports.Filing) call.Result[pix.Record] {
	return unreliable(p.r, "report", func(ctx context.Context) call.Result[pix.Record] {
		p.misbehave()
		return p.Provider.SubmitReport(ctx, filing)
	})
}

func (p faultyProvider) TellInfraction(_ context.Context, s med.InfractionState, to operation.Status) call.Result[med.ProviderID] {
	return unreliable(p.r, "tell", func(ctx context.Context) call.Result[med.ProviderID] { return p.Provider.TellInfraction(ctx, s, to) })
}

func (p faultyProvider) TellRequest(_ context.Context, s med.RequestState, to operation.Status) call.Result[med.ProviderID] {
	return unreliable(p.r, "tell", func(ctx context.Context) call.Result[med.ProviderID] { return p.Provider.TellRequest(ctx, s, to) })
}

// flakyReceiver is the clients' endpoint.
type flakyReceiver struct {
	ports.Courier
	r *run
}

func (c flakyReceiver) Deliver(_ context.Context, _ webhook.Endpoint, d webhook.DeliveryState) (call.Outcome, string) {
	return perilous(c.r, "webhook", func() call.Outcome {
		if c.r.strikes(15, "endpoint down") {
			return call.Unknown
		}
		c.r.sawWebhook(string(d.Subject), gjson.GetBytes(d.Body, "type").String(), gjson.GetBytes(d.Body, "id").String())
		return call.Done
	}), "test"
}

// faultyStore dies around commits, loses their answers, lets others commit first, and sees every status that is ever saved.
type faultyStore struct {
	ports.Store
	r *run
}

func (s faultyStore) Commit(ctx context.Context, change ports.Change) error {
	if rival := s.r.beforeCommit; rival != nil {
		s.r.beforeCommit = nil
		rival()
		s.r.beforeCommit = rival
	}
	s.r.maybeDie("before commit")
	s.r.meanwhile(false)
	switch {
	case s.r.strikes(1, "commit never leaves"):
		return ports.ErrUnavailable
	case s.r.strikes(1, "commit's answer lost, not applied"):
		return ports.ErrCommitUnknown
	}
	if err := s.Store.Commit(ctx, change); err != nil {
		return err
	}
	for _, op := range change.Operations {
		head, summary := op.Head(), op.Summary()
		if was, final := s.r.final[head.ID]; final && was != summary.Status {
			s.r.t.Errorf("invariant 4: %s went from %s to %s", head.ID, was, summary.Status)
		}
		if slices.ContainsFunc(head.Journal(), func(e operation.Entry) bool { return e.Event == "answered" }) {
			s.r.answeredAt[head.ID] = len(s.r.Book.Entries())
		}
		if summary.Listed && slices.Contains([]operation.Status{operation.Completed, operation.Failed}, summary.Status) {
			s.r.final[head.ID] = summary.Status
		}
	}
	if s.r.strikes(2, "commit's answer lost, applied") {
		for _, op := range change.Operations {
			s.r.unacknowledged[op.Head().ID] = true
		}
		return ports.ErrCommitUnknown
	}
	clear(s.r.unacknowledged) // The standby has this commit, and so all before it.
	s.r.maybeDie("after commit")
	return nil
}

// lostQueue loses every task. Its process has a worker free about half of the time.
type lostQueue struct{ r *run }

func (lostQueue) Nudge(ports.Lane, operation.ID) {}

func (q lostQueue) Reserve(ports.Lane, ports.Share) ports.Worker {
	if q.r.faulty && q.r.chance(50) {
		return q
	}
	return nil
}

func (lostQueue) Dismiss() {}

func (q lostQueue) Run(_ operation.ID, step ports.HandedStep) {
	r, claimed := q.r, q.r.Clock.Now()
	r.handed = append(r.handed, func() {
		if r.Clock.Now().Sub(claimed) < time.Second { // A real worker starts at once, or has died.
			r.struck["a step handed over"]++
			r.tolerate(step(r.ctx, "", func() {}))
		}
	})
}

func (r *run) runHanded() {
	for len(r.handed) > 0 {
		survive(take(r, &r.handed))
	}
}
