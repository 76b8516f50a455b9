package btg

import (
	"bytes"
	"cmp"
	"crypto/hmac"
	"crypto/sha256"
	"encoding/base64"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"devolve/domain/fault"
	"devolve/domain/operation"
	"devolve/domain/pix"
	"devolve/ports"
)

// Events implements ports.EventReader. Each check that is configured must pass, and with none, nothing does.
type Events struct {
	// Secret signs the raw body.
	Secret string
	// CertificateName must be on the client certificate. The CA alone proves little: it signs for others too.
	CertificateName string
}

// Read implements ports.EventReader.
func (e Events) Read(inbound ports.InboundCall) (ports.ProviderEvent, error) {
	event := ports.ProviderEvent{Payload: bytes.Clone(inbound.Body)}
	if !e.authentic(inbound) {
		return event, fault.New(fault.Unauthorized, "the event's signature or client certificate is missing or wrong")
	}
	body := bytes.TrimSpace(bytes.TrimPrefix(inbound.Body, []byte("\uFEFF")))
	if !bytes.HasPrefix(body, []byte("{")) || !json.Valid(body) {
		return event, fault.New(fault.MalformedRequest, "the body is not a JSON object")
	}
	m, err := unwrap[message](body)
	if err == nil {
		m.Entity = cmp.Or(m.Entity, text(inbound.Header(headerEntity)))
		err = m.into(&event)
	}
	if err != nil {
		event.Problem = "BTG sent an event that we cannot read: " + err.Error()
	}
	return event, nil
}

func (m message) into(event *ports.ProviderEvent) error {
	if event.Ping = m.Status == statusPing; event.Ping {
		return nil
	}
	if kind, isCase := caseKinds[m.entity()]; isCase {
		var c medCase
		if json.Unmarshal(m.Body, &c) != nil {
			return errNoCase
		}
		if kind == operation.Recovery { // Its events may name it as its cases do, and themselves by id.
			c.ID = cmp.Or(c.RecoveryID, c.ID)
		}
		c.ID, c.Status = cmp.Or(c.ID, m.PactualID), text(strings.TrimPrefix(string(m.Status), "FUNDS_RECOVERY_"))
		c.CreatedAt = cmp.Or(readTime(c.CreatedAt), m.CreatedAt.at)
		notice, err := c.notice(kind)
		event.Notice = &notice
		return err
	}
	if !slices.Contains([]pix.Entity{pix.EntityPayment, pix.EntityReturn, pix.EntityReport}, pix.Entity(m.entity())) {
		return fmt.Errorf("its entity is %.40q", m.Entity)
	}
	record, err := m.record()
	event.Record = &record
	return err
}

func (e Events) authentic(inbound ports.InboundCall) bool {
	return e != Events{} &&
		(e.CertificateName == "" || slices.Contains(inbound.CertificateNames, e.CertificateName)) &&
		(e.Secret == "" || e.signed(inbound.Body, inbound.Header(headerSignature)))
}

// signed takes hex or base64, since how BTG writes the HMAC is not public.
func (e Events) signed(body []byte, signature string) bool {
	signature = strings.TrimPrefix(signature, "sha256=")
	given, err := hex.DecodeString(signature)
	if err != nil {
		given, _ = base64.StdEncoding.DecodeString(signature)
	}
	mac := hmac.New(sha256.New, []byte(e.Secret))
	mac.Write(body)
	return hmac.Equal(given, mac.Sum(nil))
}
