package fault

// Code is the stable name of a refusal. Clients branch on it.
type Code string

// The shape of a request.
const (
	MissingHeader    Code = "PIX-0001"
	BadHeader        Code = "PIX-0002"
	MissingField     Code = "PIX-0003"
	BadValue         Code = "PIX-0004"
	WrongType        Code = "PIX-0005"
	UnknownField     Code = "PIX-0006"
	MalformedRequest Code = "MALFORMED_REQUEST"
	BodyTooLarge     Code = "BODY_TOO_LARGE"
	HeadersTooLarge  Code = "HEADERS_TOO_LARGE"
	RequestTimeout   Code = "REQUEST_TIMEOUT"
	MethodNotAllowed Code = "METHOD_NOT_ALLOWED"
)

// Who is asking, and how often.
const (
	Unauthorized         Code = "UNAUTHORIZED"
	Forbidden            Code = "FORBIDDEN"
	TooManyAttempts      Code = "TOO_MANY_ATTEMPTS"
	IdempotencyKeyReused Code = "IDEMPOTENCY_KEY_REUSED"
	InProgress           Code = "OPERATION_IN_PROGRESS"
)

// What does not exist, or belongs to another account.
const (
	NotFound           Code = "NOT_FOUND"
	TransferNotFound   Code = "PIX-0407"
	RefundNotFound     Code = "PIX-0427"
	AccountNotFound    Code = "ACCOUNT_NOT_FOUND"
	InitiationNotFound Code = "INITIATION_NOT_FOUND"
	CollectionNotFound Code = "COLLECTION_NOT_FOUND"
	KeyNotFound        Code = "PIX_KEY_NOT_FOUND"
	WebhookNotFound    Code = "WEBHOOK_NOT_FOUND"
	ReportNotFound     Code = "REPORT_NOT_FOUND"
	CaseNotFound       Code = "CASE_NOT_FOUND"
)

// Refunds.
const (
	OperationsSumMismatch Code = "OPERATIONS_SUM_MISMATCH"
	DuplicateAlias        Code = "DUPLICATE_ACCOUNT_ALIAS"
	AliasNotInOriginal    Code = "ACCOUNT_ALIAS_NOT_IN_ORIGINAL_TRANSACTION"
	OriginalNotFound      Code = "ORIGINAL_TRANSACTION_NOT_FOUND"
	NotRefundable         Code = "TRANSFER_NOT_REFUNDABLE"
	ExceedsOriginal       Code = "REFUND_EXCEEDS_ORIGINAL"
	ReasonNotApplicable   Code = "REFUND_REASON_NOT_APPLICABLE"
	WindowExpired         Code = "REFUND_WINDOW_EXPIRED"
)

// Paying out.
const (
	InsufficientFunds Code = "INSUFFICIENT_FUNDS"
	AccountCannotSend Code = "ACCOUNT_CANNOT_SEND"
	LedgerRefused     Code = "LEDGER_REFUSED"
	InitiationExpired Code = "INITIATION_EXPIRED"
	InitiationUsed    Code = "INITIATION_ALREADY_USED"
	OwnAccount        Code = "PIX-0114"
	NotSupported      Code = "NOT_SUPPORTED"
	KeyTaken          Code = "PIX_KEY_ALREADY_REGISTERED"
)

// Receiving.
const (
	RecipientInvalid       Code = "RECIPIENT_ACCOUNT_INVALID"
	RecipientCannotReceive Code = "RECIPIENT_CANNOT_RECEIVE"
	KeyNotOwned            Code = "PIX_KEY_OWNERSHIP_INVALID"
	TxIDTaken              Code = "TXID_ALREADY_USED"
	CollectionInvalid      Code = "COLLECTION_INVALID"
	CreditFailed           Code = "INTERNAL_CREDIT_FAILED"
)

// Unblocking.
const (
	NotUnblockable           Code = "NOT_UNBLOCKABLE"
	IntraPSPNotUnblockable   Code = "PIX-0418"
	ProviderMismatch         Code = "PROVIDER_RECORD_MISMATCH"
	ProviderRefundNotFound   Code = "PIX-1012"
	ProviderTransferNotFound Code = "PROVIDER_TRANSFER_NOT_FOUND"
)

// MED cases, and operators' actions.
const (
	IllegalMove      Code = "ILLEGAL_STATUS_CHANGE"
	NotContestable   Code = "TRANSFER_NOT_CONTESTABLE"
	CaseExists       Code = "CASE_ALREADY_EXISTS"
	ReportRequired   Code = "INFRACTION_REPORT_REQUIRED"
	ContestExpired   Code = "CONTEST_WINDOW_EXPIRED"
	RefundDoesNotFit Code = "REFUND_DOES_NOT_MATCH_REQUEST"
	TooManyWebhooks  Code = "TOO_MANY_WEBHOOKS"
	NothingToDo      Code = "NOTHING_TO_DO"
)

// Not the caller's doing.
const (
	Internal            Code = "PIX-0000"
	Unavailable         Code = "SERVICE_UNAVAILABLE"
	ProviderRefused     Code = "PROVIDER_REFUSED"
	ProviderUnavailable Code = "PROVIDER_UNAVAILABLE"
	ProviderTimeout     Code = "PROVIDER_TIMEOUT"
)
