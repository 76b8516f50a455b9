package chaos

import (
	"encoding/json"
	"fmt"
	"time"

	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/require"

	"devolve/adapters/btg"
	"devolve/adapters/sandbox"
	"devolve/adapters/sandbox/btgsim"
	"devolve/application"
	"devolve/domain/access"
	"devolve/domain/collection"
	"devolve/domain/med"
	"devolve/domain/operation"
	"devolve/domain/pix"
	"devolve/domain/refund"
	"devolve/ports"
)

// These moves are a customer who works against us. Invariant 11 is judged as they happen, by BTG's answers and Midaz's balances.

// calmly runs a move's set-up with no faults, so that the moment which it aims at does come.
func (r *run) calmly(setUp func()) {
	defer func(was bool) { r.faulty = was }(r.faulty)
	r.faulty = false
	setUp()
}

// hear delivers one of BTG's events now, once.
func (r *run) hear(event btgsim.Event) (application.Heard, error) {
	read, err := btg.Events{Secret: r.Info.Env["BTG_WEBHOOK_SECRET"]}.Read(ports.InboundCall{Body: event.Body, Header: event.Header.Get})
	require.NoError(r.t, err)
	return r.App.HearProvider(r.ctx, read)
}

// receiveNow has the other bank pay, and sees the Pix through. It gives no id if we denied it.
func (r *run) receiveNow(in btgsim.Incoming) pix.EndToEndID {
	id, approval, err := r.BTG.Offer(in)
	require.NoError(r.t, err)
	heard, err := r.hear(approval)
	require.NoError(r.t, err)
	accepted := heard.Denial == ""
	_, err = r.hear(r.BTG.Conclude(id, accepted))
	require.NoError(r.t, err)
	if !accepted {
		return ""
	}
	r.sawPix(pix.EndToEndID(id), in.Amount)
	r.advance(heard.Operation)
	return pix.EndToEndID(id)
}

func (r *run) available(account sandbox.Account) pix.Amount {
	available, _, err := r.Book.Balance(string(account.Alias))
	require.NoError(r.t, err)
	return centavos(json.Number(available.String()))
}

// floodAndCashOut is a suspect whose client gets a refund request in before each commit of BTG's report, and who then takes what is left.
func (r *run) floodAndCashOut() {
	const received, left pix.Amount = 200_00, 50_00
	account := pick(r, r.accounts)
	flood := pick(r, []pix.Amount{left + 1_00, 1}) // The first is refused, and the second accepted.
	r.calmly(func() {
		id := r.receiveNow(btgsim.Incoming{Amount: received, Payee: account.Party()})
		if id == "" || r.available(account) < left {
			return
		}
		require.NoError(r.t, r.Book.Adjust(string(account.ID), decimal.New(int64(left-r.available(account)), -2)))
		report, event, err := r.BTG.Contest(btgsim.Contest{EndToEndID: string(id)})
		require.NoError(r.t, err)
		r.contests, r.places[string(id)] = append(r.contests, report), root
		r.struck["a flood of refunds"]++

		order := application.RefundOrder{Transfer: application.TransferRef{EndToEnd: id}}
		order.Request = refund.Request{Amount: flood, Reason: pix.CustomerAsked}
		r.beforeCommit = func() {
			_, err := r.App.RequestRefund(r.ctx, access.Caller{Account: account.ID}, order, application.Idempotency{})
			r.tolerate(err)
		}
		_, err = r.hear(event)
		r.beforeCommit = nil
		if err != nil {
			r.t.Errorf("invariant 11: a customer's requests kept out BTG's report on %s: %v", id, err)
		}

		r.cashOutAll(account)
		if r.available(account) == 0 {
			r.t.Errorf("invariant 11: the holder of %s cashed out after BTG had reported it", id)
		}
	})
}

func (r *run) cashOutAll(account sandbox.Account) {
	if amount := r.available(account); amount > 0 {
		key, _ := r.BTG.NewKey(0, false)
		r.initiate(access.Caller{Account: account.ID}, application.CashoutOrder{Key: key, Amount: amount})
	}
}

// grab is a suspect who takes whatever their balance shows, at whatever moment.
func (r *run) grab() {
	r.cashOutAll(r.account(r.recent(med.Holding, operation.Block).Summary().Account))
}

// moveAKey is a shop that makes a charge and gives its key up, to an accomplice who waits for the charge's payer.
func (r *run) moveAKey() {
	shop, accomplice := pick(r, r.accounts), pick(r, r.accounts)
	r.asked++
	key, txid := pix.Key(fmt.Sprintf("shop%d@example.com", r.asked)), pix.TxID(fmt.Sprintf("order%025d", r.asked))
	terms := collection.Terms{Key: key, Amount: r.amount(), Life: time.Hour, Details: collection.Details{TxID: txid}}
	r.calmly(func() {
		_, err := r.App.RegisterKey(r.ctx, access.Caller{Account: shop.ID}, key, application.Idempotency{})
		require.NoError(r.t, err)
		_, err = r.App.PutCollection(r.ctx, access.Caller{Account: shop.ID}, terms)
		require.NoError(r.t, err)
		require.NoError(r.t, r.App.DeleteKey(r.ctx, access.Caller{Account: shop.ID}, key))
		_, err = r.App.RegisterKey(r.ctx, access.Caller{Account: accomplice.ID}, key, application.Idempotency{})
		require.NoError(r.t, err)
	})
	r.struck["a key moved"]++
	r.offer(btgsim.Incoming{Amount: terms.Amount, Payee: accomplice.Party(), Key: key, TxID: txid}, func(settled string) {
		if settled != "" && accomplice.ID != shop.ID {
			r.t.Errorf("invariant 9: %s paid one account's charge to another", settled)
		}
	})
}

// cancelAtTheWorstMoment withdraws a charge that is being paid, or undoes a recovery whose money is on its way.
func (r *run) cancelAtTheWorstMoment() {
	if r.chance(50) {
		change := application.RecoveryChange{Recovery: r.recent(med.Refunding, operation.Recovery).Head().ID, Move: med.UndoRecovery}
		_, err := r.App.ChangeRecovery(r.ctx, access.Institution, change, application.Idempotency{})
		r.tolerate(err)
		return
	}
	shop := pick(r, r.accounts)
	caller := access.Caller{Account: shop.ID}
	order := application.CollectionOrder{Key: shop.PixKey, Amount: r.amount(), Life: time.Hour}
	charge, err := r.App.OpenCollection(r.ctx, caller, order, application.Idempotency{})
	r.tolerate(err)
	if err != nil {
		return
	}
	r.offer(btgsim.Incoming{Amount: order.Amount, Payee: shop.Party(), Key: shop.PixKey, TxID: charge.Value.TxID()}, func(string) {
		survive(func() { r.tolerate(r.App.CancelCollection(r.ctx, caller, charge.Value.ID)) })
	})
}
