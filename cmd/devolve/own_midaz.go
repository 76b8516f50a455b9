package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/caarlos0/env/v11"

	"devolve/cmd/internal/service"
)

// ledgerSettings are the prefixes of the settings that say which Midaz to use, and how.
var ledgerSettings = []string{"MIDAZ_", "PLUGIN_", "MED_BLOCK_ALIAS", "CASHIN_FEE_", "CLIENT_TLS_"}

// settings is what the sandbox takes from the environment.
func (c sandboxCommand) settings() (map[string]string, error) {
	if c.OwnMidaz == "" {
		return nil, nil
	}
	if !strings.EqualFold(c.OwnMidaz, os.Getenv("MIDAZ_LEDGER_ID")) {
		return nil, errors.New("--own-midaz must repeat MIDAZ_LEDGER_ID. The sandbox credits money that does not exist, so name a test ledger, and never production")
	}
	// None of the simulator's may be left in the place of one that is not set.
	own := map[string]string{
		"MIDAZ_ONBOARDING_URL": "", "MIDAZ_TRANSACTION_URL": "", "PLUGIN_CRM_BASE_URL": "", "PLUGIN_AUTH_ADDRESS": "", "MIDAZ_ORGANIZATION_ID": "",
		"MIDAZ_CLIENT_ID": "", "MIDAZ_CLIENT_SECRET": "", "MIDAZ_CLEARING_ALIAS": "", "MED_BLOCK_ALIAS": "",
	}
	for name, value := range env.ToMap(os.Environ()) {
		if slices.ContainsFunc(ledgerSettings, func(prefix string) bool { return strings.HasPrefix(name, prefix) }) {
			own[name] = value
		}
	}
	return own, nil
}

func checkOwnMidaz(ctx context.Context, environment map[string]string) error {
	report := checkReport{Checks: slices.DeleteFunc(service.CheckEnvironment(ctx, environment), func(c service.Check) bool {
		return c.Result == service.Passed || c.Setting == "DATABASE_URL"
	})}
	report.print()
	fmt.Printf("This sandbox posts to the ledger %s, and credits money that does not exist. Never use it on production.\n\n", environment["MIDAZ_LEDGER_ID"])
	return report.failure()
}
