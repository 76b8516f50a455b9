package webhooks

import (
	"context"
	"slices"

	"devolve/domain/access"
	"devolve/domain/ledger"
	"devolve/domain/webhook"
)

// OwnEndpoints lists those that the account's clients made, and says whether they get events.
func (s *Service) OwnEndpoints(ctx context.Context, account ledger.AccountID) (endpoints []webhook.Endpoint, live bool, err error) {
	if endpoints, err = s.endpoints(ctx, account, func(e webhook.Endpoint) bool { return e.EndsWithClients() && e.Owner == account }); err != nil {
		return nil, false, err
	}
	clients, err := s.clientsOf(ctx, account)
	return endpoints, !access.AllRevoked(clients), err
}

// withoutRevoked leaves out the endpoints that the account's clients made, if none of those clients is left.
func (s *Service) withoutRevoked(ctx context.Context, account ledger.AccountID, endpoints []webhook.Endpoint) ([]webhook.Endpoint, error) {
	if !slices.ContainsFunc(endpoints, webhook.Endpoint.EndsWithClients) {
		return endpoints, nil
	}
	clients, err := s.clientsOf(ctx, account)
	if access.AllRevoked(clients) {
		endpoints = slices.DeleteFunc(endpoints, webhook.Endpoint.EndsWithClients)
	}
	return endpoints, err
}

func (s *Service) clientsOf(ctx context.Context, account ledger.AccountID) ([]access.Client, error) {
	if s.Clients != nil {
		return s.Clients.ClientsOf(ctx, account)
	}
	all, err := s.Settings.Clients(ctx)
	return slices.DeleteFunc(all, func(c access.Client) bool { return c.Account != account }), err
}
