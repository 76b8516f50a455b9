package httpapi

import (
	"cmp"
	"encoding/base64"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/gofiber/fiber/v2"
	"github.com/golang-jwt/jwt/v5"

	"devolve/adapters/httpapi/rest"
	"devolve/adapters/throttle"
	"devolve/application"
	"devolve/domain/access"
	"devolve/domain/fault"
	"devolve/domain/operation"
)

const (
	tokenLife = time.Hour
	// clientMemory is how long a revoked client's tokens may still work.
	clientMemory = time.Second
)

// tokens issues and checks access tokens. They keep real time, whatever the business clock says.
type tokens struct {
	app      *application.App
	secret   []byte
	accepted jwt.VerificationKeySet
	failures throttle.Failures
	// clients holds a rememberedClient for each id that a valid token has named.
	clients sync.Map
}

func newTokens(options Options) *tokens {
	t := &tokens{app: options.App, secret: options.TokenSecret}
	if t.accepted.Keys = []jwt.VerificationKey{t.secret}; len(options.PreviousTokenSecret) > 0 {
		t.accepted.Keys = append(t.accepted.Keys, options.PreviousTokenSecret)
	}
	return t
}

type claims struct {
	jwt.RegisteredClaims
	Scope string `json:"scope"`
}

type rememberedClient struct {
	access.Client
	at time.Time
}

func (t *tokens) dialect() rest.Dialect {
	return rest.Dialect{
		Prefixes: []string{"/oauth/"},
		Routes:   []rest.Route{{Method: http.MethodPost, Path: "/oauth/token", Handle: t.issue}},
		Refuse:   refuseToken,
	}
}

// refuseToken speaks RFC 6749 to OAuth libraries, and /v1 to everyone else.
func refuseToken(refusal *fault.Error, _ *rest.Request) rest.Response {
	status := rest.Status(refusal.Code)
	kind := cmp.Or(map[string]string{"grant_type": "unsupported_grant_type", "scope": "invalid_scope"}[refusal.Field], "invalid_request")
	if refusal.Code == fault.Unauthorized {
		kind = "invalid_client"
	}
	return rest.Response{Status: status, Body: map[string]string{
		"error": kind, "error_description": refusal.Error(),
		"code": string(refusal.Code), "title": http.StatusText(status), "message": refusal.Error(),
	}}
}

type credentials struct{ id, secret, grant, scope string }

func readCredentials(r *rest.Request) (c credentials, err error) {
	const longestField = 2000 // A library may ask for every scope that its vendor has.
	body := r.HTTP.Request().Body()
	// curl labels JSON as a form unless told otherwise, so the content decides.
	if strings.Contains(r.HTTP.Get(fiber.HeaderContentType), "json") || slices.Contains(body, '{') && !slices.Contains(body, '=') {
		fields := r.Body()
		fields.IgnoreOthers()
		either := func(camel, snake string) string {
			return cmp.Or(rest.Get(fields, camel, rest.Text(longestField)), rest.Get(fields, snake, rest.Text(longestField)))
		}
		c = credentials{either("clientId", "client_id"), either("clientSecret", "client_secret"), either("grantType", "grant_type"), either("scope", "scope")}
	} else {
		form, _ := url.ParseQuery(strings.Trim(string(body), "\uFEFF\r\n"))
		c = credentials{form.Get("client_id"), form.Get("client_secret"), form.Get("grant_type"), form.Get("scope")}
	}
	c.scope = cmp.Or(c.scope, rest.Get(r.Query(), "scope", rest.Text(longestField)))
	if encoded, isBasic := authorization(r, "Basic"); isBasic {
		pair, _ := base64.StdEncoding.DecodeString(encoded)
		c.id, c.secret, _ = strings.Cut(string(pair), ":")
	}
	if c.grant != "" && c.grant != "client_credentials" {
		return c, fault.Invalid("must be client_credentials").On("grant_type")
	}
	return c, r.Err()
}

func authorization(r *rest.Request, scheme string) (string, bool) {
	given, value, _ := strings.Cut(r.HTTP.Get(fiber.HeaderAuthorization), " ")
	return strings.TrimSpace(value), strings.EqualFold(given, scheme)
}

func (t *tokens) issue(r *rest.Request) (rest.Response, error) {
	given, err := readCredentials(r)
	if err != nil {
		return rest.Response{}, err
	}
	var client access.Client
	id, notUUID := operation.ParseID(given.id)
	if notUUID == nil {
		if client, err = t.app.Client(r.Ctx, id); err != nil {
			return rest.Response{}, err
		}
	}
	now, wrong := time.Now(), !client.AcceptsAt(given.secret, t.app.Now())
	var refusal *fault.Error
	if !t.failures.Attempt(r.Source, string(id), wrong, now) {
		refusal = fault.New(fault.TooManyAttempts, "too many wrong secrets; wait a minute")
	} else if wrong {
		refusal = fault.New(fault.Unauthorized, "the client id or secret is wrong")
	}
	if refusal != nil {
		refusal.About = string(client.ID) // For the log alone.
		return rest.Response{}, refusal
	}
	asked := rest.Map(strings.Fields(strings.ReplaceAll(given.scope, ",", " ")), func(name string) access.Scope { return access.Scope(name) })
	scope := spaced(client.Grant(asked))
	if scope == "" && len(asked) > 0 {
		return rest.Response{}, fault.Invalid("must name one of %s", spaced(client.Grant(nil))).On("scope")
	}
	token, err := jwt.NewWithClaims(jwt.SigningMethodHS256, claims{
		jwt.RegisteredClaims{Subject: string(client.ID), ExpiresAt: jwt.NewNumericDate(now.Add(tokenLife))}, scope,
	}).SignedString(t.secret)
	return rest.OK(struct {
		AccessToken string `json:"access_token"`
		TokenType   string `json:"token_type"`
		ExpiresIn   int    `json:"expires_in"`
		Scope       string `json:"scope"`
	}{token, "Bearer", int(tokenLife.Seconds()), scope}, err)
}

func spaced(scopes []access.Scope) string {
	return strings.Join(rest.Map(scopes, func(s access.Scope) string { return string(s) }), " ")
}
