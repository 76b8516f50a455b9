package console

import (
	"crypto/sha256"
	"crypto/subtle"
	"errors"
	"net"
	"net/http"
	"strings"
	"time"

	"devolve/adapters/throttle"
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

type gate struct {
	operators Operators
	failures  throttle.Failures
}

func newGate(operators Operators) *gate { return &gate{operators: operators} }

func (g *gate) guard(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		name, password, given := r.BasicAuth()
		want, hash := g.operators[name], sha256.Sum256([]byte(password))
		right := subtle.ConstantTimeCompare(hash[:], want[:]) == 1
		source, _, _ := net.SplitHostPort(r.RemoteAddr)
		switch {
		case given && !g.failures.Attempt(source, name, !right, time.Now()):
			http.Error(w, "Too many wrong passwords. Wait a minute.", http.StatusTooManyRequests)
		case !right:
			w.Header().Set("WWW-Authenticate", `Basic realm="Devolve", charset="UTF-8"`)
			http.Error(w, "Operator credentials are required.", http.StatusUnauthorized)
		default:
			next.ServeHTTP(w, r)
		}
	})
}
