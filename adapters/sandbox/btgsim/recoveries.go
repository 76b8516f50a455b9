package btgsim

import (
	"net/http"
	"time"

	"devolve/domain/pix"
)

const (
	entityRecovery = "PixFundsRecovery"

	created          = "CREATED"
	awaitingAnalysis = "AWAITING_ANALYSIS"
	analysed         = "ANALYSED"
	refunding        = "REFUNDING"
	completed        = "COMPLETED"
	cancelled        = "CANCELLED"

	refundStepLimit = 72 * time.Hour
)

// recovery is a funds recovery. One of ours has hops, of which the first is the root.
type recovery struct {
	ID            string `json:"id"`
	Status        string `json:"status"`
	TransactionID string `json:"transactionId,omitempty"`
	SituationType string `json:"situationType,omitempty"`
	Details       string `json:"details,omitempty"`
	Contact       struct {
		Email string `json:"email"`
		Phone string `json:"phone"`
	} `json:"contactInformation,omitzero"`
	AnalysedAt time.Time `json:"analysedAt,omitzero"`

	cases       []*Case
	hops        []*hop
	refundAsked bool
}

var errWrongState = refusal(http.StatusBadRequest, "FundsRecoveryOperationInvalid")

func (s *Simulator) routeRecoveries() {
	const one = medRoutes + "funds-recoveries/{id}"
	route(s, "POST "+medRoutes+"funds-recoveries", s.openRecovery)
	routeRecovery(s, "POST "+one+"/refund", s.startRefundStep)
	routeRecovery(s, "POST "+one+"/cancel", s.cancelRecovery)
	routeRecovery(s, "POST "+one+"/update", func(r *recovery, given recovery, _ *http.Request) answer {
		if r.Status != created && r.Status != awaitingAnalysis {
			return errWrongState
		}
		r.SituationType, r.Details, r.Contact = given.SituationType, given.Details, given.Contact
		return ok(*r)
	})
	routeRecovery(s, "GET "+one, func(r *recovery, _ noBody, _ *http.Request) answer {
		// Only now does it lapse, so that a jump of the sandbox's clock does not overtake a refund step that was due before.
		if r.Status == analysed && s.config.Now().Sub(r.AnalysedAt) > refundStepLimit {
			r.Status = completed
		}
		return ok(s.standingOf(r, nil))
	})
	routeRecovery(s, "GET "+one+"/tracking-graph", s.trackingGraph)
}

func routeRecovery[T any](s *Simulator, pattern string, handle func(*recovery, T, *http.Request) answer) {
	route(s, pattern, func(body T, request *http.Request) answer {
		r := s.recoveries[request.PathValue("id")]
		if r == nil || len(r.hops) == 0 {
			return errNotFound
		}
		return handle(r, body, request)
	})
}

// openRecovery gives the recovery and its root's report one id.
func (s *Simulator) openRecovery(r recovery, _ *http.Request) answer {
	switch paid := s.paid(r.TransactionID); {
	case s.recoveries[r.ID] != nil:
	case paid == nil || paid.Status != confirmed:
		return refusal(http.StatusBadRequest, "FundsRecoveryTransactionNotSettled")
	case paid.Purpose == laterHopPayment || paid.ReturnReason == string(pix.BankError):
		return refusal(http.StatusBadRequest, "FundsRecoveryTransactionNotEligible")
	case paid.report != "":
		return refusal(http.StatusBadRequest, "FundsRecoveryForTransactionAlreadyExists")
	case r.Details == "" || r.Contact.Email == "" || r.Contact.Phone == "":
		return refusal(http.StatusBadRequest, "FundsRecoveryInvalid")
	default:
		report := &Case{
			ID: r.ID, Entity: entityInfraction, TransactionID: r.TransactionID, Amount: paid.Amount, Details: r.Details, SituationType: r.SituationType,
			RecoveryID: r.ID, Depth: 1, Contesting: string(s.config.ISPB), Contested: string(OtherBank),
		}
		r.Status, r.hops, s.recoveries[r.ID], paid.report = created, []*hop{{report: report}}, &r, r.ID
		s.file(report)
	}
	return answer{Status: http.StatusCreated, Body: *s.recoveries[r.ID]}
}

// startRefundStep also takes the root's request, from a caller that names its own.
func (s *Simulator) startRefundStep(r *recovery, given Case, _ *http.Request) answer {
	root, result := r.hops[0], ok(*r)
	switch named := given.ID != r.ID; {
	case root.report.AnalysisResult != "AGREED", !named && r.Status != analysed && !r.refundAsked:
		return errWrongState
	case named:
		given.RecoveryID, given.Depth = r.ID, 1
		if result = s.open(given, entityRequest); root.request == nil {
			root.request = s.cases[given.ID]
		}
	}
	if r.Status == analysed {
		if r.Status, r.refundAsked = refunding, true; s.config.OnRefundStep != nil && s.life.Err() == nil {
			s.couriers.Go(func() { s.config.OnRefundStep(s.life, r.ID) })
		}
	}
	return result
}

// cancelRecovery spares the closed reports if the caller names a request, so that it may ask again.
func (s *Simulator) cancelRecovery(r *recovery, given Case, _ *http.Request) answer {
	r.end(cancelled, given.ID == r.ID)
	return ok(*r)
}

func (r *recovery) end(status string, closedReportsToo bool) {
	r.Status = status
	for _, c := range r.cases {
		if c.isPending() || closedReportsToo && c.IsReport() {
			c.Status = cancelled
		}
	}
}

type standing struct {
	Reports  []Case    `json:"infractionReports"`
	Requests []Case    `json:"refundRequests"`
	Recovery *recovery `json:"fundsRecovery,omitempty"`
}

// standingOf shows one case with what follows from it, or else the whole recovery.
func (s *Simulator) standingOf(r *recovery, only *Case) (found standing) {
	cases := []*Case{only}
	if r != nil {
		found.Recovery, cases = new(*r), r.cases
	}
	for _, c := range cases {
		switch {
		case only != nil && c != only && c.InfractionReportID != only.ID:
		case c.IsReport():
			found.Reports = append(found.Reports, *c)
		default:
			found.Requests = append(found.Requests, *c)
		}
	}
	return found
}

// recoveryOf takes the id of a recovery, or of one of its cases.
func (s *Simulator) recoveryOf(id string) *recovery {
	if c := s.cases[id]; c != nil {
		id = c.RecoveryID
	}
	return s.recoveries[id]
}

func (s *Simulator) recoveryEvent(r *recovery) Event {
	return s.event(entityRecovery, envelope{PactualID: r.ID, Entity: entityRecovery, Status: r.Status, Body: r})
}

// OurRecovery gives the webhook that tells how one of our recoveries stands. id is its own, or that of one of its cases.
func (s *Simulator) OurRecovery(id string) (Event, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if r := s.recoveryOf(id); r != nil && len(r.hops) > 0 {
		return s.recoveryEvent(r), nil
	}
	return Event{}, ErrUnknown
}

// EndRecovery makes anyone's recovery COMPLETED or CANCELLED, and gives the one webhook that tells of it, which names none of its cases.
func (s *Simulator) EndRecovery(id, status string) (Event, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	r := s.recoveryOf(id)
	if r == nil {
		return Event{}, ErrUnknown
	}
	if r.Status != cancelled {
		r.end(status, status == cancelled)
	}
	return s.recoveryEvent(r), nil
}
