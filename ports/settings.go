package ports

import (
	"context"

	"devolve/domain/access"
	"devolve/domain/cashin"
	"devolve/domain/ledger"
	"devolve/domain/operation"
	"devolve/domain/pix"
	"devolve/domain/webhook"
)

// Settings keeps what has no life of its own. Reading or deleting one thing that is not there gives ErrNotFound.
// Keys and endpoints are written through Store.Commit, together with their idempotency key.
type Settings interface {
	Client(ctx context.Context, id operation.ID) (access.Client, error)
	Clients(ctx context.Context) ([]access.Client, error)
	SaveClient(ctx context.Context, client access.Client) error

	Fee(ctx context.Context, account ledger.AccountID) (cashin.Fee, error)
	SaveFee(ctx context.Context, account ledger.AccountID, fee cashin.Fee) error
	DeleteFee(ctx context.Context, account ledger.AccountID) error

	Key(ctx context.Context, key pix.Key) (ledger.KeyEntry, error)
	// Keys lists one account's keys, or everyone's for an empty account.
	Keys(ctx context.Context, account ledger.AccountID, offset, limit int) ([]ledger.KeyEntry, error)
	// DeleteKey also deletes the key's callback.
	DeleteKey(ctx context.Context, key pix.Key) error

	Endpoint(ctx context.Context, id operation.ID) (webhook.Endpoint, error)
	// Endpoints lists those confined to the account and those for all accounts, oldest first.
	// For an empty account it lists every endpoint.
	Endpoints(ctx context.Context, account ledger.AccountID) ([]webhook.Endpoint, error)
	DeleteEndpoint(ctx context.Context, id operation.ID) error
}

// AccountClients finds the clients that belong to one account, the revoked included.
type AccountClients interface {
	ClientsOf(ctx context.Context, account ledger.AccountID) ([]access.Client, error)
}

// ClientUpdates is a Settings that can save a change to a client without undoing another that was made meanwhile.
type ClientUpdates interface {
	// UpdateClient saves changed in the place of read. It gives ErrConflict if the client has been rotated or revoked since that read.
	UpdateClient(ctx context.Context, read, changed access.Client) error
}

// KeyFilter narrows a list of keys by each field that is set.
type KeyFilter struct {
	Account       ledger.AccountID
	Key           pix.Key
	Type          pix.KeyType
	Offset, Limit int
}

// KeySearch is a Settings that can filter keys.
type KeySearch interface {
	FindKeys(ctx context.Context, filter KeyFilter) ([]ledger.KeyEntry, error)
}
