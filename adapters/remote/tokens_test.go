package remote

import (
	"context"
	"errors"
	"io"
	"net/http"
	"strconv"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"golang.org/x/oauth2"

	"devolve/domain/call"
)

// guardedService hands out the tokens "1", "2" and so on, and answers 403 to all but one of them.
type guardedService struct {
	permitted string
	logins    int
	loginErr  error
}

func (s *guardedService) RoundTrip(r *http.Request) (*http.Response, error) {
	status := http.StatusForbidden
	if r.Header.Get("Authorization") == "Bearer "+s.permitted {
		status = http.StatusOK
	}
	return &http.Response{StatusCode: status, Body: io.NopCloser(strings.NewReader(""))}, nil
}

func (s *guardedService) login(context.Context, *http.Client) (*oauth2.Token, error) {
	s.logins++
	return &oauth2.Token{AccessToken: strconv.Itoa(s.logins)}, s.loginErr
}

// caller gives a function that makes that many calls, and returns their statuses.
func (s *guardedService) caller(t *testing.T) func(calls int) []int {
	client := New("service", Options{Timeout: time.Minute, Observe: func(string, string, call.Outcome, time.Duration) {}}, s.login)
	client.http.Transport = s
	return func(calls int) (statuses []int) {
		for range calls {
			statuses = append(statuses, client.Do(t.Context(), Request{URL: "http://127.0.0.1"}).Status)
		}
		return statuses
	}
}

func TestA403RenewsTheToken(t *testing.T) {
	service := &guardedService{permitted: "2"}
	assert.Equal(t, []int{403, 200, 200}, service.caller(t)(3))
	assert.Equal(t, 2, service.logins)
}

func TestASteady403RenewsTheTokenOnceAMinute(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		service := &guardedService{permitted: "3"}
		calls := service.caller(t)
		assert.NotContains(t, calls(100), 200)
		assert.Equal(t, 2, service.logins)

		time.Sleep(time.Minute) // On the bubble's clock.
		assert.Equal(t, []int{403, 200}, calls(2))
		assert.Equal(t, 3, service.logins)
	})
}

func TestAFailedRenewalKeepsTheToken(t *testing.T) {
	service := &guardedService{}
	calls := service.caller(t)
	assert.Equal(t, []int{403}, calls(1))

	service.permitted, service.loginErr = "1", errors.New("the auth service is down")
	assert.Equal(t, []int{200, 200}, calls(2))
	assert.Equal(t, 2, service.logins)
}
