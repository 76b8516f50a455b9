// Package console is the operators' side: pages rendered on the server, behind HTTP Basic.
// It runs no script and loads nothing from elsewhere. Every action is an ordinary use case.
package console

import (
	"bytes"
	"context"
	"embed"
	"errors"
	"html/template"
	"net/http"
	"time"

	"github.com/rs/zerolog"

	"devolve/application"
	"devolve/domain/fault"
	"devolve/domain/pix"
	"devolve/ports"
)

// JobsPath is where the Asynq dashboard is served.
const JobsPath = "/admin/jobs"

//go:embed templates static
var files embed.FS

// Options is what the console is made of.
type Options struct {
	App       *application.App
	ISPB      pix.ISPB
	Operators Operators
	Jobs      http.Handler
	Metrics   http.Handler
	Log       zerolog.Logger
}

type console struct {
	Options
	templates *template.Template
}

// New serves /admin and /metrics.
func New(options Options) http.Handler {
	c := &console{Options: options}
	c.templates = template.Must(template.New("").Funcs(c.functions()).ParseFS(files, "templates/*.html"))
	mux := http.NewServeMux()
	mux.Handle("GET /metrics", c.Metrics)
	mux.Handle("GET /admin/static/", http.StripPrefix("/admin", http.FileServerFS(files)))
	mux.Handle(JobsPath, withPolicy(jobsPolicy, c.Jobs))
	mux.Handle(JobsPath+"/", withPolicy(jobsPolicy, c.Jobs))
	mux.Handle("GET /admin", c.show(c.overview))
	mux.Handle("GET /admin/{$}", c.show(c.overview))
	mux.Handle("GET /admin/attention", c.show(c.attention))
	mux.Handle("GET /admin/cases", c.show(c.cases))
	mux.Handle("GET /admin/search", c.show(c.search))
	mux.Handle("GET /admin/operations", c.show(c.operations))
	mux.Handle("GET /admin/operations/{id}", c.show(c.operation))
	mux.Handle("POST /admin/operations/{id}/{action}", c.show(c.act))
	mux.Handle("/", c.show(func(*http.Request) (page, error) { return page{}, errNoPage }))
	return withPolicy(pagePolicy, newGate(c.Operators).guard(http.NewCrossOriginProtection().Handler(mux)))
}

const (
	pagePolicy = "default-src 'none'; style-src 'self'; img-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
	// The dashboard starts from inline scripts and styles. Its web fonts stay blocked.
	jobsPolicy = "default-src 'self'; script-src 'self' 'unsafe-inline'; style-src 'self' 'unsafe-inline'; img-src 'self' data:; " +
		"base-uri 'none'; frame-ancestors 'none'"
)

func withPolicy(policy string, next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Content-Security-Policy", policy)
		w.Header().Set("X-Content-Type-Options", "nosniff")
		w.Header().Set("Referrer-Policy", "same-origin")
		w.Header().Set("Cache-Control", "no-store")
		next.ServeHTTP(w, r)
	})
}

// page is a template with its data, or a redirect.
type page struct {
	Template, Title, Section string
	Data                     any
	Notice, Problem          string
	status                   int
	redirect                 string

	// The layout's own.
	Operator, Query string
	ISPB            pix.ISPB
}

var errNoPage = fault.New(fault.NotFound, "there is no such page")

func (c *console) show(build func(*http.Request) (page, error)) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		operator, _, _ := r.BasicAuth()
		// The server reuses its own context as soon as we answer.
		ctx, cancel := context.WithTimeout(application.WithActor(context.Background(), "operator "+operator), 30*time.Second)
		defer cancel()
		p, err := build(r.WithContext(ctx))
		if err != nil {
			p = page{Template: "problem", Title: "That did not work"}
			p.Problem, p.status = c.explain(err)
		}
		if p.redirect != "" {
			http.Redirect(w, r, p.redirect, http.StatusSeeOther)
			return
		}
		p.Operator, p.ISPB = operator, c.ISPB
		var body bytes.Buffer
		if err := c.templates.ExecuteTemplate(&body, p.Template, p); err != nil {
			message, status := c.explain(err)
			http.Error(w, message, status)
			return
		}
		w.Header().Set("Content-Type", "text/html; charset=utf-8")
		w.WriteHeader(max(p.status, http.StatusOK))
		_, _ = body.WriteTo(w) // The browser has gone.
	}
}

func (c *console) explain(err error) (message string, status int) {
	switch {
	case fault.Is(err, fault.NotFound):
		return sentence(err.Error()) + ".", http.StatusNotFound
	case fault.From(err) != nil:
		return sentence(err.Error()) + ".", http.StatusUnprocessableEntity
	case errors.Is(err, ports.ErrCommitUnknown):
		return "The database did not confirm this. Once it is back, see in the timeline whether it was done.", http.StatusServiceUnavailable
	case errors.Is(err, ports.ErrUnreadable):
		return sentence(err.Error()) + ".", http.StatusUnprocessableEntity
	case errors.Is(err, ports.ErrUnavailable):
		return "A service that we depend on did not answer: " + err.Error(), http.StatusServiceUnavailable
	}
	c.Log.Error().Err(err).Msg("console")
	return "Something went wrong on our side. The log has the details.", http.StatusInternalServerError
}
