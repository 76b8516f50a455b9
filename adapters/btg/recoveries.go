package btg

import (
	"cmp"
	"context"
	"encoding/json"
	"net/url"
	"strconv"

	"devolve/adapters/remote"
	"devolve/domain/call"
	"devolve/domain/med"
	"devolve/domain/operation"
)

// TellRecovery implements ports.MED.
func (c *Client) TellRecovery(ctx context.Context, s med.RecoveryState, move med.RecoveryMove) call.Result[med.ProviderID] {
	id := s.ProviderID()
	body := medCase{
		ID: text(id), TransactionID: string(s.EndToEnd), Amount: writeAmount(s.Amount), Details: text(cmp.Or(s.Details, noDetails)),
		SituationType: upper(s.Situation), Contact: new(cmp.Or(Contact(s.Contact), c.config.Contact)),
	}
	switch move {
	case med.OpenRecovery:
		if s.Tracking != (med.Tracking{}) {
			body.Tracking = new(writeTracking(s.Tracking))
		}
		return c.tell(ctx, routeRecoveries, body)
	case med.EditRecovery:
		return c.tell(ctx, beneath(routeRecoveries, id, "update"), body)
	case med.StartRefundStep:
		return c.tell(ctx, beneath(routeRecoveries, id, "refund"), medCase{ID: body.ID, TransactionID: body.TransactionID})
	case med.CancelRecovery, med.UndoRecovery:
		return c.tell(ctx, beneath(routeRecoveries, id, "cancel"), body)
	}
	return noSuchMove(operation.Status(move))
}

func writeTracking(t med.Tracking) tracking {
	written := tracking{MaxTransactions: t.MaxTransactions, HopWindow: t.HopWindow, MaxHops: t.MaxHops}
	if t.MinAmount > 0 {
		written.MinAmount = writeAmount(t.MinAmount)
	}
	return written
}

// TrackingGraph implements ports.MED.
func (c *Client) TrackingGraph(ctx context.Context, recovery med.ProviderID, t med.Tracking) (med.Graph, error) {
	query := url.Values{}
	for name, value := range map[string]string{
		"minTransactionAmount": string(writeTracking(t).MinAmount), "hopWindow": string(t.HopWindow),
		"maxTransactions": strconv.Itoa(t.MaxTransactions), "maxHops": strconv.Itoa(t.MaxHops),
	} {
		if value != "" && value != "0" {
			query.Set(name, value)
		}
	}
	request := remote.Request{Name: "read tracking graph", URL: beneath(routeRecoveries, recovery, "tracking-graph") + "?" + query.Encode()}
	return read(ctx, c, request, func(body []byte) (g med.Graph, err error) {
		var found graph
		if json.Unmarshal(body, &found) != nil {
			return g, errIncomplete
		}
		g.Tracking, g.CreatedAt = t, readTime(found.CreatedAt)
		for _, person := range found.Persons {
			g.Persons = append(g.Persons, med.GraphPerson(person))
		}
		for _, account := range found.Accounts {
			g.Accounts = append(g.Accounts, med.GraphAccount(account))
		}
		for _, hop := range found.Transactions {
			amount, badAmount := readAmount(hop.Amount)
			refundable, badRefundable := readAmount(hop.Refundable)
			err = cmp.Or(err, badAmount, badRefundable)
			g.Transactions = append(g.Transactions, med.GraphTransaction{
				ID: hop.ID, From: hop.From, To: hop.To, Amount: amount, Refundable: refundable, SettledAt: readTime(hop.SettledAt), Depth: hop.Depth,
			})
		}
		return g, err
	})
}
