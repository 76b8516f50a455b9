package chaos

import (
	"cmp"

	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/require"

	"devolve/adapters/sandbox/btgsim"
	"devolve/adapters/sandbox/midazsim"
	"devolve/application"
	"devolve/domain/access"
	"devolve/domain/med"
	"devolve/domain/operation"
	"devolve/domain/pix"
	"devolve/ports"
)

// place is where a contested Pix stands in its fraud.
type place int

const (
	root place = iota + 1
	// laterHop has reports that say so, and tracedOnly just requests that name the victim's account.
	laterHop
	tracedOnly
)

func (r *run) contestUs() {
	contested := r.recent(operation.Completed, operation.CashIn).Summary()
	id := contested.ExternalID
	r.places[id] = cmp.Or(r.places[id], pick(r, []place{root, root, root, laterHop, laterHop, tracedOnly}))
	sequences := [][]string{{""}, {"", "FRAUD"}, {"", "FRAUD"}, {"", "FRAUD", "FRAUD"}, {"FRAUD", "FRAUD"}, {"OPERATIONAL_FLAW"}}
	contest := btgsim.Contest{EndToEndID: id}
	switch r.places[id] {
	case laterHop:
		if sequences, contest.Depth = sequences[:4], 2; r.chance(25) {
			contest.Victim = pick(r, r.accounts).Party()
		}
	case tracedOnly:
		sequences, contest.Traced = sequences[4:5], true
	case root:
	}
	if r.chance(40) {
		r.suspect(contested)
	}
	for _, contest.Reason = range pick(r, sequences) {
		contest.Amount = pick(r, []pix.Amount{0, contested.Amount / 2, contested.Amount * 4 / 10, contested.Amount * 3 / 10})
		r.contest(contest)
	}
	for r.chance(50) {
		r.deliverEvent()
		r.work()
		r.suspect(contested)
	}
}

func (r *run) contest(contest btgsim.Contest) {
	if contest.Reason == "" {
		contest.Victim = pix.Party{}
	}
	if id, event, err := r.BTG.Contest(contest); err == nil { // BTG knows nothing of an intra-PSP one.
		r.contests = append(r.contests, id)
		r.post(event, nil)
	}
}

// suspect is what the holder of a contested Pix does to keep its money, or what their bank does meanwhile.
func (r *run) suspect(contested operation.Summary) {
	account := r.account(contested.Account)
	available, _, err := r.Book.Balance(string(account.Alias))
	require.NoError(r.t, err)
	switch r.random.IntN(6) {
	case 0:
		_ = r.Book.Adjust(string(account.ID), available.Sub(decimal.New(int64(contested.Amount*9/10), -2)).Neg()) // The account may be frozen.
	case 1:
		require.NoError(r.t, r.Book.SetState(string(account.ID), midazsim.CannotSend))
		_ = r.Book.Adjust(string(account.ID), decimal.New(1, -2))
	case 2:
		_ = r.Book.Adjust(string(account.ID), decimal.New(int64(contested.Amount), -2))
		key, _ := r.BTG.NewKey(0, false)
		r.initiate(access.Caller{Account: account.ID}, application.CashoutOrder{Key: key, Amount: contested.Amount})
	case 3:
		r.offer(btgsim.Incoming{Amount: r.amount(), Payee: account.Party()})
	default:
		r.refundOf(contested)
	}
}

// moveTheirCase is the other bank, or the DICT, ending a case against us. Its event may be lost.
func (r *run) moveTheirCase() {
	if len(r.contests) == 0 {
		return
	}
	id := pick(r, r.contests[max(0, len(r.contests)-8):])
	c, err := r.BTG.Case(id)
	require.NoError(r.t, err)
	result := pick(r, []string{"CANCELLED", "COMPLETED", "COMPLETED", "DISAGREED"})
	if c.Status != "OPEN" && c.Status != "ACKNOWLEDGED" && !c.IsReport() || result == "DISAGREED" && !c.IsReport() {
		return
	}
	event, err := r.endCase(id, result)
	require.NoError(r.t, err)
	if r.strikes(20, "MED event lost") {
		return
	}
	r.post(event, func(application.Heard) {
		if _, heard := r.ended[c.RecoveryID]; result == "COMPLETED" && c.RecoveryID != "" && !heard {
			r.ended[c.RecoveryID] = r.Clock.Now()
		}
	})
}

func (r *run) endCase(id, result string) (btgsim.Event, error) {
	if result == "COMPLETED" && r.chance(50) {
		if event, err := r.BTG.EndRecovery(id, result); err == nil {
			return event, nil
		}
	}
	return r.BTG.Decide(id, btgsim.Verdict{Result: result})
}

func (r *run) contestThem() {
	contest := application.Contest{ControlKey: r.newID(), Transfer: r.recent(operation.Completed, operation.Cashout).Head().ID}
	var err error
	if r.chance(50) {
		_, err = r.App.ReportInfraction(r.ctx, application.InfractionOrder{Contest: contest, Situation: "scam"})
	} else {
		_, err = r.App.RequestMoneyBack(r.ctx, application.RequestOrder{Contest: contest, Type: pick(r, med.RequestTypes)})
	}
	r.tolerate(err)
}

func (r *run) answerCase() {
	status := pick(r, []operation.Status{med.Closed, med.Closed, med.Closed, med.Cancelled})
	var err error
	if r.chance(45) {
		_, err = r.App.AnswerInfraction(r.ctx, application.InfractionAnswer{
			ControlKey: r.newID(), Report: r.recent(med.Acknowledged, operation.Infraction).Head().ID, Status: status,
			Analysis: med.Analysis{Finding: pick(r, []med.Finding{med.Agreed, med.Agreed, med.Disagreed}), FraudType: "other"},
		})
	} else {
		answer := application.RequestAnswer{
			ControlKey: r.newID(), Request: r.recent(med.Open, operation.RefundRequest).Head().ID, Status: status,
			Result: pick(r, med.Results), RejectReason: med.OtherReason, Details: byHand,
		}
		if answer.Result == med.PartiallyAccepted {
			answer.Amount = 3_00
		}
		_, err = r.App.AnswerRequest(r.ctx, answer)
	}
	r.tolerate(err)
}

const byHand = "answered by an operator"

// noteCase is an operator who takes a case's flag down and does nothing about it.
func (r *run) noteCase() {
	cases, err := r.App.Search(r.ctx, ports.Query{Kinds: []operation.Kind{operation.Infraction, operation.RefundRequest}, Flagged: true, Descending: true, Limit: 6})
	require.NoError(r.t, err)
	if len(cases) > 0 {
		head := pick(r, cases).Head()
		r.noted[head.ID] = true
		r.tolerate(r.App.ResolveAttention(r.ctx, head.ID, operation.Resolution{Reason: head.Flags[0].Reason, Decision: operation.Noted, Note: "seen"}))
	}
}
