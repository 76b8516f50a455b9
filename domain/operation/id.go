package operation

import (
	"encoding/json"
	"regexp"
	"strings"

	"devolve/domain/fault"
)

// ID is a UUID in lower case.
type ID string

var uuidPattern = regexp.MustCompile(`^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$`)

// ParseID accepts a UUID in either case.
func ParseID(text string) (ID, error) {
	text = strings.ToLower(strings.TrimSpace(text))
	if !uuidPattern.MatchString(text) {
		return "", fault.Invalid("must be a UUID")
	}
	return ID(text), nil
}

// Compact is the id for places that allow only letters and digits.
func (id ID) Compact() string { return strings.ReplaceAll(string(id), "-", "") }

// ParseCompactID is the reverse of Compact.
func ParseCompactID(text string) (ID, bool) {
	if len(text) != 32 {
		return "", false
	}
	id, err := ParseID(strings.Join([]string{text[:8], text[8:12], text[12:16], text[16:20], text[20:]}, "-"))
	return id, err == nil
}

// Metadata is the client's own labels. Values are JSON scalars, kept exactly as written.
type Metadata map[string]json.RawMessage
