package service

import (
	"errors"
	"maps"
	"slices"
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

func unreadIn(environment map[string]string) []string {
	return slices.DeleteFunc(slices.Sorted(maps.Keys(lerianSettings)), func(name string) bool { return environment[name] == "" })
}

func (c Config) checkSettings() (l checklist) {
	l.should("Settings: a clearing account", errorIf(c.ClearingAlias == "", "holds are aimed at @external/BRL, whose balance Midaz lowers at each cancel"),
		"MIDAZ_CLEARING_ALIAS", "make an account in BRL for nothing else, and give its alias")
	for _, name := range c.unread {
		l.should("Settings: "+name, errors.New(name+" is a setting of Lerian's plugin, which Devolve does not read"), name, lerianSettings[name])
	}
	return l
}
