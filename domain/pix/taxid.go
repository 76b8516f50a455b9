package pix

import (
	"regexp"
	"strings"

	"devolve/domain/fault"
)

// TaxID is a CPF or a CNPJ, without punctuation.
type TaxID string

var (
	cpfPattern  = regexp.MustCompile(`^\d{11}$`)
	cnpjPattern = regexp.MustCompile(`^[0-9A-Z]{12}\d{2}$`)
	punctuation = strings.NewReplacer(".", "", "-", "", "/", "", " ", "", "(", "", ")", "")
)

// ParseTaxID accepts the id as people type it, and verifies its check digits.
func ParseTaxID(text string) (TaxID, error) {
	id := BareTaxID(text)
	switch {
	case cpfPattern.MatchString(string(id)):
		return id, id.verify("CPF", 11)
	case cnpjPattern.MatchString(string(id)):
		return id, id.verify("CNPJ", 9)
	}
	return "", fault.Invalid("must be a CPF (11 digits) or a CNPJ (12 letters or digits, then 2 digits)")
}

// BareTaxID only drops punctuation. It is for ids that another system has vouched for.
func BareTaxID(text string) TaxID {
	return TaxID(strings.ToUpper(punctuation.Replace(unpasted(text))))
}

// IsCompany tells a CNPJ from a CPF.
func (id TaxID) IsCompany() bool { return len(id) == 14 }

// Punctuated is the id as it is printed.
func (id TaxID) Punctuated() string {
	switch text := string(id); len(text) {
	case 11:
		return text[:3] + "." + text[3:6] + "." + text[6:9] + "-" + text[9:]
	case 14:
		return text[:2] + "." + text[2:5] + "." + text[5:8] + "/" + text[8:12] + "-" + text[12:]
	default:
		return text
	}
}

// Masked hides a CPF as payers' apps must. A CNPJ is public.
func (id TaxID) Masked() TaxID {
	if len(id) != 11 {
		return id
	}
	return "***." + id[3:6] + "." + id[6:9] + "-**"
}

func (id TaxID) verify(kind string, topWeight int) error {
	if strings.Count(string(id), string(id[:1])) == len(id) {
		return fault.Invalid("is not a valid %s: all its digits are the same", kind)
	}
	if id != id[:len(id)-2].withCheckDigit(topWeight).withCheckDigit(topWeight) {
		return fault.Invalid("is not a valid %s: its check digits are wrong", kind)
	}
	return nil
}

// NewCPF completes nine digits with their check digits.
func NewCPF(base string) TaxID { return TaxID(base).withCheckDigit(11).withCheckDigit(11) }

// Weights run from 2 on the right up to topWeight, and then start again.
func (id TaxID) withCheckDigit(topWeight int) TaxID {
	sum := 0
	for i := range len(id) {
		sum += int(id[len(id)-1-i]-'0') * (2 + i%(topWeight-1))
	}
	return id + TaxID("00987654321"[sum%11])
}
