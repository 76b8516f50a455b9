package postgres

import (
	"bytes"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"time"

	"devolve/domain/ledger"
	"devolve/domain/operation"
	"devolve/domain/pix"
	"devolve/ports"
)

type savedOperation struct {
	ID         operation.ID     `json:"id"`
	Kind       operation.Kind   `json:"kind"`
	Version    int              `json:"version"`
	Account    ledger.AccountID `json:"account_id,omitzero"`
	Parent     operation.ID     `json:"parent_id,omitzero"`
	EndToEnd   pix.EndToEndID   `json:"end_to_end_id,omitzero"`
	ExternalID string           `json:"external_id,omitzero"`
	Reference  string           `json:"reference,omitzero"`
	Status     operation.Status `json:"status"`
	Listed     bool             `json:"listed"`
	Centavos   int64            `json:"amount"`
	Attention  operation.Reason `json:"attention,omitzero"`
	DueAt      time.Time        `json:"due_at,omitzero"`
	ReceivedAt time.Time        `json:"received_at,omitzero"`
	CreatedAt  time.Time        `json:"created_at"`
	UpdatedAt  time.Time        `json:"updated_at"`
	Format     int              `json:"format"`
}

type historyRow struct {
	Operation operation.ID   `json:"operation_id"`
	Version   int            `json:"version"`
	Actor     string         `json:"actor,omitzero"`
	Entries   []historyEntry `json:"entries"`
}

type historyEntry struct {
	At     time.Time       `json:"at"`
	Event  operation.Event `json:"event"`
	Detail string          `json:"detail,omitzero"`
}

func (s *rowSet) addOperation(op operation.Operation, change ports.Change) {
	head, summary := op.Head(), op.Summary()
	row := savedOperation{
		ID: head.ID, Kind: head.Kind, Version: head.Version + 1, CreatedAt: head.CreatedAt, UpdatedAt: head.UpdatedAt,
		Account: summary.Account, Parent: summary.Parent, EndToEnd: summary.EndToEnd, ExternalID: summary.ExternalID, Reference: summary.Reference,
		Status: summary.Status, Listed: summary.Listed, Centavos: int64(summary.Amount), ReceivedAt: summary.ReceivedAt,
		DueAt: operation.Due(op, change.At), Format: codecs[head.Kind].formatOf(op),
	}
	if len(head.Flags) > 0 {
		row.Attention = head.Flags[0].Reason
	}
	if head.Version == 0 {
		s.addWith(inserted, row, codecs[head.Kind].state(op))
	} else {
		s.addWith(updated, row, codecs[head.Kind].state(op))
		s.versions[head.ID] = head.Version
	}
	history := historyRow{Operation: head.ID, Version: row.Version, Actor: change.Actor}
	for _, entry := range head.Journal() {
		history.Entries = append(history.Entries, historyEntry{entry.At, entry.Event, entry.Detail})
	}
	if len(history.Entries) > 0 {
		s.add(entries, history)
	}
}

func (s *rowSet) addReceipt(section int, r *ports.Receipt) {
	if r == nil {
		return
	}
	s.addWith(section, struct {
		Scope        string    `json:"scope"`
		Key          string    `json:"key"`
		Fingerprint  string    `json:"fingerprint"`
		ClaimedAt    time.Time `json:"claimed_at"`
		PendingUntil time.Time `json:"pending_until,omitzero"`
		ExpiresAt    time.Time `json:"expires_at"`
	}{r.Scope, r.Key, `\x` + hex.EncodeToString(r.Fingerprint), r.ClaimedAt, r.PendingUntil, r.ExpiresAt}, r.Answer)
}

// settingRow has the columns of both pix_keys and endpoints.
type settingRow struct {
	ID      operation.ID     `json:"id,omitzero"`
	Key     pix.Key          `json:"key,omitzero"`
	PixKey  pix.Key          `json:"pix_key,omitzero"`
	Account ledger.AccountID `json:"account_id,omitzero"`
	State   document         `json:"state"`
	// Replaces is no column: it is the secret that a stored endpoint must have.
	Replaces string `json:"replaces,omitzero"`
}

// document is the state of a setting, which carries its format as one more field.
type document struct {
	value  any
	format int
}

// MarshalJSON implements json.Marshaler.
func (d document) MarshalJSON() ([]byte, error) {
	object, err := json.Marshal(d.value)
	return fmt.Appendf(bytes.TrimSuffix(object, []byte("}")), `,"storedFormat":%d}`, d.format), err
}
