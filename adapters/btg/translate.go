package btg

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"regexp"
	"strings"
	"time"

	"devolve/domain/pix"
)

func writeMessage(p pix.Payment) message {
	m := message{
		ClientRequestID: string(p.ID), EndToEndID: string(p.ID), Amount: writeAmount(p.Amount),
		Purpose: text(p.Purpose), InitiationType: text(p.Initiation), TxID: text(p.TxID), Remittance: text(p.Description),
		DebitParty: writeParty(p.Payer), CreditParty: writeParty(p.Payee),
	}
	m.CreditParty.Key = text(p.Key)
	if p.IsReturn() {
		m.EndToEndID, m.ReturnIdentification, m.OriginalEndToEndID, m.ReturnReason = "", string(p.ID), string(p.Original), text(p.Reason)
	}
	return m
}

func writeParty(p pix.Party) party {
	if p == (pix.Party{}) {
		return party{}
	}
	person := text("NATURAL_PERSON")
	if p.Document.IsCompany() {
		person = "LEGAL_PERSON"
	}
	return party{
		Bank: text(p.ISPB), Branch: text(p.Branch), Account: text(p.Number), AccountType: text(p.Type),
		TaxID: text(p.Document), Name: text(p.Name), PersonType: person,
	}
}

func writeAmount(amount pix.Amount) json.Number { return json.Number(amount.String()) }

// readAmount gives zero for none. Zeros past the centavos are how some serialisers write a decimal.
func readAmount(number json.Number) (pix.Amount, error) {
	whole, decimals, _ := strings.Cut(cmp.Or(string(number), "0"), ".")
	amount, err := pix.ParseAmount(whole + "." + cmp.Or(strings.TrimRight(decimals, "0"), "0"))
	if err != nil {
		return 0, fmt.Errorf("an amount %w", err)
	}
	return amount, nil
}

// readTime gives zero for a placeholder, such as the first or last day that a serialiser knows.
func readTime(t time.Time) time.Time {
	if t.Year() < 2000 || t.Year() > 9000 {
		return time.Time{}
	}
	return t.UTC()
}

// unwrap lays the envelope over its body, so that a field may be in either.
func unwrap[T message | charge](payload []byte) (m T, err error) {
	var around envelope
	if json.Unmarshal(payload, &around) == nil && len(around.Body) > 0 {
		err = json.Unmarshal(around.Body, &m)
	}
	if err != nil || json.Unmarshal(payload, &m) != nil {
		return m, errors.New("a field has a type that we do not expect")
	}
	return m, nil
}

func (m message) entity() text { return cmp.Or(otherEntities[m.Entity], m.Entity) }

func (m message) record() (record pix.Record, err error) {
	record = pix.Record{
		Entity: pix.Entity(m.entity()), ProviderID: string(m.PactualID), Status: pix.RecordStatus(m.Status),
		Rejection: rejectionCode(m.ErrorCode), SettledAt: readTime(m.SettledAt),
	}
	if record.Status == pix.Confirmed && record.SettledAt.IsZero() {
		record.SettledAt = m.UpdatedAt.at
	}
	if record.Status == pix.NotFound || record.Status == "" { // Our word for a 404, which a body must not be able to say.
		record.Status += "?"
	}
	p := pix.Payment{
		Payer: m.DebitParty.read(), Payee: m.CreditParty.read(),
		Initiation: pix.Initiation(m.InitiationType), Key: readKey(m.CreditParty.Key), Description: string(m.Remittance),
		Cash: pix.Cash{Kind: pix.CashKind(m.Cash.Type), Agent: string(m.Cash.AgentType), Facilitator: pix.ISPB(m.Cash.FacilitatorISPB)},
	}
	if pix.Purpose(m.Purpose) == pix.LaterHopPayment { // No other purpose changes what we do.
		p.Purpose = pix.LaterHopPayment
	}
	p.TxID, _ = pix.ParseTxID(string(m.TxID)) // Anything else, such as ***, means that there is none.
	if p.ID, err = pix.ParseEndToEndID(cmp.Or(m.ReturnIdentification, m.EndToEndID)); err != nil {
		return record, fmt.Errorf("its id %w", err)
	}
	if m.ReturnIdentification != "" || m.OriginalEndToEndID != "" && m.OriginalEndToEndID != m.EndToEndID {
		p.Reason = pix.Reason(m.ReturnReason)
		if p.Original, err = pix.ParseEndToEndID(cmp.Or(m.OriginalEndToEndID, m.EndToEndID)); err != nil {
			return record, fmt.Errorf("its original id %w", err)
		}
	}
	if p.Amount, err = readAmount(m.Amount); err != nil {
		return record, err
	}
	if p.Cash.Amount, err = readAmount(m.Cash.Amount); err != nil {
		return record, err
	}
	switch {
	case m.Amount != "" && p.Amount == 0:
		return record, errors.New("its amount is zero")
	case p.Cash.Amount > p.Amount, (p.Cash.Amount > 0) != (p.Cash.Kind == pix.Withdrawal || p.Cash.Kind == pix.Change):
		return record, errors.New("its cash part does not fit its amount")
	}
	record.Payment = p
	return record, nil
}

func (p party) read() pix.Party {
	return pix.Party{
		ISPB: pix.ISPB(strings.ToUpper(string(p.Bank))), Branch: string(p.Branch), Number: string(p.Account),
		Type: pix.AccountType(p.AccountType), Document: pix.BareTaxID(string(p.TaxID)), Name: string(p.Name),
	}
}

// readKey keeps a malformed key as it came, so that it matches none of ours.
func readKey(raw text) pix.Key {
	if key, err := pix.ParseKey(string(raw)); err == nil {
		return key
	}
	return pix.Key(raw)
}

var rejectionPattern = regexp.MustCompile(`^[A-Za-z0-9_]{1,64}$`)

// rejectionCode lets through only what looks like a code, since it is shown to clients and logged.
func rejectionCode(code text) string {
	if !rejectionPattern.MatchString(string(code)) {
		return ""
	}
	return string(code)
}
