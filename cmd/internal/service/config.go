package service

import (
	"cmp"
	"crypto/tls"
	"errors"
	"fmt"
	"maps"
	"net"
	"net/netip"
	"reflect"
	"slices"
	"strings"
	"time"

	"github.com/caarlos0/env/v11"
	"github.com/rs/zerolog"

	"devolve/adapters/btg"
	"devolve/adapters/console"
	"devolve/adapters/courier"
	"devolve/adapters/httpapi"
	"devolve/adapters/jobs"
	"devolve/adapters/midaz"
	"devolve/adapters/postgres"
	"devolve/application"
	"devolve/domain/access"
	"devolve/domain/cashin"
	"devolve/domain/fault"
	"devolve/domain/ledger"
	"devolve/domain/med"
	"devolve/domain/operation"
	"devolve/domain/pix"
	"devolve/domain/webhook"
)

// Config is the environment, checked.
type Config struct {
	settings
	Level  zerolog.Level
	Policy application.Policy

	midaz                midaz.Config
	btg                  btg.Config
	events               btg.Events
	redis                jobs.Redis
	operators, viewers   console.Operators
	proxies              []netip.Prefix
	certificates         *certificates
	clientTLS, serverTLS *tls.Config
	unread               []string
}

// problems has the first thing wrong with each variable.
type problems map[string]string

func (p problems) add(name, problem string) { p[name] = cmp.Or(p[name], problem) }

func (p problems) unless(holds bool, name, problem string) {
	if !holds {
		p.add(name, problem)
	}
}

// check parses a value that is set.
func check[T any](p problems, name, text string, parse func(string) (T, error)) (value T) {
	if text != "" {
		var err error
		if value, err = parse(text); err != nil {
			p.add(name, err.Error())
		}
	}
	return value
}

// Load reads the environment, and reports every problem at once. No problem quotes a value, which may be a secret.
func Load(environment map[string]string) (Config, error) {
	c := Config{unread: unreadIn(environment)}
	p := problems{}
	p.addUnparsed(env.ParseWithOptions(&c.settings, env.Options{Environment: withFiles(environment, p)}))
	c.readServer(p)
	c.readAccess(p)
	c.readRemotes(p)
	c.readWebhooks(p)
	c.readBooks(p)
	c.readPolicy(p)
	c.readMED(p)
	c.readInstitution(p)
	if len(p) == 0 {
		return c, nil
	}
	return c, p
}

func (p problems) names() []string { return slices.Sorted(maps.Keys(p)) }

func (p problems) Error() string {
	lines := []string{"the configuration has problems:"}
	for _, name := range p.names() {
		lines = append(lines, "  "+name+" "+p[name])
	}
	return strings.Join(lines, "\n")
}

func (p problems) addUnparsed(err error) {
	all, _ := errors.AsType[env.AggregateError](err)
	for _, one := range all.Errors {
		if empty, ok := errors.AsType[env.EmptyVarError](one); ok {
			p.add(empty.Key, "is required")
		} else if unread, ok := errors.AsType[env.ParseError](one); ok {
			field, _ := reflect.TypeFor[settings]().FieldByName(unread.Name)
			name, _, _ := strings.Cut(field.Tag.Get("env"), ",")
			p.add(name, fmt.Sprintf("must be written like its default, %s", field.Tag.Get("envDefault")))
		}
	}
}

func (c *Config) readServer(p problems) {
	var unknownLevel error
	c.Level, unknownLevel = zerolog.ParseLevel(strings.ToLower(c.LogLevel))
	p.unless(unknownLevel == nil, "LOG_LEVEL", "must be debug, info, warn or error")
	_, _, badAddress := net.SplitHostPort(c.Address)
	p.unless(badAddress == nil, "SERVER_ADDRESS", "must be host:port, or :port")
	p.unless(c.Connections > 1, "DATABASE_MAX_CONNECTIONS", "must be at least 2")
	p.unless(c.Concurrency > 0, "WORKER_CONCURRENCY", "must be at least 1")
	p.unless(c.RemoteCalls >= 0, "REMOTE_CONCURRENCY", "must not be negative")
	c.RemoteCalls = cmp.Or(c.RemoteCalls, max(128, c.Concurrency/2))
	c.readTLS(p)
	c.readDatabase(p)
	c.redis = check(p, "REDIS_URL", c.RedisURL, func(url string) (jobs.Redis, error) { return jobs.ParseRedisURL(url, c.clientTLS) })
}

func (c *Config) readDatabase(p problems) {
	if c.DatabaseURL == "" {
		return
	}
	err := postgres.CheckURL(c.DatabaseURL)
	if wrong, ok := errors.AsType[postgres.EnvironmentError](err); ok {
		p.add(wrong.Variable, wrong.Problem)
	} else if err != nil {
		p.add("DATABASE_URL", err.Error())
	}
}

func (c *Config) readAccess(p problems) {
	const shortestSecret = 32
	p.unless(len(c.TokenSecret) >= shortestSecret, "TOKEN_SECRET", "must have at least 32 characters")
	p.unless(c.PreviousTokenSecret == "" || len(c.PreviousTokenSecret) >= shortestSecret, "TOKEN_SECRET_PREVIOUS", "must have at least 32 characters")
	c.operators = check(p, "OPERATOR_CREDENTIALS", c.Operators, console.ParseOperators)
	c.viewers = check(p, "VIEWER_CREDENTIALS", c.Viewers, console.ParseOperators)
	for name := range c.viewers {
		_, isOperator := c.operators[name]
		p.unless(!isOperator, "VIEWER_CREDENTIALS", "must not have a name that OPERATOR_CREDENTIALS has")
	}
	c.proxies = check(p, "TRUSTED_PROXIES", c.Proxies, httpapi.ParseProxies)
}

func (c *Config) readRemotes(p problems) {
	url := func(name, text string) string { return check(p, name, text, webhook.ParseURL) }
	c.midaz = midaz.Config{
		OnboardingURL: url("MIDAZ_ONBOARDING_URL", c.OnboardingURL), TransactionURL: url("MIDAZ_TRANSACTION_URL", c.TransactionURL),
		CRMURL: url("PLUGIN_CRM_BASE_URL", c.CRMURL), CRMVersion: c.CRMVersion,
		Organization: string(check(p, "MIDAZ_ORGANIZATION_ID", c.Organization, operation.ParseID)),
		Ledger:       string(check(p, "MIDAZ_LEDGER_ID", c.Ledger, operation.ParseID)),
		AuthURL:      url("PLUGIN_AUTH_ADDRESS", c.AuthURL), ClientID: c.MidazID, ClientSecret: c.MidazSecret,
	}
	p.unless(c.CRMVersion == 3 || c.CRMVersion == 4, "MIDAZ_CRM_VERSION", "must be 3 or 4")
	p.unless(c.AuthURL == "" || c.MidazID != "", "MIDAZ_CLIENT_ID", "is required with PLUGIN_AUTH_ADDRESS")
	p.unless(c.AuthURL == "" || c.MidazSecret != "", "MIDAZ_CLIENT_SECRET", "is required with PLUGIN_AUTH_ADDRESS")

	c.btg = btg.Config{
		BaseURL: url("BTG_BASE_URL", c.BTGURL), ClientID: c.BTGID, ClientSecret: c.BTGSecret,
		Contact: btg.Contact{Email: c.ContactEmail, Phone: c.ContactPhone},
	}
	c.events = btg.Events{Secret: c.EventSecret, CertificateName: c.EventClientName}
	p.unless(c.PreviousEventSecret == "" || c.EventSecret != "", "BTG_WEBHOOK_SECRET", "is required with BTG_WEBHOOK_SECRET_PREVIOUS")
	p.unless(c.events != btg.Events{}, "BTG_WEBHOOK_SECRET", "is required, unless BTG_WEBHOOK_CA_FILE and BTG_WEBHOOK_CLIENT_NAME authenticate BTG's events")
}

func (c *Config) readWebhooks(p problems) {
	c.Policy.DefaultEndpoint = webhook.Endpoint{URL: check(p, "WEBHOOK_DEFAULT_URL", c.WebhookURL, webhook.ParseURL), Secret: c.WebhookSecret, Format: webhook.Standard}
	if previous := c.PreviousWebhookSecret; previous != "" {
		p.unless(courier.CheckSecret(previous) == nil, "WEBHOOK_DEFAULT_SECRET_PREVIOUS", "must be whsec_ and the base64 of a key")
		c.Policy.DefaultEndpoint.Replaced = access.Overlap[string]{{Secret: previous}}
	}
	c.Policy.FlowURLs = webhook.FlowURLs{}
	for name, url := range map[string]string{
		"TRANSFER_CASHIN": c.TransferInURL, "TRANSFER_CASHOUT": c.TransferOutURL, "REFUND_CASHIN": c.RefundInURL, "REFUND_CASHOUT": c.RefundOutURL,
		"DICT": c.DICTURL, "DICT_INFRACTION_REPORT": c.InfractionURL, "DICT_REFUND": c.RequestURL, "DICT_FUNDS_RECOVERY": c.RecoveryURL,
	} {
		if flow, entity, _ := strings.Cut(name, "_"); url != "" {
			c.Policy.FlowURLs[webhook.Flow{Type: flow, Entity: entity}] = check(p, "WEBHOOK_"+name+"_URL", url, webhook.ParseURL)
		}
	}
	p.unless(c.WebhookURL == "" && len(c.Policy.FlowURLs) == 0 || courier.CheckSecret(c.WebhookSecret) == nil,
		"WEBHOOK_DEFAULT_SECRET", "is required with WEBHOOK_DEFAULT_URL or a flow's URL, as whsec_ and the base64 of a random key")
}

func (c *Config) readBooks(p problems) {
	route := func(name, text string) string {
		p.unless(text != "" || c.Route+c.SourceRoute+c.DestinationRoute == "", name, "is required with the other two route ids")
		return string(check(p, name, text, operation.ParseID))
	}
	c.midaz.Routes = midaz.Routes{
		Transaction: route("MIDAZ_ROUTE_ID", c.Route), Source: route("MIDAZ_SOURCE_ROUTE_ID", c.SourceRoute),
		Destination: route("MIDAZ_DESTINATION_ROUTE_ID", c.DestinationRoute),
	}
	c.midaz.ActiveStatuses = c.ActiveStatuses
	c.Policy.ClearingAlias = check(p, "MIDAZ_CLEARING_ALIAS", c.ClearingAlias, ledger.ParseAlias)
	p.unless(c.ClearingAlias == "" || c.ClearingAlias != c.BlockAlias && c.ClearingAlias != c.FeeAlias, "MIDAZ_CLEARING_ALIAS", "must be an account of its own")
}

func (c *Config) readPolicy(p problems) {
	// A step's calls must end well before the ledger's rules stop counting them as on their way.
	const longestTimeout = 20 * time.Second
	p.unless(c.Timeout > 0 && c.Timeout <= longestTimeout, "REMOTE_TIMEOUT", "must be above zero and at most 20s")
	p.unless(c.RefundWindowDays > 0, "REFUND_WINDOW_DAYS", "must be at least 1")
	p.unless(c.RetentionDays > 0, "RETENTION_DAYS", "must be at least 1")
	c.Policy.ISPB = check(p, "PIX_ISPB", c.ISPB, pix.ParseISPB)
	c.Policy.RefundWindowDays, c.Policy.Retention = c.RefundWindowDays, time.Duration(c.RetentionDays)*24*time.Hour
	c.Policy.StepTimeout, c.Policy.Patience = c.Timeout+c.Timeout/2, 2*time.Second

	fee := cashin.Fee{
		Flat: check(p, "CASHIN_FEE_FLAT", c.FeeFlat, pix.ParseAmount), Percent: check(p, "CASHIN_FEE_PERCENT", c.FeePercent, cashin.ParsePercent),
		Min: check(p, "CASHIN_FEE_MIN", c.FeeMin, pix.ParseAmount), Max: check(p, "CASHIN_FEE_MAX", c.FeeMax, pix.ParseAmount),
		Alias: check(p, "CASHIN_FEE_ALIAS", c.FeeAlias, ledger.ParseAlias),
	}
	if refusal := fault.From(fee.Validate()); refusal != nil {
		p.add(map[string]string{"min": "CASHIN_FEE_MIN", "accountAlias": "CASHIN_FEE_ALIAS"}[refusal.Field], refusal.Format)
	}
	c.Policy.DefaultFee = fee
}

func (c *Config) readMED(p problems) {
	const shortestMargin = 5 * time.Minute
	c.Policy.BlockAlias, c.Policy.SweepInterval = check(p, "MED_BLOCK_ALIAS", c.BlockAlias, ledger.ParseAlias), c.SweepInterval
	c.Policy.Deadlines = med.Deadlines{
		FraudDays: c.FraudDays, FlawDays: c.FlawDays, Analysis: c.Analysis, AnalysisMargin: c.AnalysisMargin,
		RefundStep: c.RefundStep, Answer: c.Answer, AnswerMargin: c.AnswerMargin, Poll: c.PollInterval,
	}
	c.Policy.PayAtOnce = c.PayAtOnce
	p.unless(c.BlockAlias != c.FeeAlias, "MED_BLOCK_ALIAS", "must be an account of its own")
	p.unless(c.SweepInterval >= time.Second, "MED_SWEEP_INTERVAL", "must be at least 1s")
	p.unless(c.PollInterval >= time.Second, "MED_POLL_INTERVAL", "must be at least 1s")
	p.unless(c.FraudDays > 0, "MED_FRAUD_WINDOW_DAYS", "must be at least 1")
	p.unless(c.FlawDays > 0, "MED_FLAW_WINDOW_DAYS", "must be at least 1")
	p.unless(c.RefundStep > 0, "MED_REFUND_STEP_DEADLINE", "must be above zero")
	p.unless(c.AnalysisMargin >= shortestMargin && c.AnalysisMargin < c.Analysis, "MED_REPORT_MARGIN", "must be at least 5m, and below MED_REPORT_DEADLINE")
	p.unless(c.AnswerMargin >= shortestMargin && c.AnswerMargin < c.Answer, "MED_REQUEST_MARGIN", "must be at least 5m, and below MED_REQUEST_DEADLINE")
}

// readInstitution leaves later hops to a person unless all four settings are there.
func (c *Config) readInstitution(p problems) {
	payer := pix.Party{
		ISPB: c.Policy.ISPB, Name: strings.TrimSpace(c.InstitutionName), Type: "CACC",
		Document: check(p, "PIX_INSTITUTION_DOCUMENT", c.InstitutionDocument, pix.ParseTaxID),
		Branch:   check(p, "MED_PAYER_BRANCH", c.PayerBranch, pix.ParseBranch),
		Number:   check(p, "MED_PAYER_ACCOUNT", c.PayerAccount, pix.ParseAccountNumber),
	}
	p.unless(payer.Document == "" || payer.Document.IsCompany(), "PIX_INSTITUTION_DOCUMENT", "must be a CNPJ")
	if payer.IsComplete() && payer.Name != "" && payer.Branch != "" {
		c.Policy.Institution = payer
	}
}
