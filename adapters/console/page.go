package console

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"net/http"
	"net/url"
	"path"
	"time"

	"golang.org/x/text/language"

	"devolve/application"
	"devolve/domain/fault"
	"devolve/domain/pix"
	"devolve/ports"
)

// visit is a request, with the language that it is answered in.
type visit struct {
	*http.Request
	voice
}

// page is a template with its data, or a redirect. Title and Notice are in English, and Problem in the visit's language.
type page struct {
	Template, Title, Section string
	Data                     any
	Notice, Problem          string
	status                   int
	redirect                 string

	// The layout's own.
	Operator, Query string
	ISPB            pix.ISPB
	ReadOnly        bool
	// Switch leads to this page in the other language.
	Switch string
}

var errNoPage = fault.New(fault.NotFound, "there is no such page")

const pageTimeout = 30 * time.Second

func (c *console) show(build func(visit) (page, error)) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		operator, _, _ := r.BasicAuth()
		// What an operator has begun is seen through, whatever becomes of the connection.
		ctx, cancel := context.WithTimeout(application.WithActor(context.Background(), "operator "+operator), pageTimeout)
		defer cancel()
		chosen := chooseLanguage(w, r)
		v := visit{r.WithContext(ctx), c.voices[chosen]}
		p, err := build(v)
		if err != nil {
			p = page{Template: "problem", Title: "That did not work"}
			p.Problem, p.status = c.explain(v.voice, err)
		}
		if p.redirect != "" {
			http.Redirect(w, r, p.redirect, http.StatusSeeOther)
			return
		}
		p.Operator, p.ISPB, p.ReadOnly, p.Switch = operator, c.ISPB, c.isViewer(r), inLanguage(r, languages[1-chosen])
		var body bytes.Buffer
		if err := c.templates[chosen].ExecuteTemplate(&body, p.Template, p); err != nil {
			message, status := c.explain(v.voice, err)
			http.Error(w, message, status)
			return
		}
		w.Header().Set("Content-Type", "text/html; charset=utf-8")
		w.Header().Set("Content-Language", v.tag.String())
		w.WriteHeader(max(p.status, http.StatusOK))
		_, _ = body.WriteTo(w) // The browser has gone.
	}
}

func inLanguage(r *http.Request, tag language.Tag) string {
	target, query := url.URL{Path: r.URL.Path}, r.URL.Query()
	if r.Method == http.MethodPost {
		target.Path = path.Dir(target.Path) // An action's page is its operation's.
	}
	query.Set("lang", tag.String())
	target.RawQuery = query.Encode()
	return target.String()
}

func (c *console) explain(v voice, err error) (message string, status int) {
	switch refusal := fault.From(err); {
	case refusal != nil:
		statuses := map[fault.Code]int{fault.NotFound: http.StatusNotFound, fault.Forbidden: http.StatusForbidden}
		return v.refusal(refusal), cmp.Or(statuses[refusal.Code], http.StatusUnprocessableEntity)
	case errors.Is(err, ports.ErrCommitUnknown):
		return v.say("The database did not confirm this. Once it is back, see in the timeline whether it was done."), http.StatusServiceUnavailable
	case errors.Is(err, ports.ErrUnreadable):
		return v.say("The stored record cannot be read") + ": " + err.Error() + ".", http.StatusUnprocessableEntity
	case errors.Is(err, ports.ErrUnavailable):
		return v.say("A service that we depend on did not answer: %s", err.Error()), http.StatusServiceUnavailable
	}
	c.Log.Error().Err(err).Msg("console")
	return v.say("Something went wrong on our side. The log has the details."), http.StatusInternalServerError
}
