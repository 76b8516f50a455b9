package chaos

import (
	"cmp"
	"encoding/json"
	"slices"
	"strings"
	"time"

	"github.com/google/uuid"

	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/require"

	"devolve/adapters/sandbox"
	"devolve/adapters/sandbox/btgsim"
	"devolve/adapters/sandbox/midazsim"
	"devolve/domain/cashin"
	"devolve/domain/ledger"
	"devolve/domain/med"
	"devolve/domain/operation"
	"devolve/domain/payout"
	"devolve/domain/pix"
	"devolve/ports"
)

// This is invariant 9. What was asked and told is the BTG simulator's, and what moved is its and Midaz's. Our own records say
// only which payout belongs to which Pix, and when. No sum here is the domain's.

// medWitness is what the seeded run saw of MED.
type medWitness struct {
	// contests has BTG's id of each case against us, and places what each contested Pix is.
	contests []string
	places   map[string]place
	// ended has when we answered 2xx to the news that a recovery was over.
	ended map[string]time.Time
	// answeredAt has how many transactions the ledger had when each request got its latest answer.
	answeredAt map[operation.ID]int
	// noted has the cases whose flag an operator has taken down.
	noted     map[operation.ID]bool
	recovered map[pix.EndToEndID]recoveredBy
}

// recoveredBy is the recovery that a payment was made for. named says that its request closed with it.
type recoveredBy struct {
	recovery string
	named    bool
}

func newMEDWitness() medWitness {
	return medWitness{
		places: map[string]place{}, ended: map[string]time.Time{}, answeredAt: map[operation.ID]int{}, recovered: map[pix.EndToEndID]recoveredBy{},
		noted: map[operation.ID]bool{},
	}
}

// medPayout is a payout of a received Pix's money, with what the simulators have of it.
type medPayout struct {
	payout.Sourced
	amount, fromPool pix.Amount
	paid             bool
}

// isMEDs reports whether MED made it for a request. Every request of a client's has a description.
func (p medPayout) isMEDs() bool {
	return p.Payment.Description == "" && p.Answers != "" && p.Undoes == ""
}

func (p medPayout) toVictim() bool { return p.Payment.Purpose == "IPRT" }

func (p medPayout) meetsRequests() bool {
	return p.toVictim() || p.Undoes != "" || p.Payment.Reason == "FR01" || p.Payment.Reason == "BE08"
}

func legOf(legs []midazsim.Leg, alias ledger.Alias) pix.Amount {
	return total(slices.DeleteFunc(slices.Clone(legs), func(leg midazsim.Leg) bool { return leg.Alias != string(alias) }))
}

func (a *audit) medPayouts() (all []medPayout) {
	for _, op := range a.ops {
		sourced, ok := op.(interface{ Sourced() payout.Sourced })
		if !ok || sourced.Sourced().CashIn == "" {
			continue
		}
		p := medPayout{Sourced: sourced.Sourced()}
		if debits := a.entries[ledger.Key(p.ID)]; len(debits) > 0 {
			p.amount, p.fromPool = total(debits[0].From), legOf(debits[0].From, sandbox.BlockAlias)
		}
		if p.paid = a.messages[string(p.Payment.ID)].Status == "CONFIRMED"; p.Internal {
			p.paid = len(a.entries[ledger.Key(a.cashIns[p.Payment.ID].ID)]) > 0
		}
		all = append(all, p)
	}
	return all
}

// asking is a request against us, with the DICT's side of it and ours.
type asking struct {
	btgsim.Case
	ours med.RequestState
}

func centavos(number json.Number) pix.Amount {
	reais, _ := decimal.NewFromString(string(number)) // None is zero.
	return pix.Amount(reais.Shift(2).IntPart())
}

func (a *audit) moneyGoesToWhomItIsOwed() {
	ours, requests, payouts := map[string]med.RequestState{}, map[string][]asking{}, map[operation.ID][]medPayout{}
	for _, op := range a.ops {
		if request, ok := op.(*med.Request); ok {
			ours[op.Summary().ExternalID] = request.State()
		}
	}
	for _, id := range a.contests {
		if c, _ := a.testbed.BTG.Case(id); !c.IsReport() {
			requests[c.TransactionID] = append(requests[c.TransactionID], asking{c, ours[id]})
		}
	}
	for _, p := range a.medPayouts() {
		payouts[p.CashIn] = append(payouts[p.CashIn], p)
	}
	for id, asked := range requests {
		received := a.cashIns[pix.EndToEndID(id)]
		paid := payouts[received.ID]
		for _, p := range paid {
			if a.places[id] != root && !p.toVictim() && p.fromPool > 0 && p.paid {
				a.broken(9, "%s sent %s of a later hop's block to the previous hop", p.ID, p.fromPool)
			}
			a.wasStillWanted(p, asked)
		}
		// One that BTG paid after an operator released it is in no one's sums.
		if !slices.ContainsFunc(paid, func(p medPayout) bool { return p.Dispatch.Contradicted }) {
			paid = slices.DeleteFunc(paid, func(p medPayout) bool { return !p.paid })
			a.theVictimGetsTheBlock(received, asked, paid)
			paid = slices.DeleteFunc(paid, func(p medPayout) bool { return !p.meetsRequests() || p.toVictim() != (a.places[id] != root) })
			a.noMoreIsPaidThanAsked(received, asked, paid)
			a.theDICTIsToldWhatMoved(asked, paid)
		}
	}
	a.recoveriesGiveAndTakeBackExactly()
}

// amountOf is the most that victims may get of the Pix. What another system refunded of an imported one is gone for its payer, but not for a later hop's victim.
func (a *audit) amountOf(received cashin.State) pix.Amount {
	id := received.Payment.ID
	if received.Imported && a.places[string(id)] != root {
		return received.Payment.Amount
	}
	return cmp.Or(a.received[id], a.refundable[id])
}

func (a *audit) wasStillWanted(p medPayout, requests []asking) {
	for _, request := range requests {
		ended, over := a.ended[request.RecoveryID]
		if over && p.isMEDs() && p.Answers == request.ours.ID && request.ours.CreatedAt.Before(ended) && p.CreatedAt.After(ended) {
			a.broken(9, "%s was made for request %s after we had heard that its recovery was over", p.ID, request.ours.ID)
		}
	}
}

func (a *audit) noMoreIsPaidThanAsked(received cashin.State, requests []asking, paid []medPayout) {
	var asked, sum pix.Amount
	for _, request := range requests {
		asked += centavos(request.Amount)
	}
	most := a.amountOf(received)
	for _, p := range paid {
		sum += p.amount
		if p.isMEDs() && sum > min(asked, most) {
			a.broken(9, "with %s, %s of %s has been paid, of at most %s, on requests for %s", p.ID, sum, received.ID, most, asked)
		}
		if p.toVictim() {
			most += a.refundsOf(p.Payment.ID) // What one victim has sent back is there for the next.
		}
	}
}

// refundsOf adds up what BTG has settled in refunds of that payment of ours.
func (a *audit) refundsOf(payment pix.EndToEndID) (sum pix.Amount) {
	for id, amount := range a.received {
		if a.cashIns[id].Payment.Original == payment {
			sum += amount
		}
	}
	return sum
}

func (a *audit) theDICTIsToldWhatMoved(requests []asking, paid []medPayout) {
	movedBy := func(limit time.Time) (sum pix.Amount) {
		for _, p := range paid {
			if limit.IsZero() || !p.FinishedAt.IsZero() && p.FinishedAt.Before(limit) {
				sum += p.amount
			}
		}
		return sum
	}
	var told pix.Amount
	allClosed := true
	for _, request := range requests {
		amount := centavos(request.RefundedAmount)
		told, allClosed = told+amount, allClosed && request.Status == "CLOSED"
		named := slices.ContainsFunc(paid, func(p medPayout) bool { return string(p.Payment.ID) == request.RefundTransactionID })
		if request.Status == "CLOSED" && ((amount == centavos(request.Amount)) != (request.AnalysisResult == "TOTALLY_ACCEPTED") || (amount > 0) != named) {
			a.broken(9, "request %s for %s closed as %s, with %s by %q", request.ours.ID, request.Amount, request.AnalysisResult, amount, request.RefundTransactionID)
		}
	}
	if moved := movedBy(time.Time{}); told > moved {
		a.broken(9, "the DICT was told of %s on %s, and %s moved", told, requests[0].ours.CashIn, moved)
	}
	for _, request := range requests {
		if allClosed && centavos(request.RefundedAmount) < centavos(request.Amount) && movedBy(request.ours.Changes[len(request.ours.Changes)-1].At) > told {
			a.broken(9, "request %s closed short, though more had moved than the %s that the DICT was told of", request.ours.ID, told)
		}
	}
}

// theVictimGetsTheBlock holds an automatic answer that falls short to paying out all that had been blocked by then.
func (a *audit) theVictimGetsTheBlock(received cashin.State, requests []asking, paid []medPayout) {
	var left, fromPool pix.Amount = a.amountOf(received), 0
	for _, p := range paid {
		if fromPool += p.fromPool; p.toVictim() == (a.places[string(received.Payment.ID)] != root) {
			left -= p.amount
		}
	}
	for _, request := range requests {
		short := request.Status == "CLOSED" && centavos(request.RefundedAmount) < centavos(request.Amount) && request.ours.Outcome.Details != byHand
		if !short || left == 0 || received.Block == "" {
			continue
		}
		var blocked pix.Amount
		for _, entry := range a.ledger[:a.answeredAt[request.ours.ID]] {
			if key, _ := entry.Metadata["devolveKey"].(string); strings.HasPrefix(key, string(received.Block)) {
				blocked += legOf(entry.To, sandbox.BlockAlias) - legOf(entry.From, sandbox.BlockAlias)
			}
		}
		if blocked > fromPool {
			a.broken(9, "request %s closed short with %s blocked, of which only %s was ever paid", request.ours.ID, blocked, fromPool)
		}
	}
}

// watchSpending gives the judge of a cashout that is about to be made. It passes over one that other work ran inside.
func (r *run) watchSpending(account sandbox.Account) func(cashout operation.ID) {
	races, marked, owed := r.struck["a race"], r.isMarked(account), r.plainlyOwed(account)
	return func(cashout operation.ID) {
		if races != r.struck["a race"] {
			return
		}
		if marked {
			r.t.Errorf("invariant 9: a customer with a fraud marker made cashout %s", cashout)
		}
		if has := r.kept(account); owed > 0 && has < owed {
			r.t.Errorf("invariant 9: cashout %s leaves %s, blocked or not, for reports of %s", cashout, has, owed)
		}
	}
}

// plainlyOwed adds up the open reports on the account's Pix of which nothing has been asked or refunded.
func (r *run) plainlyOwed(account sandbox.Account) (owed pix.Amount) {
	reports, err := r.store.Find(r.ctx, ports.Query{Kinds: []operation.Kind{operation.Infraction}, Account: account.ID, Statuses: []operation.Status{med.Acknowledged}})
	require.NoError(r.t, err)
	largest := map[operation.ID]pix.Amount{}
	for _, op := range reports {
		if s := op.(*med.Infraction).State(); s.Role == med.Incoming {
			others, err := r.store.Find(r.ctx, ports.Query{Parents: []operation.ID{s.CashIn}, Kinds: []operation.Kind{operation.RefundRequest, operation.Refund, operation.Cashout}})
			if require.NoError(r.t, err); len(others) == 0 {
				largest[s.CashIn] = max(largest[s.CashIn], s.Amount)
			}
		}
	}
	for _, amount := range largest {
		owed += amount
	}
	return owed
}

// kept is the account's balance and its part of the pooled account, by the ledger's own history.
func (r *run) kept(account sandbox.Account) pix.Amount {
	available, _, err := r.Book.Balance(string(account.Alias))
	require.NoError(r.t, err)
	kept := centavos(json.Number(available.String()))
	for _, entry := range r.Book.Entries() {
		key, ours := entry.Metadata["devolveKey"].(string)
		if pooled := legOf(entry.To, sandbox.BlockAlias) - legOf(entry.From, sandbox.BlockAlias); ours && pooled != 0 && entry.Cancels == 0 {
			op, err := r.store.Load(r.ctx, operation.ID(key[:len(uuid.Nil.String())]))
			if require.NoError(r.t, err); op.Summary().Account == account.ID {
				kept += pooled
			}
		}
	}
	return kept
}

// countMED shows that a run met what it is meant to test.
func (a *audit) countMED(counts map[string]int) {
	for _, op := range a.ops {
		if kind := op.Head().Kind; slices.Contains([]operation.Kind{operation.Infraction, operation.RefundRequest, operation.Recovery, operation.FraudMarker}, kind) {
			counts[string(kind)]++
		}
	}
	for _, p := range a.medPayouts() {
		switch {
		case !p.paid:
		case p.Undoes != "":
			counts["sent back"]++
		case p.toVictim():
			counts["later hops paid"]++
		case p.isMEDs():
			counts["roots paid"]++
		}
	}
	counts["payments recovered"] += len(a.recovered)
}
