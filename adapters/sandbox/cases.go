package sandbox

import (
	"cmp"
	"context"
	"errors"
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
	EndToEndID, SameRecoveryAs string
	Amount                     pix.Amount
	Depth                      *int
},
) (any, error) {
	contest := btgsim.Contest{EndToEndID: in.EndToEndID, Amount: in.Amount, Depth: *cmp.Or(in.Depth, new(1))}
	if contest.Depth < 1 {
		return nil, fault.Invalid("must be at least 1").On("depth")
	}
	return w.contest(r.Context(), contest, in.SameRecoveryAs)
}

func (w *World) requestRefund(r *http.Request, in struct {
	EndToEndID, Type, SameRecoveryAs, VictimAccountID string
	Amount                                            pix.Amount
	Traced                                            bool
},
) (any, error) {
	if err := oneOf("type", strings.ToLower(in.Type), "fraud", "operational_flaw"); err != nil {
		return nil, err
	}
	contest := btgsim.Contest{EndToEndID: in.EndToEndID, Amount: in.Amount, Reason: strings.ToUpper(in.Type), Traced: in.Traced}
	if in.VictimAccountID != "" {
		victim, err := w.account(in.VictimAccountID)
		if err != nil {
			return nil, err
		}
		contest.Victim = victim.Party()
	}
	return w.contest(r.Context(), contest, in.SameRecoveryAs)
}

// nameAtBTG gives BTG's id of the case or recovery that has that key of ours, and anything else as it is.
func (w *World) nameAtBTG(ctx context.Context, key string) string {
	id, err := operation.ParseID(key)
	if err != nil {
		return key
	}
	found, _ := w.app.Load().Search(ctx, ports.Query{Identifier: string(id)}) // BTG then says that it has no such case.
	for _, op := range found {
		if op.Head().ID == id {
			return op.Summary().ExternalID
		}
	}
	return string(id)
}

func (w *World) contest(ctx context.Context, contest btgsim.Contest, sibling string) (any, error) {
	contest.Sibling = w.nameAtBTG(ctx, sibling)
	_, event, err := w.BTG.Contest(contest)
	if err != nil {
		return nil, err
	}
	reply, err := w.BTG.Deliver(ctx, event, 1)
	if err != nil {
		return nil, err
	}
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
	notification
},
) (any, error) {
	ctx := r.Context()
	id := w.nameAtBTG(ctx, in.Key)
	c, err := w.awaitCase(ctx, id)
	if err != nil {
		return nil, err
	}
	results := []string{"totally_accepted", "partially_accepted", "rejected", "cancelled", "completed"}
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
	if err != nil {
		return nil, err
	}
	events := []btgsim.Event{event}
	if news, err := w.BTG.OurRecovery(id); err == nil {
		events = append(events, news)
	}
	defer w.playRefundStep(ctx, id)
	return map[string]string{"key": in.Key}, w.notify(ctx, in.notification, events...)
}

// awaitCase gives the service, which tells BTG of its cases in the background, a moment to do so.
func (w *World) awaitCase(ctx context.Context, id string) (c btgsim.Case, err error) {
	await(ctx, 5*time.Second, func() bool {
		c, err = w.BTG.Case(id)
		return err == nil
	})
	return c, err
}

// notification has notify false for events that BTG is to lose.
type notification struct{ Notify *bool }

func (w *World) notify(ctx context.Context, n notification, events ...btgsim.Event) (err error) {
	for i := 0; i < len(events) && (n.Notify == nil || *n.Notify); i++ {
		_, undelivered := w.BTG.Deliver(ctx, events[i], 1)
		err = errors.Join(err, undelivered)
	}
	return err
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
	refund := w.BTG.Repayment(c, cmp.Or(amount, requested))
	credit, err := w.Pay(ctx, refund, 1)
	verdict.ReturnID, verdict.Refunded = credit.EndToEndID, refund.Amount
	return verdict, err
}
