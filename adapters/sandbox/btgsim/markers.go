package btgsim

import "net/http"

// Marker is a fraud marker that we made, or that came of a report that we agreed.
type Marker struct {
	ID        string `json:"id"`
	TaxID     string `json:"taxIdNumber"`
	FraudType string `json:"fraudType"`
	Key       string `json:"key,omitempty"`
	Report    string `json:"infractionReportId,omitempty"`
	Status    string `json:"status"`
}

func (s *Simulator) routeMarkers() {
	route(s, "POST "+medRoutes+"fraud-markers", func(m Marker, _ *http.Request) answer {
		if m.TaxID == "" || m.FraudType == "" {
			return refusal(http.StatusBadRequest, "FraudMarkerInvalid")
		}
		if m.Status = "REGISTERED"; s.markers[m.ID] == nil {
			s.markers[m.ID] = &m
		}
		return answer{Status: http.StatusCreated, Body: *s.markers[m.ID]}
	})
	route(s, "POST "+medRoutes+"fraud-markers/{id}/cancel", func(m Marker, _ *http.Request) answer {
		if report := s.cases[m.Report]; s.markers[m.ID] == nil && (report == nil || report.AnalysisResult != "AGREED") {
			return errNotFound
		}
		m.Status, s.markers[m.ID] = cancelled, &m
		return ok(m)
	})
}

// Marker gives one that BTG has heard of by its own id. That of an agreed report is heard of only when it is cancelled.
func (s *Simulator) Marker(id string) (Marker, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if m := s.markers[id]; m != nil {
		return *m, nil
	}
	return Marker{}, ErrUnknown
}
