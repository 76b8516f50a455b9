package midazsim

import (
	"cmp"
	"encoding/json"
	"net/http"
	"slices"
	"strconv"
	"time"
)

type holder struct {
	ID       string `json:"id"`
	Name     string `json:"name"`
	Document string `json:"document"`
}

// link is what the CRM calls an alias.
type link struct {
	ID             string `json:"id"`
	HolderID       string `json:"holderId"`
	LedgerID       string `json:"ledgerId"`
	AccountID      string `json:"accountId"`
	Document       string `json:"document"`
	BankingDetails struct {
		Branch      string `json:"branch"`
		Account     string `json:"account"`
		Type        string `json:"type"`
		ClosingDate string `json:"closingDate,omitempty"`
	} `json:"bankingDetails"`

	organization string
	deleted      bool
}

var errNoLink = refusal(http.StatusNotFound, "CRM-0008", "Alias ID Not Found")

// routeCRM serves v4's routes beside v3's, so that the client can be tried on either.
func (s *Simulator) routeCRM() {
	for prefix, links := range map[string]string{"/v1": "/aliases", "/v1/organizations/{org}": "/instruments"} {
		s.route("POST "+prefix+"/holders", func(r *http.Request) answer {
			h := &holder{}
			if json.NewDecoder(r.Body).Decode(h) != nil {
				return errBadJSON
			}
			h.ID = newID()
			s.holders[h.ID] = h
			return answer{Status: http.StatusCreated, Body: *h}
		})
		one := prefix + "/holders/{holder}"
		s.routeHolder("GET "+one, func(h *holder, _ *http.Request) answer { return ok(*h) })
		s.routeHolder("POST "+one+links, s.createLink)
		s.routeLink("PATCH "+one+links+"/{id}", s.patchLink)
		s.routeLink("DELETE "+one+links+"/{id}", func(l *link, _ *http.Request) answer {
			l.deleted = true
			return answer{Status: http.StatusNoContent}
		})
		s.route("GET "+prefix+links, s.findLinks)
	}
}

func organizationOf(r *http.Request) string {
	return cmp.Or(r.PathValue("org"), r.Header.Get("X-Organization-Id"))
}

func (s *Simulator) routeHolder(pattern string, handle func(*holder, *http.Request) answer) {
	s.route(pattern, func(r *http.Request) answer {
		if h := s.holders[r.PathValue("holder")]; h != nil {
			return handle(h, r)
		}
		return refusal(http.StatusNotFound, "CRM-0006", "Holder ID Not Found")
	})
}

func (s *Simulator) routeLink(pattern string, handle func(*link, *http.Request) answer) {
	s.routeHolder(pattern, func(_ *holder, r *http.Request) answer {
		if i := slices.IndexFunc(s.links, func(l *link) bool { return l.ID == r.PathValue("id") && !l.deleted }); i >= 0 {
			return handle(s.links[i], r)
		}
		return errNoLink
	})
}

// createLink checks neither the ledger account nor that the bank details are unique.
func (s *Simulator) createLink(h *holder, r *http.Request) answer {
	l := &link{organization: organizationOf(r)}
	switch {
	case json.NewDecoder(r.Body).Decode(l) != nil:
		return errBadJSON
	case len(s.linkIndex[l.AccountID]) > 0:
		return refusal(http.StatusConflict, "CRM-0013", "Account Already Associated")
	}
	s.addLink(h, l)
	return answer{Status: http.StatusCreated, Body: *l}
}

func (s *Simulator) addLink(h *holder, l *link) {
	l.ID, l.HolderID, l.Document = newID(), h.ID, h.Document
	s.links = append(s.links, l)
	s.indexLink(l)
}

func (s *Simulator) indexLink(l *link) {
	for _, key := range []string{l.AccountID, l.BankingDetails.Account, l.Document} {
		if !slices.Contains(s.linkIndex[key], l) {
			s.linkIndex[key] = append(s.linkIndex[key], l)
		}
	}
}

func (s *Simulator) patchLink(l *link, r *http.Request) answer {
	changed := *l
	if result := patch(&changed, r); result.Status != http.StatusOK {
		return result
	}
	if closing := changed.BankingDetails.ClosingDate; closing != "" && closing <= s.now().UTC().Format(time.DateOnly) {
		return refusal(http.StatusBadRequest, "CRM-0023", "Alias Closing Date Before Creation Date")
	}
	*l = changed
	s.indexLink(l)
	return ok(changed)
}

// findLinks matches literally, and drops a filter that is empty or misspelt.
func (s *Simulator) findLinks(r *http.Request) answer {
	query, organization := r.URL.Query(), organizationOf(r)
	if organization == "" {
		return unhandled(http.StatusInternalServerError)
	}
	candidates := s.links
	for _, indexed := range []string{"document", "banking_details_account", "account_id"} {
		if value := query.Get(indexed); value != "" {
			candidates = s.linkIndex[value]
		}
	}
	is := func(filter, value string) bool { return query.Get(filter) == "" || query.Get(filter) == value }
	found := []link{}
	for _, l := range candidates {
		if l.organization == organization && (!l.deleted || query.Get("include_deleted") == "true") &&
			is("banking_details_branch", l.BankingDetails.Branch) && is("banking_details_account", l.BankingDetails.Account) &&
			is("document", l.Document) && is("account_id", l.AccountID) && is("holder_id", l.HolderID) && is("ledger_id", l.LedgerID) {
			found = append(found, *l)
		}
	}
	number, _ := strconv.Atoi(query.Get("page"))
	found = found[min(len(found), max(number-1, 0)*limitOf(r)):]
	return ok(page[link]{Items: found[:min(len(found), limitOf(r))]})
}
