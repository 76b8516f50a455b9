package chaos

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/require"

	"devolve/adapters/sandbox"
	"devolve/adapters/sandbox/btgsim"
	"devolve/adapters/sandbox/midazsim"
	"devolve/application"
	"devolve/domain/access"
	"devolve/domain/cashout"
	"devolve/domain/fault"
	"devolve/domain/ledger"
	"devolve/domain/operation"
	"devolve/domain/pix"
	"devolve/domain/refund"
	"devolve/ports"
)

// move does one thing that a client, a worker, BTG, an operator or the clock might.
func (r *run) move() {
	moves := []struct {
		weight int
		do     func()
	}{
		{26, r.work},
		{24, r.deliverEvent},
		{6, r.tick},
		{4, r.repeatIntent},
		{2, func() { r.decideHeld() }},
		{2, r.upset},
		{8, r.payIn},
		{12, r.refund},
		{6, r.payOut},
		{1, r.refundOurCashout},
		{3, r.unblock},
		{1, r.hurry},
		{3, r.contestUs},
		{2, r.moveTheirCase},
		{1, r.contestThem},
		{4, r.answerCase},
		{1, r.noteCase},
		{4, r.recoverFunds},
		{2, r.mark},
		{2, r.keepHouse},
		{1, r.payInTooLate},
		{3, r.dealWithUncredited},
		{1, r.importPix},
		{1, r.floodAndCashOut},
		{2, r.grab},
		{1, r.moveAKey},
		{1, r.cancelAtTheWorstMoment},
	}
	r.Clock.Advance(time.Millisecond)
	weights := 0
	for _, m := range moves {
		weights += m.weight
	}
	roll := r.random.IntN(weights)
	for _, m := range moves {
		if roll -= m.weight; roll < 0 {
			survive(m.do)
			r.runHanded()
			return
		}
	}
}

func (r *run) work() {
	for due, turns := r.due(), 0; len(due) > 0 && turns < 3; turns++ {
		r.advance(take(r, &due))
	}
}

func (r *run) keepHouse() { r.tolerate(r.App.KeepHouse(r.ctx)) }

func (r *run) deliverEvent() {
	if len(r.outbox) > 0 {
		take(r, &r.outbox)()
	}
}

func (r *run) tick() {
	const minute, hour = time.Minute, time.Hour
	switch {
	case r.unsent > 0:
	case r.strikes(12, "clock jumps past 300 s"):
		r.pass(pick(r, []time.Duration{301 * time.Second, 6 * minute, 11 * minute, 24 * hour, 8 * 24 * hour}))
	default:
		r.pass(time.Duration(1+r.random.IntN(25)) * time.Second)
	}
}

func (r *run) upset() {
	account := pick(r, r.accounts)
	switch {
	case len(r.stragglers) > 0:
		r.arrive()
	case r.losesKeys && r.strikes(40, "Midaz loses its keys"):
		r.Book.ForgetKeys()
	case r.chance(50):
		require.NoError(r.t, r.Book.SetState(string(account.ID), pick(r, []midazsim.State{midazsim.Opened, midazsim.Opened, midazsim.Opened, midazsim.Blocked, midazsim.CannotSend})))
	default:
		_ = r.Book.Adjust(string(account.ID), decimal.New(int64(r.amount()*pick(r, []pix.Amount{-1, 1})), -2)) // The money may not be there.
	}
}

func (r *run) amount() pix.Amount { return pix.Amount(1 + r.random.IntN(120_00)) }

// recent picks one of the latest such operations, so that moves meet on the same ones.
func (r *run) recent(status operation.Status, kinds ...operation.Kind) operation.Operation {
	ops, err := r.App.Search(r.ctx, ports.Query{Kinds: kinds, Statuses: []operation.Status{status}, Descending: true, Limit: 6})
	require.NoError(r.t, err)
	if len(ops) == 0 {
		panic(errDied) // There is nothing to act on yet, which ends the move just as well.
	}
	return pick(r, ops)
}

func (r *run) account(id ledger.AccountID) sandbox.Account {
	return r.accounts[slices.IndexFunc(r.accounts, func(a sandbox.Account) bool { return a.ID == id })]
}

// intend makes a request. With an idempotency key its client repeats it until it gets an answer, and without one never.
func (r *run) intend(keyed bool, request func(name string, idem application.Idempotency) (operation.ID, error)) {
	r.asked++
	name := fmt.Sprint("intent ", r.asked)
	var idem application.Idempotency
	if keyed {
		idem = application.Idempotency{Key: name, TTL: 1000 * 24 * time.Hour}
	}
	var first operation.ID
	attempt := func() (answered bool) {
		var id operation.ID
		var err error
		lived := survive(func() { id, err = request(name, idem) })
		r.tolerate(err)
		unconfirmed, named := errors.AsType[*application.Unconfirmed](err)
		switch {
		case !lived, keyed && err != nil && (fault.From(err) == nil || fault.Is(err, fault.InProgress)):
			r.sawNoAnswer(name)
			return false
		case named:
			r.sawAnswer(name, operation.ID(unconfirmed.ID))
			return true
		case err != nil:
			r.sawAnswer(name, "")
			return true
		}
		if first = cmp.Or(first, id); first != id {
			r.t.Errorf("invariant 8: %q was answered with both %s and %s", name, first, id)
		}
		r.vouchedFor(id)
		r.sawAnswer(name, id)
		r.sawAccepted(id)
		return !r.strikes(15, "request repeated")
	}
	if keyed {
		r.intents = append(r.intents, attempt) // Its twin may arrive while it is still being served.
	}
	attempt()
}

func (r *run) repeatIntent() {
	if len(r.intents) > 0 {
		if attempt := take(r, &r.intents); !attempt() {
			r.intents = append(r.intents, attempt)
		}
	}
}

func (r *run) payIn() {
	account := pick(r, r.accounts)
	in := btgsim.Incoming{Amount: r.amount() + 10_00, Payee: account.Party(), Key: account.PixKey}
	if r.chance(10) {
		in.Cash = pix.Cash{Kind: pix.Change, Amount: 10_00}
	}
	r.offer(in)
}

func (r *run) refundOurCashout() {
	if paid := r.recent(operation.Completed, operation.Cashout).(*cashout.Cashout).State(); !paid.Internal {
		r.offer(btgsim.Incoming{Amount: r.amount()/2 + 1, Original: paid.Payment.ID, Reason: pick(r, pix.Reasons[:3])})
	}
}

// offer has the other bank pay, and gives then the id of a payment that settled, or none.
func (r *run) offer(in btgsim.Incoming, then ...func(settled string)) {
	id, approval, err := r.BTG.Offer(in)
	require.NoError(r.t, err)
	r.post(approval, func(heard application.Heard) {
		settles := heard.Denial == "" && r.chance(95)
		if settles {
			r.sawPix(pix.EndToEndID(id), in.Amount)
		}
		if r.post(r.BTG.Conclude(id, settles), nil); !settles {
			id = ""
		}
		for _, next := range then {
			next(id)
		}
	})
}

func (r *run) refund() {
	r.refundOf(r.recent(operation.Completed, operation.CashIn).Summary())
}

func (r *run) refundOf(original operation.Summary) {
	owner := r.account(original.Account)
	caller, order := access.Caller{Account: owner.ID}, application.RefundOrder{Transfer: application.TransferRef{EndToEnd: pix.EndToEndID(original.ExternalID)}}
	order.Request = refund.Request{Amount: pick(r, []pix.Amount{original.Amount, original.Amount*6/10 + 1, original.Amount/4 + 1, 5_00}), Reason: pix.CustomerAsked}
	viaAPIPix := r.chance(30)
	switch roll := r.random.IntN(100); {
	case roll < 5:
		caller.Account = pick(r, r.accounts).ID
	case roll < 10:
		order.Reason = pix.CashReturned
	case roll < 35:
		caller.Institution, order.Reason = true, pick(r, pix.Reasons[:3])
		if owner.FeeAlias != "" && order.Amount > 1 {
			order.Operations = ledger.One(owner.Alias, order.Amount-1).Plus(owner.FeeAlias, 1)
		}
	}
	r.intend(viaAPIPix || r.chance(60), func(name string, idem application.Idempotency) (operation.ID, error) {
		if order.Description = name; viaAPIPix {
			order.Reference = name
		}
		answer, err := r.App.RequestRefund(r.ctx, caller, order, idem)
		if err == nil && answer.Value.Account != caller.Account {
			r.t.Errorf("invariant 7: %s refunded a Pix of %s", caller.Account, answer.Value.Account)
		}
		return answer.Value.ID, err
	})
}

func (r *run) payOut() {
	caller, payee := access.Caller{Account: pick(r, r.accounts).ID}, pick(r, r.accounts)
	order := application.CashoutOrder{Key: payee.PixKey, Amount: r.amount()}
	switch {
	case r.chance(45):
		order.Key, _ = r.BTG.NewKey(0, false)
	case r.chance(25):
		charge, err := r.App.OpenCollection(r.ctx, access.Caller{Account: payee.ID},
			application.CollectionOrder{Key: payee.PixKey, Amount: order.Amount, Life: time.Hour}, application.Idempotency{})
		if r.tolerate(err); err == nil {
			order.Code = &pix.BRCode{Location: charge.Value.Location}
			defer r.initiate(access.Caller{Account: pick(r, r.accounts).ID}, order) // A second payer.
		}
	}
	r.initiate(caller, order)
}

func (r *run) initiate(caller access.Caller, order application.CashoutOrder) {
	initiation, err := r.App.InitiateCashout(r.ctx, caller, order, application.Idempotency{})
	if r.tolerate(err); err != nil {
		return
	}
	r.intend(r.chance(70), func(name string, idem application.Idempotency) (operation.ID, error) {
		confirmation := application.CashoutConfirmation{Initiation: initiation.Value.ID, Confirmation: cashout.Confirmation{Description: name}}
		judge := r.watchSpending(r.account(caller.Account))
		answer, err := r.App.ProcessCashout(r.ctx, caller, confirmation, idem)
		if err == nil && !answer.Replayed && answer.Value.Status == operation.Processing {
			judge(answer.Value.ID)
		}
		return answer.Value.ID, err
	})
}

func (r *run) unblock() {
	stuck := r.recent(pick(r, []operation.Status{operation.Processing, operation.Processing, operation.Pending}), operation.Refund, operation.Cashout)
	_, err := r.App.Unblock(r.ctx, access.Institution, stuck.Head().ID, r.chance(50))
	r.tolerate(err)
}

func (r *run) hurry() {
	r.tolerate(r.App.RetryNow(r.ctx, r.recent(operation.Processing, operation.Refund, operation.Cashout, operation.CashIn).Head().ID))
}
