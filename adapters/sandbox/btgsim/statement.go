package btgsim

import (
	"fmt"
	"strings"

	"devolve/domain/pix"
)

// Statement is a CSV of every payment and refund that has settled.
func (s *Simulator) Statement() string {
	s.mu.Lock()
	defer s.mu.Unlock()
	var text strings.Builder
	text.WriteString("end_to_end_id,amount,direction\n")
	for _, m := range s.inOrder {
		if m.Entity != entityReport && m.Status == confirmed {
			fmt.Fprintf(&text, "%s,%s,%s\n", m.id(), m.Amount, map[bool]string{true: "in", false: "out"}[m.sends == 0])
		}
	}
	return text.String()
}

// paid finds a message, or recalls a payment from before the start, which can be contested and refunded although no list shows it.
func (s *Simulator) paid(id string) *message {
	if s.messages[id] != nil || id == "" || s.config.Recall == nil {
		return s.messages[id]
	}
	if amount, ours, found := s.config.Recall(pix.EndToEndID(id)); found {
		own := party{Bank: string(s.config.ISPB)}
		m := &message{Entity: entityPayment, Status: confirmed, EndToEndID: id, Amount: number(amount), DebitParty: stranger, CreditParty: own}
		if s.messages[id] = m; ours {
			m.DebitParty, m.CreditParty, m.sends = own, stranger, 1
		}
	}
	return s.messages[id]
}
