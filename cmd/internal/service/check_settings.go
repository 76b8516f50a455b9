package service

import (
	"cmp"
	"errors"
	"maps"
	"slices"
	"strings"
)

// lerianSettings has, for each setting of Lerian's plugin that Devolve does not read, what to set instead.
var lerianSettings = map[string]string{
	"FEE_SERVICE_URL":             "no fee is charged until you set CASHIN_FEE_ALIAS, with CASHIN_FEE_FLAT or CASHIN_FEE_PERCENT",
	"CASHIN_FEE_CALCULATION_TYPE": "set CASHIN_FEE_ALIAS, with CASHIN_FEE_FLAT or CASHIN_FEE_PERCENT",
	"DB_HOST":                     "set DATABASE_URL",
	"REDIS_HOST":                  "set REDIS_URL",
	"MTLS_ENABLED":                "set BTG_WEBHOOK_CA_FILE and BTG_WEBHOOK_CLIENT_NAME, with SERVER_TLS_CERT_FILE and SERVER_TLS_KEY_FILE",
	"BTG_CERTIFICATE_URL":         "save BTG's certificate to a file, and set BTG_WEBHOOK_CA_FILE",
}

// unreadIn also finds the URL of a flow that we do not have.
func unreadIn(environment map[string]string) []string {
	read := settingNames()
	return slices.DeleteFunc(slices.Sorted(maps.Keys(environment)), func(name string) bool {
		isFlow := strings.HasPrefix(name, "WEBHOOK_") && strings.HasSuffix(name, "_URL") && !slices.Contains(read, name)
		return environment[name] == "" || lerianSettings[name] == "" && !isFlow
	})
}

func (c Config) checkSettings() (l checklist) {
	l.should("Settings: a clearing account", errorIf(c.ClearingAlias == "", "holds are aimed at @external/BRL, whose balance Midaz lowers at each cancel"),
		"MIDAZ_CLEARING_ALIAS", "make an account in BRL for nothing else, and give its alias")
	for _, name := range c.unread {
		l.should("Settings: "+name, errors.New(name+" is a setting of Lerian's plugin, which Devolve does not read"), name, cmp.Or(lerianSettings[name], "set WEBHOOK_DEFAULT_URL, or one of the flows' URLs in docs/configuration.md"))
	}
	return l
}
