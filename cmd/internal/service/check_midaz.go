package service

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"

	"devolve/adapters/midaz"
	"devolve/domain/ledger"
	"devolve/ports"
)

func (c Config) checkMidaz(ctx context.Context) (l checklist) {
	client := midaz.New(c.midaz, c.unobserved())
	defer client.Close()
	if c.AuthURL != "" && !l.must("Midaz: gives a token", client.LogIn(ctx), "PLUGIN_AUTH_ADDRESS, MIDAZ_CLIENT_ID, MIDAZ_CLIENT_SECRET", "use the auth service's address, and an application of its") {
		return l
	}
	forbidden := client.Forbidden(ctx)
	remedy := "give the application of MIDAZ_CLIENT_ID those permissions, and PLUGIN_AUTH_ADDRESS if Midaz needs a token"
	if !l.must("Midaz: permits our calls", errorIf(len(forbidden) > 0, "it forbids: %s", strings.Join(forbidden, ", ")), "MIDAZ_CLIENT_ID, PLUGIN_AUTH_ADDRESS", remedy) {
		return l
	}
	err := client.FindLedger(ctx)
	if errors.Is(err, ports.ErrNotFound) {
		l.must("Midaz: has the ledger", errors.New("the organization has no such ledger"), "MIDAZ_LEDGER_ID, MIDAZ_ORGANIZATION_ID", "take both from GET /v1/organizations/{id}/ledgers")
		return l
	} else if !l.must("Midaz: has the ledger", err, "MIDAZ_ONBOARDING_URL", "give Midaz's address, and PLUGIN_AUTH_ADDRESS if it answers 401") {
		return l
	}
	l.must("Midaz: serves pages of 100", client.CheckPageSize(ctx), "MAX_PAGINATION_LIMIT", "set it to 100 or more, in Midaz's own environment")
	l.must("Midaz: routes fit", c.checkRoutes(ctx, client),
		"MIDAZ_ROUTE_ID, MIDAZ_SOURCE_ROUTE_ID, MIDAZ_DESTINATION_ROUTE_ID", "make a transaction route with a source and a destination operation route, and give their ids")
	for _, own := range []struct {
		name, setting string
		alias         ledger.Alias
	}{
		{"block", "MED_BLOCK_ALIAS", c.Policy.BlockAlias}, {"clearing", "MIDAZ_CLEARING_ALIAS", c.Policy.ClearingAlias}, {"fee", "CASHIN_FEE_ALIAS", c.Policy.DefaultFee.Alias},
	} {
		if own.alias == "" {
			continue
		}
		lacks, err := client.OwnAccountLacks(ctx, own.alias)
		if lacks == "" && own.alias != c.Policy.DefaultFee.Alias && client.IsCustomers(ctx, own.alias) {
			lacks = "is a customer's, by the CRM"
		}
		setting, remedy := own.setting, "name an active account of the institution's, in BRL, that may send and receive"
		if err != nil {
			setting, remedy = "MIDAZ_TRANSACTION_URL", "give the address at which Midaz serves balances and transactions"
		}
		l.must("Midaz: the "+own.name+" account", cmp.Or(err, errorIf(lacks != "", "%s %s", own.alias, lacks)), setting, remedy)
	}
	indexed, err := client.HasIndex(ctx)
	l.must("Midaz: the metadata index", cmp.Or(err, errorIf(!indexed, "there is none on devolveKey, so each search reads every transaction")),
		"MIDAZ_TRANSACTION_URL", `POST {"metadataKey": "devolveKey", "unique": false, "sparse": true} to /v1/settings/metadata-indexes/entities/transaction there`)

	err, other := client.ProbeCRM(ctx, c.CRMVersion), map[int]int{3: 4, 4: 3}[c.CRMVersion]
	setting, remedy := "PLUGIN_CRM_BASE_URL", "give the CRM's address, which in v4 is the ledger's"
	if err != nil && client.ProbeCRM(ctx, other) == nil {
		err, setting, remedy = fmt.Errorf("it has the routes of v%d", other), "MIDAZ_CRM_VERSION", fmt.Sprint("set it to ", other)
	}
	l.must("Midaz: the CRM's version", err, setting, remedy)
	return l
}

func (c Config) checkRoutes(ctx context.Context, client *midaz.Client) error {
	validates, err := client.ValidatesRoutes(ctx)
	if err != nil {
		return err
	}
	if c.Route != "" { // Validation may be switched on at any time.
		return client.CheckRoutes(ctx)
	}
	return errorIf(validates, "the ledger validates routes, and would refuse every transaction")
}

// EachAccount says of each account in the CRM why it could not receive a Pix. why is empty if it could.
func (c Config) EachAccount(ctx context.Context, report func(id ledger.AccountID, why string)) error {
	client := midaz.New(c.midaz, c.unobserved())
	defer client.Close()
	return client.EachAccount(ctx, report)
}
