package transfers

import (
	"context"
	"slices"

	"devolve/domain/access"
	"devolve/domain/operation"
	"devolve/ports"
)

// List gives the listed operations that match and that the caller sees. It leaves a damaged one to the operators.
func (s *Service) List(ctx context.Context, caller access.Caller, query ports.Query) ([]operation.Operation, error) {
	query.Account, query.Listed = caller.Account, true
	found, err := s.store.Find(ctx, query)
	return slices.DeleteFunc(found, operation.IsUnreadable), err
}

// Page is part of a list, and the length of the whole.
type Page struct {
	Items []operation.Operation
	Total int
}

// Page is List with a total.
func (s *Service) Page(ctx context.Context, caller access.Caller, query ports.Query) (page Page, err error) {
	if page.Items, err = s.List(ctx, caller, query); err != nil {
		return page, err
	}
	query.Account, query.Listed = caller.Account, true
	page.Total, err = s.store.Count(ctx, query)
	return page, err
}
