package btgsim

import (
	"cmp"
	"crypto/rand"
	"time"

	"github.com/google/uuid"

	"devolve/domain/pix"
)

// PayerDocument is the CPF of the other bank's one customer.
const PayerDocument = "52998224725"

var stranger = party{Bank: string(OtherBank), Branch: "0042", Account: "9876543", AccountType: "CACC", TaxID: PayerDocument, Name: "Cliente de Outro Banco"}

var otherBankItself = party{Bank: string(OtherBank), Branch: "0001", Account: "1", AccountType: "CACC", TaxID: "11222333000181", Name: "Outro Banco S.A."}

// Incoming is a Pix from the other bank, or its refund of our payment Original.
type Incoming struct {
	Amount    pix.Amount
	SettledAt time.Time
	Payee     pix.Party
	// Key is left out of the Pix unless the DICT has it.
	Key  pix.Key
	TxID pix.TxID
	Cash pix.Cash

	Original pix.EndToEndID
	Reason   pix.Reason
	// Purpose IPRT has the other bank pay in its own name.
	Purpose pix.Purpose
}

// Offer starts the payment, and gives its id and the call that asks for approval.
func (s *Simulator) Offer(in Incoming) (id string, approval Event, err error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	now := s.config.Now()
	m := &message{
		PactualID: uuid.NewString(), Entity: entityPayment, Status: initiated, Amount: number(in.Amount), SettledAt: in.SettledAt,
		EndToEndID: string(pix.NewPaymentID(OtherBank, now, rand.Text())), InitiationType: string(pix.Manual), TxID: string(in.TxID), DebitParty: stranger,
		CreditParty: party{
			Bank: string(s.config.ISPB), Branch: in.Payee.Branch, Account: in.Payee.Number, AccountType: cmp.Or(string(in.Payee.Type), "CACC"),
			TaxID: string(in.Payee.Document), Name: in.Payee.Name,
		},
	}
	if _, registered := s.keys[string(in.Key)]; registered {
		m.InitiationType, m.CreditParty.Key = string(pix.ByKey), string(in.Key)
	}
	if in.Purpose == laterHopPayment {
		m.Purpose, m.DebitParty = laterHopPayment, otherBankItself
	}
	if in.Cash.Kind != "" {
		m.Cash = cash{string(in.Cash.Kind), number(in.Cash.Amount), "AGTEC", OtherBank}
	}
	if in.Original != "" {
		paid := s.paid(string(in.Original))
		if paid == nil || paid.sends == 0 {
			return "", Event{}, ErrUnknown
		}
		m.Entity, m.EndToEndID, m.OriginalEndToEndID = entityReversal, "", paid.EndToEndID
		m.ReturnIdentification, m.ReturnReason = string(pix.NewReturnID(OtherBank, now, rand.Text())), string(in.Reason)
		m.DebitParty, m.CreditParty = paid.CreditParty, paid.DebitParty
	}
	s.keep(m)
	return m.id(), s.event(m.Entity, m), nil
}

// Conclude settles an offered payment, or rejects it, and gives the webhook that tells of it.
func (s *Simulator) Conclude(id string, accepted bool) Event {
	s.mu.Lock()
	defer s.mu.Unlock()
	m := s.messages[id]
	if m.decide(rejected); accepted {
		m.decide(confirmed)
	}
	if accepted && m.SettledAt.IsZero() {
		m.SettledAt = s.config.Now()
	}
	return s.eventOf(m)
}
