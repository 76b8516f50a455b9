package btg

import (
	"io"
	"net/http"
	"net/http/httptest"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"devolve/adapters/remote"
	"devolve/domain/call"
)

func TestTheMetricCountsTheFinalOutcome(t *testing.T) {
	const gateways, btgs = "<h1>No</h1>", `{"errorCode": "AB03"}`
	for name, row := range map[string]struct {
		status                 int
		body                   string
		send, query, deleteKey call.Outcome
	}{
		"a success":             {200, taken, call.Done, call.Done, call.Done},
		"an unreadable success": {200, "<html>", call.Unknown, call.Unknown, call.Done},
		"a gateway's 403":       {403, gateways, call.Unknown, call.Unknown, call.Unknown},
		"a gateway's 404":       {404, gateways, call.Unknown, call.Unknown, call.Unknown},
		"BTG's 404":             {404, btgs, call.Refused, call.Refused, call.Done},
		"BTG's 422":             {422, btgs, call.Refused, call.Unknown, call.Refused},
	} {
		server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			if r.URL.Path != routeToken {
				answering(row.status, row.body)(w, r)
				return
			}
			w.Header().Set("Content-Type", "application/json")
			_, _ = io.WriteString(w, `{"access_token": "token"}`)
		}))
		var counted []call.Outcome
		count := func(_, _ string, outcome call.Outcome, _ time.Duration) { counted = append(counted, outcome) }
		client := New(Config{BaseURL: server.URL}, remote.Options{Timeout: time.Minute, Observe: count})

		client.Send(t.Context(), payment)
		_, _ = client.Query(t.Context(), payment)
		client.Unregister(t.Context(), "ana@example.com")
		server.Close()
		client.Close()
		_, _ = client.Query(t.Context(), payment)
		assert.Equal(t, []call.Outcome{row.send, row.query, row.deleteKey, call.NotSent}, counted, name)
	}
}
