package application

import (
	"context"
	"time"

	"devolve/domain/access"
	"devolve/domain/cashin"
	"devolve/domain/cashout"
	"devolve/domain/collection"
	"devolve/domain/ledger"
	"devolve/domain/med"
	"devolve/domain/operation"
	"devolve/domain/pix"
	"devolve/domain/reconcile"
	"devolve/domain/refund"
	"devolve/domain/report"
	"devolve/domain/webhook"
	"devolve/ports"
)

// These are the methods of App. Each is implemented, and described, in the part that its interface names.
// A part's other methods are for its fellow parts.

// workUseCases is internal/engine.
type workUseCases interface {
	Now() time.Time
	Advance(ctx context.Context, id operation.ID, ticket operation.Ticket) error
	AdvanceAdmitted(ctx context.Context, id operation.ID, ticket operation.Ticket, admission ports.Admission) error
	Overdue(ctx context.Context, lane ports.Lane, grace time.Duration, limit int) ([]operation.ID, error)
	Due(ctx context.Context, lane ports.Lane, after ports.Turn, until time.Time, limit int) ([]ports.Turn, error)
}

// transferUseCases is internal/transfers.
type transferUseCases interface {
	Transfer(ctx context.Context, caller access.Caller, ref TransferRef) (operation.Operation, error)
	ReceivedPix(ctx context.Context, caller access.Caller, id pix.EndToEndID) (cashin.State, error)
	Refund(ctx context.Context, caller access.Caller, id operation.ID) (*refund.Refund, error)
	List(ctx context.Context, caller access.Caller, query ports.Query) ([]operation.Operation, error)
	Page(ctx context.Context, caller access.Caller, query ports.Query) (page Page, err error)
	Window(ctx context.Context, caller access.Caller, query ports.Query) (page Page, err error)
}

// cashInUseCases is internal/cashins.
type cashInUseCases interface {
	PauseCredit(ctx context.Context, id operation.ID) error
	ResumeCredit(ctx context.Context, id operation.ID) error

	RegisterKey(ctx context.Context, caller access.Caller, key pix.Key, idem Idempotency) (Answer[ledger.KeyEntry], error)
	Keys(ctx context.Context, caller access.Caller, offset, limit int) ([]ledger.KeyEntry, error)
	DeleteKey(ctx context.Context, caller access.Caller, key pix.Key) error
	OpenCollection(ctx context.Context, caller access.Caller, order CollectionOrder, idem Idempotency) (Answer[collection.State], error)
	Collection(ctx context.Context, caller access.Caller, id operation.ID) (*collection.Collection, error)
	CancelCollection(ctx context.Context, caller access.Caller, id operation.ID) error
	WithdrawCollection(ctx context.Context, caller access.Caller, id operation.ID, reason string) error
	CollectionByTxID(ctx context.Context, caller access.Caller, txid pix.TxID) (*collection.Collection, error)
	PutCollection(ctx context.Context, caller access.Caller, terms collection.Terms) (operation.ID, error)
	ReviseCollection(ctx context.Context, caller access.Caller, id operation.ID, edit func(*collection.Terms)) error
	FindKeys(ctx context.Context, caller access.Caller, filter ports.KeyFilter) ([]ledger.KeyEntry, error)
	Fee(ctx context.Context, account ledger.AccountID) (AccountFee, error)
	SetFee(ctx context.Context, account ledger.AccountID, fee cashin.Fee) error
	RemoveFee(ctx context.Context, account ledger.AccountID) error
}

// payoutUseCases is internal/payouts.
type payoutUseCases interface {
	RequestRefund(ctx context.Context, caller access.Caller, order RefundOrder, idem Idempotency) (Answer[refund.State], error)
	PreviewRefund(ctx context.Context, order RefundOrder) (refund.State, error)
	SendBack(ctx context.Context, order SendBackOrder, idem Idempotency) (Answer[refund.State], error)
	PayBack(ctx context.Context, order PayBackOrder, idem Idempotency) (Answer[cashout.State], error)
	InitiateCashout(ctx context.Context, caller access.Caller, order CashoutOrder, idem Idempotency) (Answer[cashout.InitiationState], error)
	ProcessCashout(ctx context.Context, caller access.Caller, order CashoutConfirmation, idem Idempotency) (Answer[cashout.State], error)
	Unblock(ctx context.Context, caller access.Caller, id operation.ID, allowNotFound bool) (result Unblocked, err error)
	Report(ctx context.Context, id operation.ID) (*report.Report, error)
	RefileReport(ctx context.Context, id operation.ID) error
}

// disputeUseCases is internal/disputes.
type disputeUseCases interface {
	ReportInfraction(ctx context.Context, order InfractionOrder) (Answer[med.InfractionState], error)
	AnswerInfraction(ctx context.Context, answer InfractionAnswer) (Answer[med.InfractionState], error)
	Infraction(ctx context.Context, id operation.ID) (*med.Infraction, error)
	RequestMoneyBack(ctx context.Context, order RequestOrder) (Answer[med.RequestState], error)
	AnswerRequest(ctx context.Context, answer RequestAnswer) (Answer[med.RequestState], error)
	Request(ctx context.Context, id operation.ID) (*med.Request, error)
	OpenRecovery(ctx context.Context, caller access.Caller, order RecoveryOrder, idem Idempotency) (Answer[med.RecoveryState], error)
	ChangeRecovery(ctx context.Context, caller access.Caller, change RecoveryChange, idem Idempotency) (Answer[med.RecoveryState], error)
	Recovery(ctx context.Context, caller access.Caller, id operation.ID) (*med.Recovery, error)
	MarkFraud(ctx context.Context, mark med.Mark, idem Idempotency) (Answer[med.MarkerState], error)
	CancelMarker(ctx context.Context, id operation.ID) (*med.Marker, error)
	Marker(ctx context.Context, id operation.ID) (*med.Marker, error)
	Hops(ctx context.Context, caller access.Caller, id operation.ID) (hops Hops, _ error)
	TrackingGraph(ctx context.Context, caller access.Caller, id operation.ID, tracking med.Tracking) (graph med.Graph, _ error)
}

// inboxUseCases is internal/inbox.
type inboxUseCases interface {
	HearProvider(ctx context.Context, event ports.ProviderEvent) (heard Heard, err error)
}

// webhookUseCases is internal/webhooks.
type webhookUseCases interface {
	AddEndpoint(ctx context.Context, caller access.Caller, endpoint webhook.Endpoint, idem Idempotency) (Answer[webhook.Endpoint], error)
	Endpoints(ctx context.Context, caller access.Caller) ([]webhook.Endpoint, error)
	Endpoint(ctx context.Context, caller access.Caller, id operation.ID) (webhook.Endpoint, error)
	RotateEndpointSecret(ctx context.Context, caller access.Caller, id operation.ID, overlap time.Duration, idem Idempotency) (Answer[webhook.Endpoint], error)
	RemoveEndpoint(ctx context.Context, caller access.Caller, id operation.ID) error
	OwnEndpoints(ctx context.Context, account ledger.AccountID) (endpoints []webhook.Endpoint, live bool, err error)
	SetCallback(ctx context.Context, caller access.Caller, key pix.Key, url string) error
	Callbacks(ctx context.Context, caller access.Caller) ([]webhook.Endpoint, error)
	Callback(ctx context.Context, caller access.Caller, key pix.Key) (webhook.Endpoint, error)
	RemoveCallback(ctx context.Context, caller access.Caller, key pix.Key) error
	Deliveries(ctx context.Context, caller access.Caller, subject operation.ID) ([]DeliveryLog, error)
	FindDeliveries(ctx context.Context, caller access.Caller, query ports.Query) (logs []DeliveryLog, next reconcile.Cursor, _ error)
	ResendWebhook(ctx context.Context, caller access.Caller, id operation.ID) (webhook.DeliveryState, error)
}

// booksUseCases is internal/books.
type booksUseCases interface {
	CountToReconcile(ctx context.Context, created ports.Period) (int, error)
	Reconcile(ctx context.Context, created ports.Period, report func(Finding) error) error
	Audit(ctx context.Context, order AuditOrder) error
	Compare(ctx context.Context, op operation.Operation) Finding
}

// backofficeUseCases is internal/backoffice.
type backofficeUseCases interface {
	Investigate(ctx context.Context, id operation.ID) (d Dossier, err error)
	Identify(ctx context.Context, text string, limit int) ([]operation.Operation, error)
	Search(ctx context.Context, query ports.Query) ([]operation.Operation, error)
	Backlog(ctx context.Context) (ports.Backlog, error)
	Volumes(ctx context.Context, since time.Time) ([]ports.Volume, error)
	Doubts(ctx context.Context, limit int) ([]Doubt, error)
	RetryNow(ctx context.Context, id operation.ID) error
	CreditAllTheSame(ctx context.Context, id operation.ID) error
	SendBackTheRest(ctx context.Context, id operation.ID) error
	ResolveAttention(ctx context.Context, id operation.ID, resolution operation.Resolution) error
	CreateClient(ctx context.Context, client access.Client) (access.Client, string, error)
	AdmitClient(ctx context.Context, client access.Client, secret string) (access.Client, error)
	Clients(ctx context.Context) ([]access.Client, error)
	Client(ctx context.Context, id operation.ID) (access.Client, error)
	RotateClientSecret(ctx context.Context, id operation.ID, overlap time.Duration) (access.Client, string, error)
	RevokeClient(ctx context.Context, id operation.ID) error
	KeepHouse(ctx context.Context) error
}

// importUseCases is internal/imports.
type importUseCases interface {
	StartImport() *Import
}
