package main

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"strings"
	"text/tabwriter"
	"time"
	"unicode"

	"devolve/application"
	"devolve/cmd/devolve/internal/service"
	"devolve/domain/access"
	"devolve/domain/ledger"
	"devolve/domain/operation"
)

type clientCommands struct {
	Create createClient `cmd:"" help:"Make a client, and print its secret this once."`
	List   listClients  `cmd:"" help:"List the clients."`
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
	Scopes      []access.Scope `enum:"pix.read,pix.write,webhook.read,webhook.write" default:"pix.read,pix.write,webhook.read,webhook.write" help:"What it may do."`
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
		return json.NewEncoder(os.Stdout).Encode(map[string]string{"clientId": string(client.ID), "clientSecret": secret})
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
	return withDatabase(ctx, func(app *application.App) error { return app.RevokeClient(ctx, id) })
}
