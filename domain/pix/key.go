package pix

import (
	"regexp"
	"strings"

	"devolve/domain/fault"
)

// Key is a Pix key in the form that the DICT stores.
type Key string

// KeyType is what a key is made of.
type KeyType string

// The five kinds of key.
const (
	KeyCPF    KeyType = "CPF"
	KeyCNPJ   KeyType = "CNPJ"
	KeyPhone  KeyType = "PHONE"
	KeyEmail  KeyType = "EMAIL"
	KeyRandom KeyType = "EVP"
)

const (
	maxKeyLength = 77
	domainLabel  = `[a-z0-9](?:[a-z0-9-]{0,61}[a-z0-9])?`
)

var (
	phonePattern  = regexp.MustCompile(`^\+[1-9]\d{1,14}$`)
	emailPattern  = regexp.MustCompile("^[a-z0-9.!#$'*+/=?^_`{|}~-]+@" + domainLabel + `(?:\.` + domainLabel + `)*$`)
	randomPattern = regexp.MustCompile(`^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$`)
)

// ParseKey accepts a key as people type it. A phone needs its + and country
// code, because without them it cannot be told from a CPF.
func ParseKey(text string) (Key, error) {
	text = strings.TrimSpace(text)
	lower, bare := strings.ToLower(text), BareTaxID(text)
	switch {
	case len(text) > maxKeyLength:
		return "", fault.Invalid("is longer than the 77 characters of a Pix key")
	case strings.Contains(text, "@"):
		return matchKey(lower, emailPattern, fault.Invalid("is not a valid e-mail key"))
	case strings.HasPrefix(text, "+"):
		return matchKey(string(bare), phonePattern, fault.Invalid("is not a valid phone key, such as +5511987654321"))
	case strings.HasPrefix(text, "("):
		return "", fault.Invalid("looks like a phone: add + and the country code, as in +5511987654321")
	case cpfPattern.MatchString(string(bare)), cnpjPattern.MatchString(string(bare)):
		id, err := ParseTaxID(text)
		return Key(id), err
	}
	return matchKey(lower, randomPattern,
		fault.Invalid("is not a Pix key: a CPF, a CNPJ, an e-mail, a phone starting with +, or a random key"))
}

func matchKey(text string, pattern *regexp.Regexp, otherwise error) (Key, error) {
	if !pattern.MatchString(text) {
		return "", otherwise
	}
	return Key(text), nil
}

// Type follows from the key's form.
func (k Key) Type() KeyType {
	switch {
	case strings.Contains(string(k), "@"):
		return KeyEmail
	case strings.HasPrefix(string(k), "+"):
		return KeyPhone
	case len(k) == 11:
		return KeyCPF
	case len(k) == 14:
		return KeyCNPJ
	}
	return KeyRandom
}
