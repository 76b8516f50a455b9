// Package access says who may do what.
package access

import (
	"crypto/sha256"
	"crypto/subtle"
	"slices"
	"time"

	"devolve/domain/fault"
	"devolve/domain/ledger"
	"devolve/domain/operation"
)

// Scope is a permission that a token carries.
type Scope string

// The scopes.
const (
	PixRead      Scope = "pix.read"
	PixWrite     Scope = "pix.write"
	WebhookRead  Scope = "webhook.read"
	WebhookWrite Scope = "webhook.write"
	CobRead      Scope = "cob.read"
	CobWrite     Scope = "cob.write"
)

// Scopes lists them all.
var Scopes = []Scope{PixRead, PixWrite, WebhookRead, WebhookWrite, CobRead, CobWrite}

// Client is a program that holds credentials.
type Client struct {
	ID   operation.ID `json:"id"`
	Name string       `json:"name"`
	// Account is empty for a client of the institution.
	Account    ledger.AccountID `json:"account,omitzero"`
	Scopes     []Scope          `json:"scopes"`
	SecretHash []byte           `json:"secretHash"`
	CreatedAt  time.Time        `json:"createdAt"`
	RevokedAt  time.Time        `json:"revokedAt,omitzero"`
	RotatedAt  time.Time        `json:"rotatedAt,omitzero"`
	// Replaced has the hashes of earlier secrets.
	Replaced Overlap[[]byte] `json:"replaced,omitempty"`
}

// HashSecret needs no salt or stretching: we make the secrets, and they are too random to guess.
func HashSecret(secret string) []byte {
	sum := sha256.Sum256([]byte(secret))
	return sum[:]
}

// Active reports whether the client exists and has not been revoked.
func (c Client) Active() bool { return c.ID != "" && c.RevokedAt.IsZero() }

// Accepts reports whether the secret opens this client.
func (c Client) Accepts(secret string) bool {
	return subtle.ConstantTimeCompare(HashSecret(secret), c.SecretHash) == 1 && c.Active()
}

// AcceptsAt is Accepts that also takes a replaced secret, during its overlap.
func (c Client) AcceptsAt(secret string, now time.Time) bool {
	return c.Accepts(secret) || c.Active() && slices.ContainsFunc(c.Replaced.At(now), func(old Retiring[[]byte]) bool {
		return subtle.ConstantTimeCompare(HashSecret(secret), old.Secret) == 1
	})
}

// Rotated is the client with a new secret.
func (c Client) Rotated(secret string, overlap time.Duration, now time.Time) (_ Client, err error) {
	if !c.Active() {
		return c, fault.New(fault.IllegalMove, "the client is revoked; make a new one")
	}
	c.Replaced, err = c.Replaced.With(c.SecretHash, overlap, now)
	c.SecretHash, c.RotatedAt = HashSecret(secret), now
	return c, err
}

// Grant gives those of the asked scopes that the client holds, or with none asked all that it holds. A scope for Pix covers charges too.
func (c Client) Grant(asked []Scope) []Scope {
	covering := map[Scope]Scope{CobRead: PixRead, CobWrite: PixWrite}
	if len(asked) == 0 {
		asked = slices.Concat(c.Scopes, Scopes)
	}
	var granted []Scope
	for _, scope := range asked {
		if (slices.Contains(c.Scopes, scope) || slices.Contains(c.Scopes, covering[scope])) && !slices.Contains(granted, scope) {
			granted = append(granted, scope)
		}
	}
	return granted
}

// AllRevoked reports whether there are clients, and none of them is active.
func AllRevoked(clients []Client) bool {
	return len(clients) > 0 && !slices.ContainsFunc(clients, Client.Active)
}

// Caller is a client at work on one request.
type Caller struct {
	Institution bool
	// Account is empty only when the institution has not chosen one.
	Account ledger.AccountID
}

// Institution acts on any account.
var Institution = Caller{Institution: true}

// On gives the client's standing toward the account that its request names, if any.
func (c Client) On(chosen ledger.AccountID) (Caller, error) {
	switch {
	case c.Account == "":
		return Caller{Institution: true, Account: chosen}, nil
	case chosen != "" && chosen != c.Account:
		return Caller{}, fault.New(fault.AccountNotFound, "no such account")
	}
	return Caller{Account: c.Account}, nil
}

// Sees reports whether a resource of that account exists for the caller.
func (c Caller) Sees(account ledger.AccountID) bool {
	if c.Account == "" {
		return c.Institution
	}
	return c.Account == account
}

// Owner is the account to which what the caller makes is confined, or empty for the institution.
func (c Caller) Owner() ledger.AccountID {
	if c.Institution {
		return ""
	}
	return c.Account
}
