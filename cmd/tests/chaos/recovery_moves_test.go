package chaos

import (
	"context"
	"slices"
	"time"

	"github.com/stretchr/testify/require"

	"devolve/adapters/sandbox"
	"devolve/adapters/sandbox/btgsim"
	"devolve/adapters/sandbox/midazsim"
	"devolve/application"
	"devolve/domain/access"
	"devolve/domain/call"
	"devolve/domain/cashin"
	"devolve/domain/ledger"
	"devolve/domain/med"
	"devolve/domain/operation"
	"devolve/domain/pix"
	"devolve/ports"
)

// recoverFunds opens a recovery, or takes a recent one some steps on, as its client and the other banks would.
func (r *run) recoverFunds() {
	recent, err := r.App.Search(r.ctx, ports.Query{Kinds: []operation.Kind{operation.Recovery}, Descending: true, Limit: 3})
	require.NoError(r.t, err)
	if len(recent) == 0 || r.chance(25) {
		root := r.recent(operation.Completed, operation.Cashout, operation.Refund).Summary().ExternalID
		order := application.RecoveryOrder{Root: pix.EndToEndID(root), Complaint: med.Complaint{Situation: "scam"}}
		_, err = r.App.OpenRecovery(r.ctx, access.Institution, order, application.Idempotency{})
		r.tolerate(err)
		return
	}
	for id := pick(r, recent).Head().ID; r.chance(80); {
		recovery, err := r.App.Recovery(r.ctx, access.Institution, id)
		require.NoError(r.t, err)
		r.moveRecovery(recovery.State())
		r.advance(id)
		for len(r.outbox) > 0 && r.chance(75) {
			r.deliverEvent()
		}
	}
}

func (r *run) moveRecovery(s med.RecoveryState) {
	change := application.RecoveryChange{Recovery: s.ID, Move: med.StartRefundStep}
	switch {
	case r.chance(1), s.Reached(med.Refunding) && r.chance(15):
		change.Move = med.UndoRecovery
	case s.Status == med.Created:
		r.analyse(s)
		return
	case s.Status == med.Refunding:
		r.proceed(string(s.ProviderID()))
		return
	}
	_, err := r.App.ChangeRecovery(r.ctx, access.Institution, change, application.Idempotency{})
	r.tolerate(err)
}

func (r *run) analyse(s med.RecoveryState) {
	var hops []btgsim.Hop
	for range 1 + r.random.IntN(4) {
		amount := pick(r, []pix.Amount{s.Amount, s.Amount/2 + 1})
		hops = append(hops, btgsim.Hop{Amount: amount, Agreed: r.chance(88), Pays: pick(r, []pix.Amount{0, amount / 3, amount})})
	}
	events, _ := r.BTG.Analyse(string(s.ProviderID()), hops) // BTG may not have heard of it yet.
	r.postOrLose(events...)
}

func (r *run) postOrLose(events ...btgsim.Event) {
	for _, event := range events {
		if !r.strikes(15, "MED event lost") {
			r.post(event, nil)
		}
	}
}

// proceed has the next hop pay, and those after it in their turn.
func (r *run) proceed(recovery string) {
	demand, event, moved := r.BTG.Proceed(recovery)
	if !moved {
		return
	}
	if r.postOrLose(event); demand.Request == "" {
		return
	}
	answer := func(payment string) {
		closed, err := r.BTG.Decide(demand.Request, demand.Verdict(payment))
		require.NoError(r.t, err)
		r.postOrLose(closed)
		if request, _ := r.BTG.Case(demand.Request); payment != "" {
			r.recovered[pix.EndToEndID(payment)] = recoveredBy{recovery, request.Status == "CLOSED"}
		}
		r.proceed(recovery)
	}
	if demand.Payment.Amount == 0 {
		answer("")
	} else {
		r.offer(demand.Payment, answer)
	}
}

func (r *run) proceedAll() {
	refunding, err := r.App.Search(r.ctx, ports.Query{Kinds: []operation.Kind{operation.Recovery}, Statuses: []operation.Status{med.Refunding}})
	require.NoError(r.t, err)
	for _, op := range refunding {
		r.proceed(op.Summary().ExternalID)
	}
}

// mark mostly lifts markers, since every agreed report makes one, and the run needs customers who can pay.
func (r *run) mark() {
	if r.chance(10) {
		_, err := r.App.MarkFraud(r.ctx, med.Mark{Document: pick(r, r.accounts).Document, FraudType: "other"}, application.Idempotency{})
		r.tolerate(err)
		return
	}
	standing, err := r.App.Search(r.ctx, ports.Query{Kinds: []operation.Kind{operation.FraudMarker}, Statuses: []operation.Status{med.Registered}})
	require.NoError(r.t, err)
	for _, marker := range standing {
		_, err = r.App.CancelMarker(r.ctx, marker.Head().ID)
		r.tolerate(err)
	}
}

func (r *run) isMarked(account sandbox.Account) bool {
	standing, err := r.store.Find(r.ctx, ports.Query{Kinds: []operation.Kind{operation.FraudMarker}, Statuses: []operation.Status{med.Registered}})
	require.NoError(r.t, err)
	return slices.ContainsFunc(standing, func(op operation.Operation) bool { return op.(*med.Marker).State().Document == account.Document })
}

func (p faultyProvider) QueryCase(ctx context.Context, kind operation.Kind, id med.ProviderID) (news []med.Notice, err error) {
	if p.r.strikes(25, "BTG query down") {
		return nil, ports.ErrUnavailable
	}
	err = perilous(p.r, "poll", func() error {
		news, err = p.Provider.(ports.MED).QueryCase(ctx, kind, id)
		return err
	})
	return news, err
}

func (p faultyProvider) TellRecovery(_ context.Context, s med.RecoveryState, move med.RecoveryMove) call.Result[med.ProviderID] {
	return unreliable(p.r, "tell", func(ctx context.Context) call.Result[med.ProviderID] {
		return p.Provider.(ports.MED).TellRecovery(ctx, s, move)
	})
}

func (p faultyProvider) TellMarker(_ context.Context, s med.MarkerState, to operation.Status) call.Result[med.ProviderID] {
	return unreliable(p.r, "tell", func(ctx context.Context) call.Result[med.ProviderID] {
		return p.Provider.(ports.MED).TellMarker(ctx, s, to)
	})
}

func (p faultyProvider) TrackingGraph(ctx context.Context, id med.ProviderID, tracking med.Tracking) (med.Graph, error) {
	return p.Provider.(ports.MED).TrackingGraph(ctx, id, tracking)
}

// recoveriesGiveAndTakeBackExactly is invariant 9 for the victim who is ours.
func (a *audit) recoveriesGiveAndTakeBackExactly() {
	back := map[operation.ID]pix.Amount{}
	for _, p := range a.medPayouts() {
		if p.Undoes != "" && p.paid && !p.Dispatch.Contradicted {
			if back[p.CashIn] += p.amount; a.byID[p.Undoes].Summary().Status != med.Cancelled {
				a.broken(9, "%s sends back the money of %s, which stands", p.ID, p.Undoes)
			}
		}
	}
	for id, amount := range back {
		if received := a.byID[id].Summary().Amount; amount > received {
			a.broken(9, "%s of %s was sent back, out of %s", amount, id, received)
		}
	}
	for payment, by := range a.recovered {
		credit := a.cashIns[payment]
		if entries := a.entries[ledger.Key(credit.ID)]; len(entries) > 0 && credit.Status == operation.Completed {
			a.wasRecovered(credit, entries[0], by)
		}
	}
}

func (a *audit) wasRecovered(credit cashin.State, entry midazsim.Entry, by recoveredBy) {
	i := slices.IndexFunc(a.ops, func(op operation.Operation) bool {
		return op.Head().Kind == operation.Recovery && op.Summary().ExternalID == by.recovery
	})
	s := a.ops[i].(*med.Recovery).State()
	if fee := a.accounts[s.Account].FeeAlias; credit.Recipient.Account != s.Account || credit.Payment.GivesBack() && legOf(entry.To, fee) > 0 {
		a.broken(9, "%s did not reach its victim whole", credit.ID)
	}
	known := slices.ContainsFunc(s.Recovered, func(r med.Recovered) bool { return r.CashIn == credit.ID })
	recognisable := credit.Payment.GivesBack() && credit.SettledAt.Sub(s.EndedAt) < 50*time.Minute
	if !known && len(s.Flags) == 0 && !a.wasNoted(credit) && (by.named || s.SendsBack && recognisable) {
		a.broken(9, "recovery %s does not know that it brought %s", s.ID, credit.ID)
	}
	if known && s.SendsBack && len(s.Flags) == 0 {
		a.wentBack(credit, s)
	}
}

func (a *audit) wentBack(credit cashin.State, s med.RecoveryState) {
	var gone pix.Amount
	for _, p := range a.medPayouts() {
		if p.CashIn == credit.ID && (p.paid || len(p.Flags) > 0) {
			gone += p.amount
		}
	}
	if gone < credit.Payment.Amount && !a.isHeldUp(s) {
		a.broken(9, "recovery %s was undone, and only %s of %s went back", s.ID, gone, credit.ID)
	}
}

// isHeldUp reports whether a payout of the victim's asks for attention, which those after it wait for.
func (a *audit) isHeldUp(s med.RecoveryState) bool {
	return slices.ContainsFunc(a.ops, func(op operation.Operation) bool { return op.Summary().Account == s.Account && flagged(op) })
}

// wasNoted reports whether an operator ended the search for a payment that nothing but its request could recognise.
func (a *audit) wasNoted(credit cashin.State) bool {
	return !credit.Payment.GivesBack() && slices.ContainsFunc(a.ops, func(op operation.Operation) bool {
		request, ok := op.(*med.Request)
		return ok && request.State().Names(credit.Payment.ID) && a.noted[op.Head().ID]
	})
}
