package console

import (
	"crypto/sha256"
	"crypto/subtle"
	"errors"
	"net"
	"net/http"
	"strings"
	"time"

	"devolve/domain/fault"
)

// Operators has the hash of each operator's password, by name.
type Operators map[string][sha256.Size]byte

// ParseOperators reads "name:password,name:password".
func ParseOperators(text string) (Operators, error) {
	const shortestPassword = 12
	operators := Operators{}
	for pair := range strings.SplitSeq(text, ",") {
		name, password, _ := strings.Cut(strings.TrimSpace(pair), ":")
		if _, repeated := operators[name]; repeated || name == "" || len(password) < shortestPassword {
			return nil, errors.New("must be name:password pairs separated by commas, with distinct names and passwords of at least 12 characters")
		}
		operators[name] = sha256.Sum256([]byte(password))
	}
	return operators, nil
}

func (o Operators) admit(name, password string) bool {
	want, hash := o[name], sha256.Sum256([]byte(password))
	return subtle.ConstantTimeCompare(hash[:], want[:]) == 1
}

func (o Operators) has(name string) bool {
	_, known := o[name]
	return known
}

// isViewer is for a request that the guard has let in.
func (c *console) isViewer(r *http.Request) bool {
	name, password, _ := r.BasicAuth()
	return !c.Operators.admit(name, password)
}

var errReadOnly = fault.New(fault.Forbidden, "a viewer can change nothing")

func (c *console) guard(next http.Handler) http.Handler {
	readOnly := c.show(func(visit) (page, error) { return page{}, errReadOnly })
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		name, password, given := r.BasicAuth()
		right := c.Operators.admit(name, password) || c.Viewers.admit(name, password)
		source, _, _ := net.SplitHostPort(r.RemoteAddr)
		if given && !right {
			c.reportFailure(source, name)
		}
		switch {
		case given && !c.failures.Attempt(source, name, !right, time.Now()):
			http.Error(w, c.voices[chooseLanguage(w, r)].say("Too many wrong passwords. Wait a minute."), http.StatusTooManyRequests)
		case !right:
			w.Header().Set("WWW-Authenticate", `Basic realm="Devolve", charset="UTF-8"`)
			http.Error(w, c.voices[chooseLanguage(w, r)].say("Operator credentials are required."), http.StatusUnauthorized)
		case c.isViewer(r) && r.Method != http.MethodGet && r.Method != http.MethodHead:
			readOnly(w, r)
		default:
			next.ServeHTTP(w, r)
		}
	})
}

func (c *console) reportFailure(source, name string) {
	if !c.Operators.has(name) && !c.Viewers.has(name) {
		name = "" // It may be a password, typed in the wrong box.
	}
	if c.FailedLogin != nil {
		c.FailedLogin(source, name)
	}
}
