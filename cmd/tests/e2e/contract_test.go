package e2e

import (
	"bytes"
	"context"
	"encoding/json"
	"io"
	"net/http"
	"regexp"
	"strings"
	"sync"
	"testing"

	"github.com/getkin/kin-openapi/openapi3"
	"github.com/getkin/kin-openapi/openapi3filter"
	"github.com/getkin/kin-openapi/routers"
	"github.com/getkin/kin-openapi/routers/gorillamux"
	standardwebhooks "github.com/standard-webhooks/standard-webhooks/libraries/go"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"

	"devolve/adapters/httpapi"
	"devolve/adapters/sandbox"
)

type contract struct {
	*openapi3.T
	routers.Router
}

// ours is openapi.yaml with every object closed, so that a field missing from it fails a test.
var ours = sync.OnceValue(func() contract {
	doc, err := openapi3.NewLoader().LoadFromData(httpapi.OpenAPI)
	if err != nil {
		panic(err)
	}
	for _, schema := range doc.Components.Schemas {
		closeObjects(schema)
	}
	for _, path := range doc.Paths.Map() {
		for _, operation := range path.Operations() {
			for _, response := range operation.Responses.Map() {
				for _, content := range response.Value.Content {
					closeObjects(content.Schema)
				}
			}
		}
	}
	return route(doc)
})

func route(doc *openapi3.T) contract {
	router, err := gorillamux.NewRouter(doc)
	if err != nil {
		panic(err)
	}
	return contract{doc, router}
}

func closeObjects(ref *openapi3.SchemaRef) {
	if ref == nil {
		return
	}
	if len(ref.Value.Properties) > 0 {
		ref.Value.AdditionalProperties.Has = new(false)
	}
	for _, property := range ref.Value.Properties {
		closeObjects(property)
	}
	closeObjects(ref.Value.Items)
}

func checkExchange(t *testing.T, r reply, looseRequest bool) {
	t.Helper()
	if rest, short := strings.CutPrefix(r.Request.URL.Path, "/v2/"); short {
		r.Request.URL.Path = "/api/v2/" + rest
	}
	ours().check(t, r, !looseRequest && r.Status < http.StatusBadRequest)
	if strings.HasPrefix(r.Request.URL.Path, "/api/v2/") && regulators() != nil {
		regulators().check(t, r, false)
	}
}

func (c contract) check(t *testing.T, r reply, requestToo bool) {
	t.Helper()
	request := r.Request.Clone(context.Background())
	request.Body = io.NopCloser(bytes.NewReader(r.Sent))
	found, parameters, err := c.FindRoute(request)
	if err != nil {
		assert.GreaterOrEqual(t, r.Status, http.StatusBadRequest, "%s %s works, but is not in %s", request.Method, request.URL.Path, c.Info.Title)
		return
	}
	input := &openapi3filter.RequestValidationInput{
		Request: request, Route: found, PathParams: parameters,
		Options: &openapi3filter.Options{AuthenticationFunc: openapi3filter.NoopAuthenticationFunc, SkipSettingDefaults: true},
	}
	if requestToo {
		assert.NoError(t, openapi3filter.ValidateRequest(context.Background(), input), "%s %s", request.Method, request.URL)
	}
	assert.NoError(t, openapi3filter.ValidateResponse(context.Background(), &openapi3filter.ResponseValidationInput{
		RequestValidationInput: input, Status: r.Status, Header: r.Header, Body: io.NopCloser(strings.NewReader(r.Raw)),
	}), "%s %s, by %s", request.Method, request.URL, c.Info.Title)
	if problem := c.Components.Schemas["Problema"]; problem != nil && r.Status >= http.StatusBadRequest {
		conforms(t, problem, []byte(r.Raw)) // Its routes declare only some of their errors.
	}
}

func conforms(t *testing.T, schema *openapi3.SchemaRef, document []byte) {
	t.Helper()
	var value any
	require.NoError(t, json.Unmarshal(document, &value))
	assert.NoError(t, schema.Value.VisitJSON(value))
}

func (w *world) checkWebhook(webhook sandbox.Webhook) {
	schema, payload := "Event", gjson.ParseBytes(webhook.Body)
	switch {
	case payload.Get("type").String() == "REFUND":
		schema = "RefundEventV2"
	case payload.Get("infraction_report_status").Exists():
		schema = "InfractionReport"
	case payload.Get("refund_request_status").Exists():
		schema = "RefundRequest"
	case payload.Get("pix").Exists():
		if schema = "PixCallback"; regulators() != nil {
			conforms(w.t, regulators().Components.Schemas["Pix"], []byte(payload.Get("pix.0").Raw))
		}
	}
	conforms(w.t, ours().Components.Schemas[schema], webhook.Body)
	if webhook.Path == "/receiver" {
		assert.NoError(w.t, verify(w.Info.Env["WEBHOOK_DEFAULT_SECRET"], webhook))
	}
}

func verify(secret string, webhook sandbox.Webhook) error {
	header := http.Header{}
	for name, value := range webhook.Headers {
		header.Set(name, value)
	}
	verifier, err := standardwebhooks.NewWebhook(secret)
	if err != nil {
		return err
	}
	return verifier.Verify(webhook.Body, header)
}

var parameter = regexp.MustCompile(`:\w+|\+|\{\w+\}`)

func TestOpenAPIHasExactlyTheRoutesAndScopesThatAreServed(t *testing.T) {
	doc, err := openapi3.NewLoader().LoadFromData(httpapi.OpenAPI)
	require.NoError(t, err)
	require.NoError(t, doc.Validate(t.Context()))
	var served, described []string
	for _, r := range httpapi.Routes() {
		if !strings.HasPrefix(r.Path, "/v2/") { // The file names them as those of /api/v2.
			served = append(served, r.Method+" "+parameter.ReplaceAllString(r.Path, "*")+" "+string(r.Scope))
		}
	}
	for path, item := range doc.Paths.Map() {
		for method, operation := range item.Operations() {
			scope := ""
			if len(*operation.Security) > 0 {
				scope = (*operation.Security)[0]["oauth"][0]
			}
			described = append(described, method+" "+parameter.ReplaceAllString(path, "*")+" "+scope)
		}
	}
	assert.ElementsMatch(t, served, described)
}

func TestServiceRoutes(t *testing.T) {
	w := newWorld(t)
	has(t, w.api.ok(get, "/health", nil), "status", "alive")
	has(t, w.api.ok(get, "/readyz", nil), "status", "ready")
	assert.Equal(t, string(httpapi.OpenAPI), w.operator.ok(get, "/openapi.yaml", nil).Raw)
	page := w.operator.ok(get, "/docs", nil).Raw
	assert.Contains(t, page, "/v1/transfers/{transfer_id}/refunds")
	assert.NotRegexp(t, `<script|(src|href)="(https?:)?//`, page)
	for _, link := range regexp.MustCompile(`href="#([^"]+)"`).FindAllStringSubmatch(page, -1) {
		assert.True(t, strings.Contains(page, `id="`+link[1]+`"`), link[1])
	}
	refused(t, w.api.try(post, "/v1/collections/duedate", body{}), 422, "NOT_SUPPORTED")
	refused(t, w.api.try(get, "/v1/nothing", nil), 404, "NOT_FOUND")
	refused(t, w.api.try(del, "/v1/refunds", nil), 405, "METHOD_NOT_ALLOWED")
}
