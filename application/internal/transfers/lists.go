package transfers

import (
	"context"
	"slices"

	"devolve/domain/access"
	"devolve/domain/operation"
	"devolve/domain/reconcile"
	"devolve/ports"
)

// List gives the listed operations that match and that the caller sees. It leaves a damaged one to the operators.
func (s *Service) List(ctx context.Context, caller access.Caller, query ports.Query) ([]operation.Operation, error) {
	page, err := s.Window(ctx, caller, query)
	return page.Items, err
}

// Page is part of a list, and the length of the whole.
type Page struct {
	Items []operation.Operation
	Total int
	// Next is the After of the page that follows, in the order of creation. It is zero if this one was not full.
	Next reconcile.Cursor
}

// Window is Page without the total.
func (s *Service) Window(ctx context.Context, caller access.Caller, query ports.Query) (page Page, err error) {
	found, err := s.store.Find(ctx, seenBy(caller, query))
	page.Next = query.Next(found)
	page.Items = slices.DeleteFunc(found, operation.IsUnreadable)
	return page, err
}

// Page is List with a total.
func (s *Service) Page(ctx context.Context, caller access.Caller, query ports.Query) (page Page, err error) {
	if page, err = s.Window(ctx, caller, query); err != nil {
		return page, err
	}
	query.After = reconcile.Cursor{}
	page.Total, err = s.store.Count(ctx, seenBy(caller, query))
	return page, err
}

// seenBy allows for collections, all of which are shown although none counts as listed.
func seenBy(caller access.Caller, query ports.Query) ports.Query {
	query.Account, query.Listed = caller.Account, !slices.Contains(query.Kinds, operation.Collection)
	return query
}
