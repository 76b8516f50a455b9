package service

import "time"

// settings is the environment as it is given. docs/configuration.md describes each.
type settings struct {
	ISPB          string `env:"PIX_ISPB,notEmpty"`
	Address       string `env:"SERVER_ADDRESS" envDefault:":4014"`
	LogLevel      string `env:"LOG_LEVEL" envDefault:"info"`
	TokenSecret   string `env:"TOKEN_SECRET,notEmpty"`
	Operators     string `env:"OPERATOR_CREDENTIALS"`
	Viewers       string `env:"VIEWER_CREDENTIALS"`
	Proxies       string `env:"TRUSTED_PROXIES"`
	ServerCert    string `env:"SERVER_TLS_CERT_FILE"`
	ServerKey     string `env:"SERVER_TLS_KEY_FILE"`
	DatabaseURL   string `env:"DATABASE_URL,notEmpty"`
	Connections   int    `env:"DATABASE_MAX_CONNECTIONS" envDefault:"16"`
	RedisURL      string `env:"REDIS_URL,notEmpty"`
	Concurrency   int    `env:"WORKER_CONCURRENCY" envDefault:"256"`
	RetentionDays int    `env:"RETENTION_DAYS" envDefault:"30"`

	PreviousTokenSecret   string `env:"TOKEN_SECRET_PREVIOUS"`
	PreviousEventSecret   string `env:"BTG_WEBHOOK_SECRET_PREVIOUS"`
	PreviousWebhookSecret string `env:"WEBHOOK_DEFAULT_SECRET_PREVIOUS"`

	Timeout     time.Duration `env:"REMOTE_TIMEOUT" envDefault:"10s"`
	RemoteCalls int           `env:"REMOTE_CONCURRENCY" envDefault:"0"`
	ClientCert  string        `env:"CLIENT_TLS_CERT_FILE"`
	ClientKey   string        `env:"CLIENT_TLS_KEY_FILE"`
	ClientCA    string        `env:"CLIENT_TLS_CA_FILE"`

	Organization   string `env:"MIDAZ_ORGANIZATION_ID,notEmpty"`
	Ledger         string `env:"MIDAZ_LEDGER_ID,notEmpty"`
	OnboardingURL  string `env:"MIDAZ_ONBOARDING_URL,notEmpty"`
	TransactionURL string `env:"MIDAZ_TRANSACTION_URL,notEmpty"`
	CRMURL         string `env:"PLUGIN_CRM_BASE_URL,notEmpty"`
	CRMVersion     int    `env:"MIDAZ_CRM_VERSION" envDefault:"3"`
	AuthURL        string `env:"PLUGIN_AUTH_ADDRESS"`
	MidazID        string `env:"MIDAZ_CLIENT_ID"`
	MidazSecret    string `env:"MIDAZ_CLIENT_SECRET"`

	ClearingAlias    string `env:"MIDAZ_CLEARING_ALIAS"`
	Route            string `env:"MIDAZ_ROUTE_ID"`
	SourceRoute      string `env:"MIDAZ_SOURCE_ROUTE_ID"`
	DestinationRoute string `env:"MIDAZ_DESTINATION_ROUTE_ID"`
	ActiveStatuses   string `env:"MIDAZ_ACTIVE_STATUSES"`

	BTGURL          string `env:"BTG_BASE_URL,notEmpty"`
	BTGID           string `env:"BTG_CLIENT_ID,notEmpty"`
	BTGSecret       string `env:"BTG_CLIENT_SECRET,notEmpty"`
	EventSecret     string `env:"BTG_WEBHOOK_SECRET"`
	EventCA         string `env:"BTG_WEBHOOK_CA_FILE"`
	EventClientName string `env:"BTG_WEBHOOK_CLIENT_NAME"`

	WebhookURL     string `env:"WEBHOOK_DEFAULT_URL"`
	WebhookSecret  string `env:"WEBHOOK_DEFAULT_SECRET"`
	WebhookPrivate bool   `env:"WEBHOOK_ALLOW_PRIVATE_URLS" envDefault:"false"`

	TransferInURL  string `env:"WEBHOOK_TRANSFER_CASHIN_URL"`
	TransferOutURL string `env:"WEBHOOK_TRANSFER_CASHOUT_URL"`
	RefundInURL    string `env:"WEBHOOK_REFUND_CASHIN_URL"`
	RefundOutURL   string `env:"WEBHOOK_REFUND_CASHOUT_URL"`
	DICTURL        string `env:"WEBHOOK_DICT_URL"`
	InfractionURL  string `env:"WEBHOOK_DICT_INFRACTION_REPORT_URL"`
	RequestURL     string `env:"WEBHOOK_DICT_REFUND_URL"`
	RecoveryURL    string `env:"WEBHOOK_DICT_FUNDS_RECOVERY_URL"`

	RefundWindowDays int    `env:"REFUND_WINDOW_DAYS" envDefault:"89"`
	FeeFlat          string `env:"CASHIN_FEE_FLAT" envDefault:"0"`
	FeePercent       string `env:"CASHIN_FEE_PERCENT" envDefault:"0"`
	FeeMin           string `env:"CASHIN_FEE_MIN" envDefault:"0"`
	FeeMax           string `env:"CASHIN_FEE_MAX" envDefault:"0"`
	FeeAlias         string `env:"CASHIN_FEE_ALIAS"`

	BlockAlias     string        `env:"MED_BLOCK_ALIAS,notEmpty"`
	ContactEmail   string        `env:"MED_CONTACT_EMAIL,notEmpty"`
	ContactPhone   string        `env:"MED_CONTACT_PHONE,notEmpty"`
	SweepInterval  time.Duration `env:"MED_SWEEP_INTERVAL" envDefault:"30s"`
	PollInterval   time.Duration `env:"MED_POLL_INTERVAL" envDefault:"30m"`
	FraudDays      int           `env:"MED_FRAUD_WINDOW_DAYS" envDefault:"80"`
	FlawDays       int           `env:"MED_FLAW_WINDOW_DAYS" envDefault:"89"`
	Analysis       time.Duration `env:"MED_REPORT_DEADLINE" envDefault:"168h"`
	AnalysisMargin time.Duration `env:"MED_REPORT_MARGIN" envDefault:"24h"`
	RefundStep     time.Duration `env:"MED_REFUND_STEP_DEADLINE" envDefault:"72h"`
	Answer         time.Duration `env:"MED_REQUEST_DEADLINE" envDefault:"24h"`
	AnswerMargin   time.Duration `env:"MED_REQUEST_MARGIN" envDefault:"1h"`
	PayAtOnce      bool          `env:"MED_PAY_AT_ONCE" envDefault:"false"`

	InstitutionName     string `env:"PIX_INSTITUTION_NAME"`
	InstitutionDocument string `env:"PIX_INSTITUTION_DOCUMENT"`
	PayerBranch         string `env:"MED_PAYER_BRANCH"`
	PayerAccount        string `env:"MED_PAYER_ACCOUNT"`
}
