package ports

import (
	"crypto/x509"
	"encoding/json"
	"time"

	"devolve/domain/med"
	"devolve/domain/operation"
	"devolve/domain/pix"
	"devolve/domain/webhook"
)

// Filing is one submission of a TRCK002 report.
type Filing struct {
	Report    operation.ID
	Number    int
	Payment   pix.Payment
	SettledAt time.Time
}

// Charge is what a dynamic QR code asks for.
type Charge struct {
	TxID      pix.TxID
	Key       pix.Key
	Amount    pix.Amount
	ExpiresAt time.Time
	// Request is nil if the charge says no more than the above.
	Request *pix.Request
	// Closed is the status of a charge that can no longer be paid.
	Closed string
	// Unsupported names what a resolved charge asks for that we cannot do.
	Unsupported string

	// ID and Revision name a charge of ours. Publishing a later revision replaces the earlier one, at the same location.
	ID       operation.ID
	Revision int
}

// ProviderEvent is an authenticated call from the provider. It has a Record, a Notice, or a Problem.
type ProviderEvent struct {
	Record *pix.Record
	Notice *med.Notice
	// Problem says why the payload could not be understood.
	Problem string
	Ping    bool
	Payload []byte
}

// EventReader authenticates and reads the provider's calls.
type EventReader interface {
	// Read fails with a fault: Unauthorized for a forgery, MalformedRequest for what is not a JSON object.
	Read(call InboundCall) (ProviderEvent, error)
}

// InboundCall is what the HTTP server saw of a call from the provider.
type InboundCall struct {
	Body   []byte
	Header func(name string) string
	// CertificateNames has the names on a client certificate that the server verified, and is nil without one.
	CertificateNames []string
	// Presented is the client's certificate and its chain, which nobody may have verified.
	Presented []*x509.Certificate
}

// News is an event with the Pix that it concerns and that Pix's refunds so far, oldest first.
// Those two are left out for the Standard format, which needs neither.
type News struct {
	webhook.Event
	Original operation.Operation
	Refunds  []operation.Operation
}

// Payload writes news in one webhook format, or gives nil if the format does not carry it.
type Payload func(news News, endpoint webhook.Endpoint) (json.RawMessage, error)
