package pix

import (
	"regexp"
	"slices"
	"strings"

	"devolve/domain/fault"
)

// Sign is what the marks around an amount say of its direction.
type Sign string

// The signs. An amount with no mark is Unsigned, and so is zero.
const (
	Unsigned Sign = ""
	Credit   Sign = "credit"
	Debit    Sign = "debit"
)

var (
	aroundNumber = regexp.MustCompile(`^(\D*)(\d|\d.*\d)(\D*)$`)
	signMarks    = map[string]Sign{
		"":  Unsigned,
		"+": Credit, "(+)": Credit, "C": Credit, "(C)": Credit, "CR": Credit, "CRÉDITO": Credit, "CREDITO": Credit,
		"-": Debit, "(-)": Debit, "D": Debit, "(D)": Debit, "DR": Debit, "DB": Debit, "DÉBITO": Debit, "DEBITO": Debit,
	}
)

// ParseSignedAmount is ParseTypedAmount for a statement's figures, such as +1.234,50, -R$ 30,25, 30,25-, (30,25) or 30,25 D.
// The amount itself is never negative.
func ParseSignedAmount(typed string) (Amount, Sign, error) {
	number, signs, known := cutSigns(typed)
	if !known {
		return 0, Unsigned, fault.Invalid("must be an amount in reais, as in 1.234,56, -1234.56, (1.234,56) or 1.234,56 D")
	}
	amount, err := ParseTypedAmount(number)
	if err != nil || amount == 0 {
		return 0, Unsigned, err
	}
	credit, debit := slices.Contains(signs, Credit), slices.Contains(signs, Debit)
	switch {
	case credit && debit:
		return 0, Unsigned, fault.Invalid("is marked as both a credit and a debit")
	case credit:
		return amount, Credit, nil
	case debit:
		return amount, Debit, nil
	}
	return amount, Unsigned, nil
}

// cutSigns takes the marks from both ends of a number. known is false if anything else is there.
func cutSigns(typed string) (number string, signs []Sign, known bool) {
	text := currencyMarks.Replace(strings.ToUpper(unpasted(typed)))
	parts := aroundNumber.FindStringSubmatch(text)
	if parts == nil {
		return text, nil, true
	}
	before, after := strings.ReplaceAll(parts[1], " ", ""), strings.ReplaceAll(parts[3], " ", "")
	if strings.HasPrefix(before, "(") && strings.HasPrefix(after, ")") { // Accountants' parentheses.
		before, after = before[1:], after[1:]
		signs = append(signs, Debit)
	}
	for _, mark := range []string{before, after} {
		sign, isSign := signMarks[mark]
		if !isSign {
			return "", nil, false
		}
		signs = append(signs, sign)
	}
	return parts[2], signs, true
}
