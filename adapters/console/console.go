// Package console is the operators' side: pages rendered on the server, behind HTTP Basic.
// It runs no script and loads nothing from elsewhere. Every action is an ordinary use case.
package console

import (
	"context"
	"embed"
	"html/template"
	"net/http"

	"github.com/rs/zerolog"

	"devolve/adapters/throttle"
	"devolve/application"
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

	// Viewers may read everything, and change nothing. ViewerJobs, if set, is the dashboard that they get.
	Viewers    Operators
	ViewerJobs http.Handler
	// FailedLogin, if set, hears of each wrong password. name is empty unless it is an operator's or a viewer's.
	FailedLogin func(source, name string)
	// PausedQueues, if set, says of each lane whether its queue is paused.
	PausedQueues func(context.Context) (map[ports.Lane]bool, error)
}

type console struct {
	Options
	// voices and templates have one for each of languages.
	voices    []voice
	templates []*template.Template
	failures  throttle.Failures
}

// New serves /admin and /metrics.
func New(options Options) http.Handler {
	c := &console{Options: options}
	for _, tag := range languages {
		v := voiceOf(tag)
		c.voices = append(c.voices, v)
		c.templates = append(c.templates, template.Must(template.New("").Funcs(c.functions(v)).ParseFS(files, "templates/*.html")))
	}

	mux := http.NewServeMux()
	mux.Handle("GET /metrics", c.Metrics)
	mux.Handle("GET /admin/static/", http.StripPrefix("/admin", http.FileServerFS(files)))
	mux.Handle(JobsPath, withPolicy(jobsPolicy, http.HandlerFunc(c.jobs)))
	mux.Handle(JobsPath+"/", withPolicy(jobsPolicy, http.HandlerFunc(c.jobs)))
	mux.Handle("GET /admin", c.show(c.overview))
	mux.Handle("GET /admin/{$}", c.show(c.overview))
	mux.Handle("GET /admin/attention", c.show(c.attention))
	mux.Handle("GET /admin/doubts", c.show(c.doubts))
	mux.Handle("POST /admin/doubts/resolve", c.show(c.resolveDoubts))
	mux.Handle("GET /admin/cases", c.show(c.cases))
	mux.Handle("GET /admin/search", c.show(c.search))
	mux.Handle("GET /admin/operations", c.show(c.operations))
	mux.Handle("GET /admin/operations/{id}", c.show(c.operation))
	mux.Handle("GET /admin/attention.csv", c.export(c.attentionView))
	mux.Handle("GET /admin/operations.csv", c.export(c.operationsView))
	mux.Handle("GET /admin/operations/{id}/refund", c.show(c.reviewRefund))
	mux.Handle("POST /admin/operations/{id}/{action}", c.show(c.act))
	mux.Handle("/", c.show(func(visit) (page, error) { return page{}, errNoPage }))
	return withPolicy(pagePolicy, c.guard(http.NewCrossOriginProtection().Handler(mux)))
}

func (c *console) jobs(w http.ResponseWriter, r *http.Request) {
	if c.isViewer(r) && c.ViewerJobs != nil {
		c.ViewerJobs.ServeHTTP(w, r)
		return
	}
	if r.Method != http.MethodGet && r.Method != http.MethodHead { // It belongs to no operation, and so to no history.
		operator, _, _ := r.BasicAuth()
		c.Log.Warn().Str("operator", operator).Str("method", r.Method).Str("path", r.URL.Path).Msg("dashboard action")
	}
	c.Jobs.ServeHTTP(w, r)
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
