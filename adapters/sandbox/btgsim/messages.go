package btgsim

import (
	"cmp"
	"crypto/rand"
	"encoding/json"
	"net/http"
	"slices"
	"time"

	"github.com/google/uuid"

	"devolve/domain/pix"
)

// Behaviour is what BTG does with the payments, refunds and reports that it is sent.
type Behaviour string

const (
	// Confirm takes it, and confirms by webhook.
	Confirm Behaviour = "confirm"
	// Reject takes it, and rejects by webhook.
	Reject Behaviour = "reject"
	// Hold leaves it PROCESSING.
	Hold Behaviour = "hold"
	// Mute confirms it, and sends no webhook.
	Mute Behaviour = "mute"
	// Blind confirms it, but answers 500.
	Blind Behaviour = "blind"
	// Lose answers 504, and keeps nothing.
	Lose Behaviour = "lose"
	// Refuse answers 422, and keeps nothing.
	Refuse Behaviour = "refuse"
)

const (
	entityPayment  = "PixPayment"
	entityReversal = "PixReversal"
	entityReport   = "PixInternalTransactionsReport"

	laterHopPayment = "IPRT"

	initiated  = "INITIATED"
	processing = "PROCESSING"
	confirmed  = "CONFIRMED"
	rejected   = "ERROR"
)

type message struct {
	PactualID            string      `json:"pactualId"`
	ClientRequestID      string      `json:"clientRequestId,omitempty"`
	Entity               string      `json:"entity"`
	Status               string      `json:"status"`
	EndToEndID           string      `json:"endToEndId,omitempty"`
	ReturnIdentification string      `json:"returnIdentification,omitempty"`
	OriginalEndToEndID   string      `json:"originalEndToEndId,omitempty"`
	Amount               json.Number `json:"amount"`
	ReturnReason         string      `json:"returnReason,omitempty"`
	Purpose              string      `json:"purpose,omitempty"`
	InitiationType       string      `json:"initiationType,omitempty"`
	TxID                 string      `json:"transactionIdentification,omitempty"`
	Remittance           string      `json:"remittanceInformation,omitempty"`
	DebitParty           party       `json:"debitParty,omitzero"`
	CreditParty          party       `json:"creditParty,omitzero"`
	Cash                 cash        `json:"cash,omitzero"`
	SettledAt            time.Time   `json:"settledAt,omitzero"`
	ErrorCode            string      `json:"errorCode,omitempty"`

	// sends is zero for what the other bank sent.
	sends    int
	mismatch bool
	// report is the latest infraction report on it.
	report string
}

type party struct {
	Bank        string `json:"bank"`
	Branch      string `json:"branch"`
	Account     string `json:"account"`
	AccountType string `json:"accountType"`
	TaxID       string `json:"taxId"`
	Name        string `json:"name"`
	Key         string `json:"key,omitempty"`
}

type cash struct {
	Type            string      `json:"type"`
	Amount          json.Number `json:"amount"`
	AgentType       string      `json:"agentType"`
	FacilitatorISPB pix.ISPB    `json:"facilitatorIspb"`
}

func (m *message) subject() string { return cmp.Or(m.ReturnIdentification, m.EndToEndID) }

func (m *message) root() string { return cmp.Or(m.OriginalEndToEndID, m.EndToEndID) }

// id is what BTG takes only once. Each filing of a report has its own.
func (m *message) id() string {
	if m.Entity == entityReport {
		return m.ClientRequestID
	}
	return m.subject()
}

func (s *Simulator) shown(m *message) message {
	shown := *m
	if m.mismatch {
		shown.OriginalEndToEndID = string(pix.NewPaymentID(OtherBank, s.config.Now(), rand.Text()))
	}
	return shown
}

func (s *Simulator) eventOf(m *message) Event {
	shown := s.shown(m)
	return s.event(m.Entity, envelope{m.PactualID, m.Entity, m.Status, m.EndToEndID, m.ReturnIdentification, shown.OriginalEndToEndID, shown})
}

func (s *Simulator) keep(m *message) {
	s.messages[m.id()], s.byPix[m.root()] = m, append(s.byPix[m.root()], m)
	s.inOrder = append(s.inOrder, m)
	delete(s.lost, m.id())
	if m.Entity == entityReport {
		s.reports[m.subject()] = m
	}
}

// Behave sets what happens to messages from now on.
func (s *Simulator) Behave(onSend Behaviour) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.onSend = onSend
}

func (s *Simulator) routeMessages() {
	for path, entity := range map[string]string{"payments": entityPayment, "reversals": entityReversal, "internal-transactions-reports": entityReport} {
		route(s, "POST /pc/pix/"+path, func(m message, _ *http.Request) answer {
			m.Entity = entity
			return s.take(&m)
		})
		route(s, "GET /pc/pix/"+path+"/{id}", func(_ noBody, r *http.Request) answer {
			if m := s.messages[r.PathValue("id")]; m != nil && m.Entity == entity {
				return ok(s.shown(m))
			}
			return errNotFound
		})
	}
	route(s, "GET /pc/pix/internal-transactions-reports", func(_ noBody, r *http.Request) answer {
		if m := s.reports[cmp.Or(r.FormValue("returnIdentification"), r.FormValue("endToEndId"))]; m != nil {
			return ok(s.shown(m))
		}
		return errNotFound
	})
}

func (s *Simulator) take(m *message) answer {
	m.PactualID, m.Status = uuid.NewString(), processing
	known := s.messages[m.id()]
	if known != nil {
		known.sends++
	}
	switch code := m.fault(s.config.ISPB); {
	case s.onSend == Lose:
		if known == nil {
			s.lost[m.id()] = m
		}
		return refusal(http.StatusGatewayTimeout, "TIMEOUT")
	case code != "" || s.onSend == Refuse:
		return refusal(http.StatusUnprocessableEntity, cmp.Or(code, "DS04"))
	case known == nil && m.isStale(s.config.Now()):
		return refusal(http.StatusUnprocessableEntity, "FF08")
	case known != nil && (known.Amount != m.Amount || known.root() != m.root()):
		return refusal(http.StatusConflict, "DUPL")
	case known != nil:
		return ok(s.shown(known))
	}
	m.sends = 1
	s.keep(m)
	taken := *m
	switch s.onSend {
	case Hold:
	case Mute:
		m.decide(confirmed)
	case Reject:
		m.decide(rejected)
		s.emit(s.eventOf(m))
	case Confirm, Blind:
		m.decide(confirmed)
		s.emit(s.eventOf(m))
	case Lose, Refuse: // They were answered above.
	}
	if s.onSend == Blind {
		return refusal(http.StatusInternalServerError, "INTERNAL")
	}
	return answer{Status: http.StatusAccepted, Body: taken}
}

// fault is the code with which the central bank would turn the message down on sight.
func (m *message) fault(participant pix.ISPB) string {
	amount, err := pix.ParseAmount(string(m.Amount))
	switch {
	case len(m.subject()) != 32 || len(m.root()) != 32 || m.id() == "":
		return "FF08"
	case err != nil || amount == 0:
		return "AM01"
	case m.root()[0] == 'D':
		return "AG13"
	case m.Entity == entityPayment && m.CreditParty.Bank == string(participant):
		return "AG12"
	case m.Entity == entityReversal && !slices.Contains(pix.Reasons, pix.Reason(m.ReturnReason)),
		m.Entity != entityReversal && (m.DebitParty.TaxID == "" || m.CreditParty.TaxID == ""),
		m.Purpose == laterHopPayment && (!pix.TaxID(m.DebitParty.TaxID).IsCompany() || m.InitiationType != string(pix.Manual)):
		return "CH16"
	}
	return ""
}

// isStale reports whether the id's own minute is too far back for the central bank to settle it.
func (m *message) isStale(now time.Time) bool {
	return m.Entity != entityReport && now.Sub(pix.EndToEndID(m.subject()).Stamp()) > 12*time.Hour
}

func (m *message) decide(status string) {
	if m.Status, m.ErrorCode = status, ""; status == rejected {
		m.ErrorCode = "AB03"
	}
}

// Message is something that BTG has taken from us.
type Message struct {
	ID     string `json:"id"`
	Kind   string `json:"kind"`
	Amount string `json:"amount"`
	Reason string `json:"reason"`
	Status string `json:"status"`
	// Pix is the payment that it is about, and Sends how often it has arrived.
	Pix   string `json:"endToEndId"`
	Sends int    `json:"sends"`

	Purpose       string `json:"purpose"`
	PayerDocument string `json:"payerDocument"`
	PayeeDocument string `json:"payeeDocument"`
}

// Messages lists what was taken for one Pix, or for all, oldest first.
func (s *Simulator) Messages(endToEndID string) []Message {
	s.mu.Lock()
	defer s.mu.Unlock()
	found := s.byPix[endToEndID]
	if endToEndID == "" {
		found = s.inOrder
	}
	kinds := map[string]string{entityPayment: "pacs.008", entityReversal: "pacs.004", entityReport: "trck.002"}
	taken := []Message{}
	for _, m := range found {
		if m.sends > 0 {
			taken = append(taken, Message{
				m.id(), kinds[m.Entity], string(m.Amount), m.ReturnReason, m.Status, m.root(), m.sends, m.Purpose, m.DebitParty.TaxID, m.CreditParty.TaxID,
			})
		}
	}
	return taken
}

// Resolve sets a message's status, and gives the webhook that tells of it. A message that was lost turns up.
func (s *Simulator) Resolve(id, status string, mismatch bool) (Event, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if m := s.lost[id]; m != nil {
		m.sends = 1
		s.keep(m)
	}
	m := s.messages[id]
	if m == nil {
		return Event{}, ErrUnknown
	}
	m.decide(status)
	m.mismatch = mismatch
	return s.eventOf(m), nil
}
