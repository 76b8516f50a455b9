package btgsim

import (
	"cmp"
	"encoding/json"
	"net/http"
	"strings"
	"time"

	"github.com/google/uuid"

	"devolve/domain/pix"
)

const (
	entityInfraction = "PixInfractionReport"
	entityRequest    = "PixRefundRequest"
)

// Case is an infraction report or a refund request, as the DICT has it.
type Case struct {
	ID                  string      `json:"id"`
	Entity              string      `json:"entity"`
	Status              string      `json:"status"`
	TransactionID       string      `json:"transactionId"`
	Amount              json.Number `json:"amount,omitempty"`
	Details             string      `json:"details,omitempty"`
	CreatedAt           time.Time   `json:"createdAt"`
	RecoveryID          string      `json:"fundsRecoveryId,omitempty"`
	Depth               int         `json:"transactionDepth,omitempty"`
	Contesting          string      `json:"reporterParticipant,omitempty"`
	Contested           string      `json:"counterpartyParticipant,omitempty"`
	SituationType       string      `json:"situationType,omitempty"`
	RefundReason        string      `json:"refundReason,omitempty"`
	InfractionReportID  string      `json:"infractionReportId,omitempty"`
	RefundAccount       *party      `json:"refundAccount,omitempty"`
	AnalysisResult      string      `json:"analysisResult,omitempty"`
	FraudType           string      `json:"fraudType,omitempty"`
	RejectionReason     string      `json:"refundRejectionReason,omitempty"`
	RefundTransactionID string      `json:"refundTransactionId,omitempty"`
	RefundedAmount      json.Number `json:"effectiveRefundedAmount,omitempty"`
}

// IsReport tells an infraction report from a refund request.
func (c Case) IsReport() bool { return c.Entity == entityInfraction }

const medRoutes = "/pc/pix/med/"

func (s *Simulator) routeMED() {
	route(s, "POST "+medRoutes+"refund-requests", func(c Case, _ *http.Request) answer { return s.open(c, entityRequest) })
	route(s, "POST "+medRoutes+"{kind}/{id}/{action}", s.moveCase)
	route(s, "GET "+medRoutes+"{kind}/{id}", func(_ noBody, r *http.Request) answer {
		c := s.cases[r.PathValue("id")]
		if c == nil {
			return errNotFound
		}
		return ok(s.standingOf(s.recoveries[c.RecoveryID], c))
	})
}

func (s *Simulator) open(c Case, entity string) answer {
	if paid := s.paid(c.TransactionID); paid == nil || paid.Status != confirmed || c.Details == "" {
		return refusal(http.StatusBadRequest, "TransactionNotSettled")
	}
	if s.cases[c.ID] == nil {
		c.Entity = entity
		s.file(&c)
	}
	return answer{Status: http.StatusCreated, Body: *s.cases[c.ID]}
}

func (s *Simulator) file(c *Case) {
	c.ID, c.Status, c.CreatedAt = cmp.Or(c.ID, uuid.NewString()), "OPEN", s.config.Now()
	if s.cases[c.ID] = c; s.recoveries[c.RecoveryID] != nil {
		s.recoveries[c.RecoveryID].cases = append(s.recoveries[c.RecoveryID].cases, c)
	}
}

func (s *Simulator) moveCase(given Case, r *http.Request) answer {
	c, status := s.cases[given.ID], map[string]string{"acknowledge": "ACKNOWLEDGED", "close": "CLOSED", "cancel": "CANCELLED"}[r.PathValue("action")]
	accepted := strings.HasSuffix(given.AnalysisResult, "_ACCEPTED")
	switch {
	case c == nil || status == "":
		return errNotFound
	case c.Status == status, status == "ACKNOWLEDGED" && c.Status != "OPEN":
		return ok(*c)
	case c.Status == "CANCELLED", c.Status == "COMPLETED", status == "CLOSED" && given.AnalysisResult == "",
		given.AnalysisResult == "AGREED" && given.FraudType == "":
		return refusal(http.StatusBadRequest, "OperationInvalid")
	case accepted && !s.pays(given.RefundTransactionID, c):
		return refusal(http.StatusBadRequest, "RefundTransactionInvalid")
	}
	if c.Status = status; status == "CLOSED" {
		c.AnalysisResult, c.FraudType = given.AnalysisResult, given.FraudType
		c.RejectionReason, c.RefundTransactionID, c.RefundedAmount = given.RejectionReason, given.RefundTransactionID, given.RefundedAmount
	}
	return ok(*c)
}

// pays is the DICT's check of the payment that a request is closed with. It cannot see one between our own customers.
func (s *Simulator) pays(id string, request *Case) bool {
	paid, victim := s.messages[id], request.RefundAccount
	switch {
	case victim == nil:
		return paid != nil && paid.sends > 0 && paid.Purpose == ""
	case victim.Bank == string(s.config.ISPB):
		return true
	}
	return paid != nil && paid.Purpose == laterHopPayment && paid.CreditParty == *victim
}

func (s *Simulator) caseEvent(c *Case) Event {
	return s.event(c.Entity, envelope{PactualID: c.ID, Entity: c.Entity, Status: c.Status, EndToEndID: c.TransactionID, Body: c})
}

// Contest is the other bank's case against a Pix that it sent us.
type Contest struct {
	EndToEndID string
	// Amount is zero for the whole Pix.
	Amount pix.Amount
	// Reason is FRAUD or OPERATIONAL_FLAW for a refund request, and empty for an infraction report.
	Reason string
	// Traced names a RefundAccount: the Victim's, or else one at the other bank. So does a fraud request whose report has a Depth above 1.
	Traced bool
	Victim pix.Party
	Depth  int
	// Sibling is a case of the same funds recovery. Without one, a report belongs to a new recovery, and a request to the Pix's latest report.
	Sibling string
}

// Contest opens the case, and gives its id and the webhook that tells of it.
func (s *Simulator) Contest(contest Contest) (string, Event, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	paid := s.paid(contest.EndToEndID)
	if paid == nil || paid.sends > 0 || paid.Status != confirmed {
		return "", Event{}, ErrUnknown
	}
	c := &Case{
		ID: uuid.NewString(), Entity: entityRequest, TransactionID: contest.EndToEndID, Amount: paid.Amount,
		Details: "Cliente relata golpe.", RefundReason: contest.Reason, Contesting: string(OtherBank), Contested: string(s.config.ISPB),
	}
	report := s.cases[paid.report]
	sibling := s.cases[contest.Sibling]
	if sibling != nil && sibling.IsReport() && sibling.TransactionID == c.TransactionID {
		report = sibling
	}
	switch {
	case contest.Reason == "":
		c.Entity, c.SituationType, c.RecoveryID, c.Depth, paid.report = entityInfraction, "SCAM", uuid.NewString(), max(1, contest.Depth), c.ID
		if sibling != nil && sibling.RecoveryID != "" {
			c.RecoveryID = sibling.RecoveryID
		} else {
			s.recoveries[c.RecoveryID] = &recovery{ID: c.RecoveryID, Status: awaitingAnalysis}
		}
	case contest.Reason == "FRAUD" && report != nil:
		c.InfractionReportID, c.RecoveryID, c.Depth = report.ID, report.RecoveryID, report.Depth
	}
	if contest.Amount > 0 {
		c.Amount = number(contest.Amount)
	}
	c.RefundAccount = contest.refundAccount(c)
	s.file(c)
	return c.ID, s.caseEvent(c), nil
}

func (contest Contest) refundAccount(c *Case) *party {
	if v := contest.Victim; v.IsComplete() {
		return &party{Bank: string(v.ISPB), Branch: v.Branch, Account: v.Number, AccountType: string(v.Type), TaxID: string(v.Document)}
	}
	if !contest.Traced && (c.IsReport() || c.Depth <= 1) {
		return nil
	}
	victim := stranger
	victim.Name = "" // The DICT gives none.
	return &victim
}

// Case gives a case as it stands.
func (s *Simulator) Case(id string) (Case, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if c := s.cases[id]; c != nil {
		return *c, nil
	}
	return Case{}, ErrUnknown
}

// Verdict is the other side's move on a case: an analysis result, or CANCELLED or COMPLETED.
type Verdict struct {
	Result   string
	ReturnID string
	Refunded pix.Amount
}

// Decide makes the move, and gives the webhook that tells of it.
func (s *Simulator) Decide(id string, verdict Verdict) (Event, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	c := s.cases[id]
	if c == nil {
		return Event{}, ErrUnknown
	}
	r := s.recoveries[c.RecoveryID]
	switch {
	case verdict.Result == cancelled || verdict.Result == completed:
		if c.Status = verdict.Result; r != nil && verdict.Result == completed {
			r.Status = completed
		} else if r != nil && r.ID == c.ID { // The root's report goes only with its recovery.
			r.end(cancelled, true)
		}
	case c.Status != cancelled:
		c.close(verdict)
		if r != nil && len(r.hops) > 0 && c.IsReport() {
			r.concludeAnalysis(s.config.Now())
		}
	}
	return s.caseEvent(c), nil
}

func (c *Case) close(verdict Verdict) {
	c.Status, c.AnalysisResult, c.RefundTransactionID = "CLOSED", verdict.Result, verdict.ReturnID
	c.RefundedAmount = number(verdict.Refunded)
	switch verdict.Result {
	case "AGREED":
		c.FraudType = "SCAMMER_ACCOUNT"
	case "REJECTED":
		c.RejectionReason = "NO_BALANCE"
	}
}

func (c *Case) isPending() bool { return c.Status == "OPEN" || c.Status == "ACKNOWLEDGED" }
