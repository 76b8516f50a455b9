package remote

import (
	"context"
	"net/http"
	"net/http/httptest"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"devolve/domain/call"
	"devolve/ports"
)

var (
	answered = Answer{Status: http.StatusOK}
	broken   = Answer{Status: http.StatusBadGateway}
	silence  = Answer{err: context.DeadlineExceeded}
)

// round starts as many calls as the window lets in, and ends them all that way.
func round(t *testing.T, w *window, answer Answer) int {
	var underWay []func(Answer)
	for len(w.free) > 0 {
		leave, err := w.enter(t.Context())
		require.NoError(t, err)
		underWay = append(underWay, leave)
	}
	for _, leave := range underWay {
		leave(answer)
	}
	return len(underWay)
}

func TestAServiceThatReturnsGetsItsCallsBackGradually(t *testing.T) {
	for _, outage := range []Answer{broken, silence, {Status: http.StatusTooManyRequests}} {
		w := newWindow(50)
		var sizes []int
		for _, answer := range []Answer{answered, outage, outage, answered, answered, answered, answered, answered, answered} {
			sizes = append(sizes, round(t, w, answer))
		}
		assert.Equal(t, []int{50, 50, 4, 4, 8, 16, 32, 50, 50}, sizes)
	}
}

func TestOneAccountsSilenceIsNoOutage(t *testing.T) {
	w := newWindow(50)
	for range 20 {
		leave, err := w.enter(ports.ActFor(t.Context(), "one account"))
		require.NoError(t, err)
		leave(silence)
	}
	assert.Equal(t, 50, round(t, w, answered))
}

func TestACallThatFindsNoPlaceIsNotSent(t *testing.T) {
	arrived, release := make(chan struct{}), make(chan struct{})
	server := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) {
		arrived <- struct{}{}
		<-release
	}))
	defer server.Close()
	defer close(release)
	client := New("service", Options{Timeout: time.Minute, Concurrency: 1, Observe: func(string, string, call.Outcome, time.Duration) {}}, nil)
	request := Request{Method: http.MethodPost, URL: server.URL}
	go client.Do(t.Context(), request)
	<-arrived

	impatient, cancel := context.WithTimeout(t.Context(), 10*time.Millisecond)
	defer cancel()
	answer := client.Do(impatient, request)
	assert.Equal(t, call.NotSent, answer.Outcome)
	assert.Contains(t, answer.Detail(), "too many calls")
}
