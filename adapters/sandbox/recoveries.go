package sandbox

import (
	"cmp"
	"context"
	"net/http"
	"strings"

	"devolve/adapters/sandbox/btgsim"
	"devolve/domain/fault"
	"devolve/domain/pix"
)

func (w *World) analyseRecovery(r *http.Request, in struct {
	Hops []struct {
		Amount pix.Amount
		Result string
		Pays   *pix.Amount
	}
	notification
},
) (any, error) {
	const most = 100
	if len(in.Hops) == 0 || len(in.Hops) > most {
		return nil, fault.Invalid("must have 1 to %d items", most).On("hops")
	}
	var hops []btgsim.Hop
	for _, given := range in.Hops {
		hop := btgsim.Hop{Amount: given.Amount, Agreed: strings.EqualFold(given.Result, "agreed"), Pays: *cmp.Or(given.Pays, &given.Amount)}
		switch err := oneOf("result", strings.ToLower(given.Result), "agreed", "disagreed"); {
		case err != nil:
			return nil, err
		case hop.Amount == 0:
			return nil, errNoAmount
		case hop.Pays > hop.Amount:
			return nil, fault.Invalid("must not be above amount").On("pays")
		}
		hops = append(hops, hop)
	}
	ctx := r.Context()
	id := w.nameAtBTG(ctx, r.PathValue("id"))
	if _, err := w.awaitCase(ctx, id); err != nil {
		return nil, err
	}
	events, err := w.BTG.Analyse(id, hops)
	if err != nil {
		return nil, err
	}
	w.notifications.Store(id, in.notification)
	return map[string]string{"id": r.PathValue("id")}, w.notify(ctx, in.notification, events...)
}

// playRefundStep has each hop's bank pay in turn. What cannot be delivered at once is repeated in the background.
func (w *World) playRefundStep(ctx context.Context, recovery string) {
	stored, _ := w.notifications.Load(recovery)
	how, _ := stored.(notification)
	for demand, event, moved := w.BTG.Proceed(recovery); moved; demand, event, moved = w.BTG.Proceed(recovery) {
		if _ = w.notify(ctx, how, event); demand.Request == "" {
			continue
		}
		credit, _ := w.Pay(ctx, demand.Payment, 1) // A payment of nothing, or one that we deny, has its request rejected.
		if closed, err := w.BTG.Decide(demand.Request, demand.Verdict(credit.EndToEndID)); err == nil {
			_ = w.notify(ctx, how, closed)
		}
	}
}

func (w *World) endRecovery(r *http.Request, in struct {
	Result string
	notification
},
) (any, error) {
	if err := oneOf("result", strings.ToLower(in.Result), "completed", "cancelled"); err != nil {
		return nil, err
	}
	event, err := w.BTG.EndRecovery(w.nameAtBTG(r.Context(), r.PathValue("id")), strings.ToUpper(in.Result))
	if err != nil {
		return nil, err
	}
	return map[string]string{"id": r.PathValue("id")}, w.notify(r.Context(), in.notification, event)
}
