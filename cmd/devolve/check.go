package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"

	"github.com/caarlos0/env/v11"

	"devolve/cmd/internal/service"
	"devolve/domain/ledger"
)

type checkCommand struct {
	Accounts bool   `help:"Also list the CRM's accounts that could not receive a Pix, and why."`
	Format   string `enum:"table,json" default:"table" help:"How to write the results: table or json."`
}

func (checkCommand) Help() string {
	return "Needs the same settings as serve, and changes nothing. It exits 1 if any check fails. A warning, or an account that could not receive, is no failure."
}

type checkReport struct {
	Checks   []service.Check      `json:"checks"`
	Accounts []unreachableAccount `json:"accounts,omitzero"`
}

type unreachableAccount struct {
	ID  ledger.AccountID `json:"id"`
	Why string           `json:"why"`
}

func (c checkCommand) Run(ctx context.Context) (err error) {
	environment := env.ToMap(os.Environ())
	report := checkReport{Checks: service.CheckEnvironment(ctx, environment)}
	if config, wrong := service.Load(environment); c.Accounts && wrong == nil {
		report.addAccounts(ctx, config)
	}
	if c.Format == "json" {
		out := json.NewEncoder(os.Stdout)
		out.SetIndent("", "  ")
		err = out.Encode(report)
	} else {
		report.print()
	}
	return errors.Join(err, report.failure())
}

func (r *checkReport) addAccounts(ctx context.Context, config service.Config) {
	seen, shown := 0, progress{}
	r.Accounts = []unreachableAccount{}
	err := config.EachAccount(ctx, func(id ledger.AccountID, why string) {
		if seen++; why != "" {
			r.Accounts = append(r.Accounts, unreachableAccount{id, why})
		}
		shown.show("Looked at %d accounts…", seen)
	})
	check := service.Check{Name: "Midaz: the CRM's accounts", Result: service.Passed, Detail: fmt.Sprintf("%d of %d could not receive a Pix, or could have no key", len(r.Accounts), seen)}
	if err != nil {
		check.Result, check.Detail, check.Setting, check.Remedy = service.Failed, err.Error(), "PLUGIN_CRM_BASE_URL", "run it again once Midaz answers"
	} else if len(r.Accounts) > 0 {
		check.Result, check.Setting, check.Remedy = service.Warned, "PLUGIN_CRM_BASE_URL", "mend them in the CRM or the ledger"
	}
	r.Checks = append(r.Checks, check)
}

func (r checkReport) print() {
	for _, check := range r.Checks {
		line := check.Name
		if check.Detail != "" {
			line += ": " + check.Detail
		}
		if check.Setting != "" {
			line += ". " + check.Setting + ": " + check.Remedy
		}
		fmt.Printf("%-8s %s\n", check.Result, printable(line))
	}
	for _, account := range r.Accounts {
		fmt.Printf("%-8s %s\n", "account", printable(string(account.ID)+" "+account.Why))
	}
}

func (r checkReport) failure() error {
	failed := 0
	for _, check := range r.Checks {
		if check.Result == service.Failed {
			failed++
		}
	}
	if failed > 0 {
		return fmt.Errorf("checks that failed: %d", failed)
	}
	return nil
}
