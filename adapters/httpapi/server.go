// Package httpapi serves every API over Fiber. Each dialect is a sub-package, and a thin translation onto the same use cases.
package httpapi

import (
	"cmp"
	"context"
	"errors"
	"net/http"
	"net/netip"
	"regexp"
	"time"

	"github.com/gofiber/fiber/v2"
	"github.com/gofiber/fiber/v2/middleware/recover"
	"github.com/google/uuid"
	"github.com/rs/zerolog"

	"devolve/adapters/httpapi/apipix"
	"devolve/adapters/httpapi/medapi"
	"devolve/adapters/httpapi/rest"
	v1 "devolve/adapters/httpapi/v1"
	"devolve/adapters/internal/share"
	"devolve/application"
	"devolve/domain/fault"
	"devolve/domain/ledger"
	"devolve/domain/operation"
	"devolve/domain/webhook"
	"devolve/ports"
)

const (
	maxBodyKiB    = 256
	maxHeadersKiB = 16
	// readTimeout is for a request to arrive, and workTimeout for us to answer it.
	readTimeout = 10 * time.Second
	workTimeout = 30 * time.Second
	// maxWritesPerAccount may be under way at once. More wait their turn, so that one account cannot crowd the others out of the commits.
	maxWritesPerAccount = 64
)

// Options is what the server is made of.
type Options struct {
	App         *application.App
	Events      ports.EventReader
	TokenSecret []byte
	Log         zerolog.Logger
	Observe     func(method, route string, status int, took time.Duration)
	Probes      Probes
	// Admin serves /admin and /metrics. Without it they do not exist.
	Admin http.Handler
	// WorkerOnly leaves out the APIs.
	WorkerOnly bool

	// Proxies are believed when they say whom a request is from.
	Proxies []netip.Prefix
	// PreviousTokenSecret, if set, signs nothing, but its tokens are taken.
	PreviousTokenSecret []byte
	// FailedLogin, if set, hears of each wrong client secret and each event that is not BTG's. name is a known client's id, or empty.
	FailedLogin func(route, source, name string)
}

type server struct {
	Options
	tokens   *tokens
	dialects []rest.Dialect
	writers  *share.Limit[ledger.AccountID]
}

func newServer(options Options) *server {
	s := &server{Options: options, tokens: newTokens(options), writers: share.NewLimit[ledger.AccountID](maxWritesPerAccount)}
	// MED comes before the root dialect, so that /pix/refund_request is never taken for an end-to-end id. /v1 is the fallback.
	s.dialects = []rest.Dialect{
		s.tokens.dialect(), medapi.Dialect(s.App), apipix.Regulator(s.App), apipix.Short(s.App), apipix.Root(s.App), v1.Dialect(s.App, s.Events),
	}
	return s
}

// Routes lists every route of every API.
func Routes() (routes []rest.Route) {
	s := newServer(Options{})
	for _, dialect := range append(s.dialects, s.service()) {
		routes = append(routes, dialect.Routes...)
	}
	return routes
}

// Payloads has the writer of each webhook format.
func Payloads() map[webhook.Format]ports.Payload {
	return map[webhook.Format]ports.Payload{
		webhook.Standard: v1.Payload(medapi.View), webhook.Gateway: apipix.GatewayPayload, webhook.Regulator: apipix.CallbackPayload,
		webhook.BareCase: medapi.Payload,
	}
}

// New builds the server.
func New(options Options) *fiber.App {
	s := newServer(options)
	app := fiber.New(fiber.Config{
		DisableStartupMessage: true, CaseSensitive: true, Immutable: true, DisablePreParseMultipartForm: true,
		BodyLimit: maxBodyBytes, ReadBufferSize: maxHeadersKiB << 10,
		ReadTimeout: readTimeout, WriteTimeout: workTimeout, IdleTimeout: 75 * time.Second,
		ErrorHandler: s.handleUnrouted,
	})
	readBodiesAsTheyCome(app.Server())
	app.Use(recover.New(recover.Config{EnableStackTrace: true}))
	service := s.service()
	for _, route := range service.Routes {
		app.Head(route.Path, s.handler(service, route))
	}
	s.mount(app, service)
	if s.Admin != nil {
		admin := s.bridge(s.Admin)
		app.All("/metrics", admin).All("/admin", admin).All("/admin/*", admin)
	}
	if !s.WorkerOnly {
		for _, dialect := range s.dialects {
			s.mount(app, dialect)
		}
	}
	return app
}

func (s *server) mount(app *fiber.App, dialect rest.Dialect) {
	for path, what := range dialect.Unsupported {
		refuse := s.handler(dialect, rest.Route{Method: "any", Path: path, Handle: func(*rest.Request) (rest.Response, error) {
			return rest.Response{}, fault.New(fault.NotSupported, "Devolve does not support %s", what)
		}})
		app.All(path, refuse).All(path+"/*", refuse)
	}
	for _, route := range dialect.Routes {
		app.Add(route.Method, route.Path, s.handler(dialect, route))
	}
	for _, route := range dialect.Routes {
		app.All(route.Path, func(*fiber.Ctx) error { return fiber.ErrMethodNotAllowed })
	}
}

func (s *server) handler(dialect rest.Dialect, route rest.Route) fiber.Handler {
	return func(c *fiber.Ctx) error { return s.serve(c, dialect, route) }
}

func (s *server) serve(c *fiber.Ctx, dialect rest.Dialect, route rest.Route) error {
	start := time.Now()
	ctx, cancel := context.WithTimeout(context.Background(), workTimeout)
	defer cancel()
	r := &rest.Request{Ctx: ctx, HTTP: c, ID: requestID(c)}
	if route.Scope == "" {
		r.Source = s.sourceOf(c)
	}

	response, err := s.handle(r, route)
	level := zerolog.InfoLevel
	var code fault.Code
	if err != nil {
		refusal := refusalOf(err, r.ID)
		response, code = dialect.Refuse(refusal, r), refusal.Code
		if code == fault.Unavailable && refusal.About == "" || code == fault.InProgress {
			response.Header = map[string]string{fiber.HeaderRetryAfter: "2"}
		}
		response.About, _ = operation.ParseID(refusal.About) // A Pix key is not for the log.
		if (code == fault.Unauthorized || code == fault.TooManyAttempts) && route.Scope == "" && s.FailedLogin != nil {
			s.FailedLogin(route.Path, r.Source, refusal.About)
		}
	}
	if fault.From(err) != nil {
		err = nil // Its message may quote the client's input, so only its code is logged.
	} else if err != nil {
		level = zerolog.ErrorLevel
	}
	took := time.Since(start)
	s.Observe(route.Method, route.Path, response.Status, took)
	s.Log.WithLevel(level).Str("request", r.ID).Str("method", route.Method).Str("route", route.Path).Int("status", response.Status).
		Str("code", string(code)).Str("operation", string(response.About)).Dur("ms", took).Err(err).Msg("request")
	return send(r, response)
}

func (s *server) handle(r *rest.Request, route rest.Route) (rest.Response, error) {
	if route.Scope == "" {
		return route.Handle(r)
	}
	if err := s.tokens.authorize(r, route); err != nil {
		return rest.Response{}, err
	}
	if r.Ctx = ports.ActFor(r.Ctx, r.Caller.Account); route.Method != http.MethodGet {
		waiting, cancel := context.WithTimeout(r.Ctx, workTimeout/2)
		defer cancel()
		release, err := s.writers.Take(waiting, r.Caller.Account)
		if err != nil {
			return rest.Response{}, err
		}
		defer release()
	}
	return route.Handle(r)
}

// refusalOf is the one place where an error becomes something that a client may see.
func refusalOf(err error, requestID string) *fault.Error {
	if unconfirmed, ok := errors.AsType[*application.Unconfirmed](err); ok {
		refusal := fault.New(fault.Unavailable, "the database did not confirm the change, and a repeat could make it twice: look up %s first", unconfirmed.ID)
		refusal.About = unconfirmed.ID
		return refusal
	}
	if errors.Is(err, ports.ErrCommitUnknown) {
		return fault.New(fault.Unavailable, "the database did not confirm the change; repeat the request as it was, with any idempotency key that it had")
	}
	if errors.Is(err, ports.ErrUnavailable) || errors.Is(err, context.DeadlineExceeded) {
		return fault.New(fault.Unavailable, "a service that we depend on did not answer; repeat the request")
	}
	return cmp.Or(fault.From(err), fault.New(fault.Internal, "something went wrong on our side; quote request %s", requestID))
}

func send(r *rest.Request, response rest.Response) error {
	c := r.HTTP.Status(response.Status)
	c.Set(fiber.HeaderXRequestID, r.ID)
	c.Set(fiber.HeaderCacheControl, "no-store")
	c.Set(fiber.HeaderXContentTypeOptions, "nosniff")
	switch response.Status {
	case http.StatusUnauthorized:
		c.Set(fiber.HeaderWWWAuthenticate, "Bearer")
	case http.StatusTooManyRequests:
		c.Set(fiber.HeaderRetryAfter, "60")
	}
	for name, value := range response.Header {
		c.Set(name, value)
	}
	switch body := response.Body.(type) {
	case nil:
		return nil
	case []byte:
		c.Set(fiber.HeaderContentType, response.ContentType)
		return c.Send(body)
	default:
		return c.JSON(body, cmp.Or(response.ContentType, fiber.MIMEApplicationJSON))
	}
}

var requestIDPattern = regexp.MustCompile(`^[A-Za-z0-9._-]{1,64}$`)

func requestID(c *fiber.Ctx) string {
	if given := c.Get(fiber.HeaderXRequestID); requestIDPattern.MatchString(given) {
		return given
	}
	return uuid.NewString()
}
