package main

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"text/tabwriter"
	"time"
	"unicode"

	"devolve/application"
	"devolve/cmd/internal/service"
	"devolve/domain/access"
	"devolve/domain/ledger"
	"devolve/domain/operation"
)

type clientCommands struct {
	Create createClient `cmd:"" help:"Make a client, and print its secret this once."`
	List   listClients  `cmd:"" help:"List the clients."`
	Rotate rotateClient `cmd:"" help:"Give a client a new secret, and print it this once."`
	Revoke revokeClient `cmd:"" help:"End a client's secret and, within a second, its tokens."`
}

func (clientCommands) Help() string { return "Needs only DATABASE_URL." }

func withDatabase(ctx context.Context, use func(*application.App) error) error {
	url, err := databaseURL()
	if err != nil {
		return err
	}
	db, err := service.OpenDatabase(ctx, url, 2)
	if err != nil {
		return err
	}
	return errors.Join(use(service.Offline(db)), db.Close())
}

type createClient struct {
	Name        string         `required:"" help:"Who it is for. Operations' histories show it."`
	Account     string         `xor:"owner" required:"" placeholder:"UUID" help:"The one Midaz account that it may use."`
	Institution bool           `xor:"owner" required:"" help:"Let it use any account, and the institution's own routes."`
	Scopes      []access.Scope `enum:"pix.read,pix.write,webhook.read,webhook.write,cob.read,cob.write" default:"pix.read,pix.write,webhook.read,webhook.write" help:"What it may do. pix.read and pix.write cover cob.read and cob.write."`
}

func (c createClient) Run(ctx context.Context) error {
	if strings.TrimSpace(c.Name) == "" || strings.ContainsFunc(c.Name, unicode.IsControl) {
		return errors.New("--name must be one line of text")
	}
	account, err := operation.ParseID(c.Account)
	if err != nil && !c.Institution {
		return fmt.Errorf("--account %w", err)
	}
	return withDatabase(ctx, func(app *application.App) error {
		client, secret, err := app.CreateClient(ctx, access.Client{Name: c.Name, Account: ledger.AccountID(account), Scopes: c.Scopes})
		if err != nil {
			return err
		}
		if err := printCredentials(client.ID, secret); err != nil {
			return err
		}
		return showEndpoints(ctx, os.Stderr, app, client.Account) // Any that had stopped go on again.
	})
}

func printCredentials(id operation.ID, secret string) error {
	return json.NewEncoder(os.Stdout).Encode(map[string]string{"clientId": string(id), "clientSecret": secret})
}

type rotateClient struct {
	ID      string        `arg:"" help:"The client's id."`
	Overlap time.Duration `default:"24h" help:"How long the old secret still works: from 0s to 720h (default: ${default})."`
}

func (c rotateClient) Run(ctx context.Context) error {
	id, err := operation.ParseID(c.ID)
	if err != nil {
		return fmt.Errorf("the id %w", err)
	}
	return withDatabase(ctx, func(app *application.App) error {
		_, secret, err := app.RotateClientSecret(ctx, id, c.Overlap)
		if err != nil {
			return err
		}
		return printCredentials(id, secret)
	})
}

type listClients struct{}

func (listClients) Run(ctx context.Context) error {
	return withDatabase(ctx, func(app *application.App) error {
		clients, err := app.Clients(ctx)
		if err != nil {
			return err
		}
		table := tabwriter.NewWriter(os.Stdout, 0, 0, 2, ' ', 0)
		fmt.Fprintln(table, "ID\tNAME\tBELONGS TO\tSCOPES\tSTATE")
		for _, c := range clients {
			state := "active"
			if !c.Active() {
				state = "revoked " + c.RevokedAt.Format(time.DateOnly)
			} else if end := c.Replaced.At(app.Now()).End(); !end.IsZero() {
				state = "active, and so is its old secret until " + end.Format(time.RFC3339)
			}
			fmt.Fprintf(table, "%s\t%s\t%s\t%s\t%s\n", c.ID, c.Name, cmp.Or(c.Account, "institution"), strings.Trim(fmt.Sprint(c.Scopes), "[]"), state)
		}
		return table.Flush()
	})
}

type revokeClient struct {
	ID string `arg:"" help:"The client's id."`
}

func (c revokeClient) Run(ctx context.Context) error {
	id, err := operation.ParseID(c.ID)
	if err != nil {
		return fmt.Errorf("the id %w", err)
	}
	return withDatabase(ctx, func(app *application.App) error {
		if err := app.RevokeClient(ctx, id); err != nil {
			return err
		}
		client, err := app.Client(ctx, id)
		if err != nil {
			return err
		}
		return showEndpoints(ctx, os.Stdout, app, client.Account)
	})
}

// showEndpoints lists those that the account's clients made, since whoever had a leaked secret may have made one.
func showEndpoints(ctx context.Context, out io.Writer, app *application.App, account ledger.AccountID) error {
	if account == "" {
		return nil
	}
	endpoints, live, err := app.OwnEndpoints(ctx, account)
	switch {
	case err != nil || len(endpoints) == 0:
		return err
	case live:
		fmt.Fprintln(out, "The account has an active client, so the endpoints that its clients made still get events. Delete any that should not:")
	default:
		fmt.Fprintln(out, "The account has no client left, so the endpoints that its clients made get no more events, until it has one again:")
	}
	table := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	for _, e := range endpoints {
		deleteAt := "/v1/webhooks/" + string(e.ID)
		if e.Key != "" {
			deleteAt = "/api/v2/webhook/" + string(e.Key)
		}
		fmt.Fprintf(table, "  %s\t%s\n", deleteAt, printable(e.URL))
	}
	return table.Flush()
}
