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

var (
	compactRandom = regexp.MustCompile(`^([0-9a-f]{8})-?([0-9a-f]{4})-?([0-9a-f]{4})-?([0-9a-f]{4})-?([0-9a-f]{12})$`)
	// typedAsPhone has the punctuation that only a phone gets. About one in a hundred has a CPF's check digits too.
	typedAsPhone = regexp.MustCompile(`^\(|^(\d\d ?)?\d\d[ -]?9?[ .]?\d{4}[ -]\d{4}$|^\d\d 9\d{8}$`)
	bareMobile   = regexp.MustCompile(`^[1-9]{2}9\d{8}$`)
	withCountry  = regexp.MustCompile(`^(00)?55[1-9]{2}9\d{8}$`)
	onlyDigits   = regexp.MustCompile(`^\d+$`)
	schemes      = regexp.MustCompile(`^(mailto|tel):`)

	errPhoneWithoutCode = fault.Invalid("looks like a phone: add + and the country code, as in +5511987654321")
)

// ParseKey accepts a key as people type and paste it. A phone needs its + and country
// code, because without them it cannot be told from a CPF.
func ParseKey(typed string) (Key, error) {
	text := schemes.ReplaceAllString(strings.ToLower(unquoted(unpasted(typed))), "")
	bare := string(BareTaxID(text))
	switch {
	case strings.Contains(text, pixDomain) && strings.HasPrefix(text, "0002"):
		return "", fault.Invalid("is a QR code's text, not a key")
	case len(text) > maxKeyLength:
		return "", fault.Invalid("is longer than the 77 characters of a Pix key")
	case strings.Contains(text, ":"):
		return "", fault.Invalid("has a label or a link before it: send only the key")
	case strings.Contains(text, "@"):
		return parseEmail(text)
	case strings.HasPrefix(bare, "+550"):
		return "", fault.Invalid("has a 0 before the area code: leave it out, as in +5511987654321")
	case strings.HasPrefix(bare, "+"):
		return matchKey(bare, phonePattern, fault.Invalid("is not a valid phone key, such as +5511987654321"))
	case typedAsPhone.MatchString(text):
		return "", errPhoneWithoutCode
	case cpfPattern.MatchString(bare), cnpjPattern.MatchString(bare):
		id, err := ParseTaxID(text)
		if err != nil && bareMobile.MatchString(text) {
			err = fault.Invalid("is not a valid CPF; if it is a phone, add + and the country code, as in +5511987654321")
		}
		return Key(id), err
	}
	return matchKey(compactRandom.ReplaceAllString(strings.ToLower(bare), "$1-$2-$3-$4-$5"), randomPattern, likeliestSlip(text, bare))
}

func parseEmail(text string) (Key, error) {
	switch {
	case strings.ContainsFunc(text, func(r rune) bool { return r > '~' }):
		return "", fault.Invalid("is not a valid e-mail key: it can have no accents")
	case strings.ContainsAny(text, " ,;") || strings.HasSuffix(text, "."):
		return "", fault.Invalid("is not a valid e-mail key: it has a space, a comma or a final point")
	}
	return matchKey(text, emailPattern, fault.Invalid("is not a valid e-mail key"))
}

func likeliestSlip(text, bare string) error {
	switch digits := onlyDigits.MatchString(bare); {
	case strings.ContainsAny(text, "*•"):
		return fault.Invalid("is masked: the whole key is needed")
	case withCountry.MatchString(bare):
		return errPhoneWithoutCode
	case digits && len(bare) >= 8 && len(bare) <= 13:
		return fault.Invalid("has %d digits: a CPF has 11 and a CNPJ 14, with their leading zeros, and a phone starts with +55", len(bare))
	case len(bare) >= 24 && strings.Count(text, "-") >= 3:
		return fault.Invalid("is not a whole random key, which has 32 characters from 0 to 9 and a to f, and 4 hyphens")
	}
	return fault.Invalid("is not a Pix key: a CPF, a CNPJ, an e-mail, a phone starting with +, or a random key")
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

// KeyTypes lists the five.
var KeyTypes = []KeyType{KeyCPF, KeyCNPJ, KeyPhone, KeyEmail, KeyRandom}
