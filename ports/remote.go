package ports

import (
	"context"

	"devolve/domain/call"
	"devolve/domain/ledger"
	"devolve/domain/med"
	"devolve/domain/operation"
	"devolve/domain/pix"
	"devolve/domain/webhook"
)

type actingForKey struct{}

// ActFor has the calls made with the context count toward that account's share of a remote.
func ActFor(ctx context.Context, account ledger.AccountID) context.Context {
	return context.WithValue(ctx, actingForKey{}, account)
}

// ActingFor is the account that ActFor named, if any.
func ActingFor(ctx context.Context) ledger.AccountID {
	account, _ := ctx.Value(actingForKey{}).(ledger.AccountID)
	return account
}

// Ledger holds the balances. Reads fail with ErrNotFound or ErrUnavailable.
type Ledger interface {
	// Post sends the movement under its key, which the ledger remembers for ledger.KeyTTL.
	// A key in use with no answer yet is Unknown, with the code fault.InProgress.
	Post(ctx context.Context, movement ledger.Movement) call.Result[ledger.Transaction]
	// CloseHold commits a hold (to ledger.Posted) or cancels it. Done gives what the hold
	// now is, which is never ledger.Held and may be the opposite of what was asked.
	CloseHold(ctx context.Context, hold ledger.TransactionID, to ledger.Status) call.Result[ledger.Status]
	Transaction(ctx context.Context, id ledger.TransactionID) (ledger.Transaction, error)
	// Search finds transactions by their movement's key. Finding none proves nothing.
	Search(ctx context.Context, key ledger.Key) ([]ledger.Transaction, error)
}

// Holds is a ledger that shows what closing a hold has done.
type Holds interface {
	// FinishHold commits a hold (to ledger.Posted) or cancels it. Done gives the ledger's answer, which has yet to be checked.
	// A hold that is no longer pending, or that another call has locked, is Unknown with the code fault.InProgress.
	FinishHold(ctx context.Context, hold ledger.TransactionID, to ledger.Status) call.Result[ledger.Transaction]
}

// Directory knows the accounts and their holders. It fails with ErrNotFound or ErrUnavailable.
type Directory interface {
	Account(ctx context.Context, id ledger.AccountID) (ledger.Account, error)
	// AccountByAlias is for the institution's own accounts, which the CRM does not know.
	AccountByAlias(ctx context.Context, alias ledger.Alias) (ledger.Account, error)
	// AccountOf finds the one BRL account with the party's branch, number and, if given, document, however they were typed.
	AccountOf(ctx context.Context, party pix.Party) (ledger.Account, error)
	// Holder gives the account's bank details and owner, without an ISPB.
	Holder(ctx context.Context, id ledger.AccountID) (pix.Party, error)
}

// Customers is a Directory that can be asked by tax id.
type Customers interface {
	// IsCustomer reports whether the tax id holds, or has held, an account in our ledger.
	IsCustomer(ctx context.Context, document pix.TaxID) (bool, error)
}

// Provider carries messages to the central bank. Each may be repeated under the same id.
type Provider interface {
	// Send gives a refusal's rejection code, where there is one, as the result's Code.
	Send(ctx context.Context, payment pix.Payment) call.Result[pix.Record]
	// Query answers a 404 with the status pix.NotFound, and anything unclear with ErrUnavailable.
	Query(ctx context.Context, payment pix.Payment) (pix.Record, error)
	// SubmitReport counts filings from 0. Each is a new message to the provider.
	SubmitReport(ctx context.Context, filing Filing) call.Result[pix.Record]
	QueryReport(ctx context.Context, payment pix.Payment) (pix.Record, error)

	TellInfraction(ctx context.Context, report med.InfractionState, change operation.Status) call.Result[med.ProviderID]
	TellRequest(ctx context.Context, request med.RequestState, change operation.Status) call.Result[med.ProviderID]
}

// MED is a Provider that also knows funds recoveries and fraud markers, and can be asked about cases. Reads fail with ErrNotFound or ErrUnavailable.
type MED interface {
	// QueryCase gives a report, a request or a recovery as it stands, with the cases that follow from it. Each comes after the one that it rests on.
	QueryCase(ctx context.Context, kind operation.Kind, id med.ProviderID) ([]med.Notice, error)
	TellRecovery(ctx context.Context, recovery med.RecoveryState, move med.RecoveryMove) call.Result[med.ProviderID]
	TellMarker(ctx context.Context, marker med.MarkerState, change operation.Status) call.Result[med.ProviderID]
	TrackingGraph(ctx context.Context, recovery med.ProviderID, tracking med.Tracking) (med.Graph, error)
}

// DICT is the directory of keys, and the host of dynamic QR codes. Reads fail with ErrNotFound or ErrUnavailable.
type DICT interface {
	// LookUp must not be asked for one of our own keys. payment is the id under which the key will be paid.
	LookUp(ctx context.Context, key pix.Key, payer pix.TaxID, payment pix.EndToEndID) (pix.Party, error)
	// Register makes a random key when the entry has none.
	Register(ctx context.Context, entry ledger.KeyEntry) call.Result[pix.Key]
	// Unregister is Done for a key that is not there.
	Unregister(ctx context.Context, key pix.Key) call.Result[pix.Key]
	Publish(ctx context.Context, charge Charge) call.Result[pix.Location]
	Resolve(ctx context.Context, location pix.Location) (Charge, error)
}

// Courier posts webhooks.
type Courier interface {
	// CheckURL refuses a URL that is plainly not allowed. Deliver checks again, on the address that it dials.
	CheckURL(url string) error
	// Deliver is Done for a 2xx, NotSent if the courier held back, and else Unknown.
	Deliver(ctx context.Context, endpoint webhook.Endpoint, delivery webhook.DeliveryState) (outcome call.Outcome, detail string)
}
