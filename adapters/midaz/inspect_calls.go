package midaz

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"devolve/adapters/remote"
)

// These calls try what Devolve needs of Midaz, for `devolve check`, in forms that move nothing.

// nobody is an id that no transaction, account or holder has.
const nobody = "00000000-0000-7000-8000-000000000000"

// Forbidden names the calls that Midaz's auth service does not let our client make.
func (c *Client) Forbidden(ctx context.Context) (names []string) {
	readHolder := c.crm("read holder", "/holders/"+nobody)
	readHolder.Method = http.MethodGet
	for _, request := range []remote.Request{
		{Name: "read account", Method: http.MethodGet, URL: c.accounts + nobody},
		{Name: "read balances", Method: http.MethodGet, URL: c.balances + nobody + "/balances"},
		{Name: "list operations", Method: http.MethodGet, URL: c.balances + nobody + "/operations"},
		{Name: "read transaction", Method: http.MethodGet, URL: c.transactionURL(nobody)},
		{Name: "create transaction", Method: http.MethodPost, URL: c.transactions + "/json", Body: struct{}{}},
		{Name: "commit", Method: http.MethodPost, URL: c.transactionURL(nobody) + "/commit"},
		{Name: "cancel", Method: http.MethodPost, URL: c.transactionURL(nobody) + "/cancel"},
		readHolder,
	} {
		if status := c.Do(ctx, request).Status; status == http.StatusForbidden || status == http.StatusUnauthorized {
			names = append(names, request.Name)
		}
	}
	return names
}

// CheckPageSize fails if Midaz refuses pages as long as those that Devolve asks for.
func (c *Client) CheckPageSize(ctx context.Context) error {
	address := c.transactions + "?limit=" + strconv.Itoa(pageSize) + "&" + periodProbe.Encode()
	if codeOf(c.Do(ctx, remote.Request{Name: "list transactions", Method: http.MethodGet, URL: address})) == codePageTooLong {
		return fmt.Errorf("it refuses pages of %d, so no transaction could be read back", pageSize)
	}
	return nil
}

type operationRoute struct {
	ID                string
	AccountingEntries map[string]json.RawMessage
}

// CheckRoutes fails unless the configured routes belong together, and allow every action that Devolve takes.
func (c *Client) CheckRoutes(ctx context.Context) error {
	routes := c.config.Routes
	address := strings.TrimSuffix(c.transactions, "transactions") + "transaction-routes/" + url.PathEscape(routes.Transaction)
	found, err := get[struct{ OperationRoutes []operationRoute }](ctx, c, remote.Request{Name: "read route", URL: address}, "")
	if err != nil {
		return fmt.Errorf("the transaction route %s cannot be read: %w", routes.Transaction, err)
	}
	return errors.Join(
		checkRoute(found.OperationRoutes, "source", routes.Source, "direct", "hold", "commit", "cancel"),
		checkRoute(found.OperationRoutes, "destination", routes.Destination, "direct", "commit"),
	)
}

func checkRoute(routes []operationRoute, side, id string, actions ...string) error {
	i := slices.IndexFunc(routes, func(r operationRoute) bool { return strings.EqualFold(r.ID, id) })
	if i < 0 {
		return fmt.Errorf("the %s route %s is not part of the transaction route", side, id)
	}
	lacking := slices.DeleteFunc(actions, func(action string) bool {
		entry := routes[i].AccountingEntries[action]
		return len(entry) > 0 && string(entry) != "null"
	})
	if len(lacking) > 0 {
		return fmt.Errorf("the %s route lacks the actions %s", side, strings.Join(lacking, ", "))
	}
	return nil
}
