package webhook

import (
	"regexp"
	"strings"

	"devolve/domain/fault"
)

// MostHeaders is how many of its own an endpoint may have.
const MostHeaders = 5

var (
	headerName  = regexp.MustCompile(`^[A-Za-z0-9_-]{1,100}$`)
	headerValue = regexp.MustCompile(`^[ -~]*$`)
	ourHeaders  = regexp.MustCompile(`^(host|connection|keep-alive|upgrade|expect|te|trailer|transfer-encoding|x-flow-type|x-entity-type|idempotency-key|(content|proxy|webhook)-.*)$`)
)

// ParseHeaderName refuses one that the delivery itself depends on.
func ParseHeaderName(text string) (string, error) {
	switch {
	case !headerName.MatchString(text):
		return "", fault.Invalid("must be a header's name: up to 100 letters, digits, - and _")
	case ourHeaders.MatchString(strings.ToLower(text)):
		return "", fault.Invalid("is a header that Devolve sets itself")
	}
	return text, nil
}

// ParseHeaderValue never quotes the value, which may be a secret.
func ParseHeaderValue(text string) (string, error) {
	const longest = 4000
	if text = strings.TrimSpace(text); len(text) > longest || !headerValue.MatchString(text) {
		return "", fault.Invalid("must be one line of up to %d ASCII characters", longest)
	}
	return text, nil
}
