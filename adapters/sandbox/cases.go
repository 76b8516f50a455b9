package sandbox

import (
	"cmp"
	"context"
	"net/http"
	"slices"
	"strings"
	"time"

	"devolve/adapters/sandbox/btgsim"
	"devolve/domain/fault"
	"devolve/domain/operation"
	"devolve/domain/pix"
	"devolve/ports"
)

func (w *World) reportInfraction(r *http.Request, in struct {
	EndToEndID string
	Amount     pix.Amount
},
) (any, error) {
	return w.contest(r.Context(), btgsim.Contest{EndToEndID: in.EndToEndID, Amount: in.Amount})
}

func (w *World) requestRefund(r *http.Request, in struct {
	EndToEndID, Type string
	Amount           pix.Amount
	Traced           bool
},
) (any, error) {
	if err := oneOf("type", strings.ToLower(in.Type), "fraud", "operational_flaw"); err != nil {
		return nil, err
	}
	return w.contest(r.Context(), btgsim.Contest{EndToEndID: in.EndToEndID, Amount: in.Amount, Reason: strings.ToUpper(in.Type), Traced: in.Traced})
}

func (w *World) contest(ctx context.Context, contest btgsim.Contest) (any, error) {
	id, event, err := w.BTG.Contest(contest)
	if err != nil {
		return nil, err
	}
	reply, err := w.BTG.Deliver(ctx, event, 1)
	if err != nil {
		return nil, err
	}
	w.cases.Store(reply.ID, id)
	await(ctx, time.Second, func() bool { return w.blockIsSettled(ctx, pix.EndToEndID(contest.EndToEndID)) })
	return map[string]string{"key": reply.ID}, nil
}

func (w *World) blockIsSettled(ctx context.Context, id pix.EndToEndID) bool {
	app := w.app.Load()
	blocks, err := app.Search(ctx, ports.Query{Kinds: []operation.Kind{operation.Block}, EndToEnd: id})
	return err == nil && !slices.ContainsFunc(blocks, func(block operation.Operation) bool {
		now := app.Now()
		due := operation.Due(block, now)
		return block.Head().Leased(now) || !due.IsZero() && !due.After(now)
	})
}

func (w *World) answerCase(r *http.Request, in struct {
	Key, Result string
	Amount      pix.Amount
},
) (any, error) {
	ctx, id := r.Context(), strings.ToLower(in.Key)
	if theirs, incoming := w.cases.Load(id); incoming {
		id = theirs.(string)
	}
	var c btgsim.Case
	var err error
	await(ctx, 5*time.Second, func() bool { // The service tells BTG of its case in the background.
		c, err = w.BTG.Case(id)
		return err == nil
	})
	if err != nil {
		return nil, err
	}
	results := []string{"totally_accepted", "partially_accepted", "rejected", "cancelled"}
	if c.IsReport() {
		results = []string{"agreed", "disagreed", "cancelled", "completed"}
	}
	if err := oneOf("result", strings.ToLower(in.Result), results...); err != nil {
		return nil, err
	}
	verdict := btgsim.Verdict{Result: strings.ToUpper(in.Result)}
	if strings.HasSuffix(verdict.Result, "_ACCEPTED") {
		if verdict, err = w.repay(ctx, c, verdict, in.Amount); err != nil {
			return nil, err
		}
	}
	event, err := w.BTG.Decide(id, verdict)
	if err == nil {
		_, err = w.BTG.Deliver(ctx, event, 1)
	}
	return map[string]string{"key": in.Key}, err
}

// repay sends the refund first, since a request is accepted only once its money has settled.
func (w *World) repay(ctx context.Context, c btgsim.Case, verdict btgsim.Verdict, amount pix.Amount) (btgsim.Verdict, error) {
	if verdict.Result == "PARTIALLY_ACCEPTED" && amount == 0 {
		return verdict, fault.Required("amount")
	}
	requested, err := pix.ParseAmount(string(c.Amount))
	if err != nil {
		return verdict, err
	}
	refund := btgsim.Incoming{Amount: cmp.Or(amount, requested), Original: pix.EndToEndID(c.TransactionID), Reason: pix.BankError}
	if c.RefundReason == "FRAUD" {
		refund.Reason = pix.Fraud
	}
	credit, err := w.Pay(ctx, refund, 1)
	verdict.ReturnID, verdict.Refunded = credit.EndToEndID, refund.Amount
	return verdict, err
}
