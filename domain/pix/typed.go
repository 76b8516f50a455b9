package pix

import (
	"regexp"
	"strings"

	"devolve/domain/fault"
)

var (
	currencyMarks = strings.NewReplacer("R$", "", "r$", "", "BRL", "")
	spaces        = strings.NewReplacer("\u00a0", " ", "\u202f", " ")
	// Each has the whole reais, with or without marks between thousands, and then the decimals.
	withComma = regexp.MustCompile(`^(\d+|[1-9]\d{0,2}(?:[. ]\d{3})+)(?:,(\d+))?$`)
	withPoint = regexp.MustCompile(`^(\d+|[1-9]\d{0,2}(?:[, ]\d{3})+)(?:\.(\d+))?$`)
	thousands = strings.NewReplacer(".", "", ",", "", " ", "")
	ambiguous = regexp.MustCompile(`^0*[1-9]\d{0,2}[.,]\d{3}$`)
)

// ParseTypedAmount reads reais as people and spreadsheets write them: 1234.56, 1.234,56 or R$ 1,234.56. It never guesses.
func ParseTypedAmount(typed string) (Amount, error) {
	text := strings.TrimSpace(spaces.Replace(currencyMarks.Replace(typed)))
	if text == "-" { // A spreadsheet's accounting format writes zero so.
		return 0, nil
	}
	if ambiguous.MatchString(text) {
		return 0, fault.Invalid("is ambiguous, since its mark may be for thousands or for decimals: write it with two decimals, as in %s,00", thousands.Replace(text))
	}
	for _, form := range []*regexp.Regexp{withComma, withPoint} {
		if parts := form.FindStringSubmatch(text); parts != nil {
			return ParseAmount(strings.TrimSuffix(thousands.Replace(parts[1])+"."+strings.TrimRight(parts[2], "0"), "."))
		}
	}
	if strings.HasPrefix(text, "-") || strings.HasPrefix(text, "(") {
		return 0, fault.Invalid("must not be negative")
	}
	return 0, fault.Invalid("must be an amount in reais, as in 1.234,56 or 1234.56")
}
