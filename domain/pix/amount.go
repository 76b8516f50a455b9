// Package pix holds the value types of Pix, as the central bank defines them.
package pix

import (
	"regexp"
	"strconv"
	"strings"

	"github.com/shopspring/decimal"

	"devolve/domain/fault"
)

// Amount is money in centavos.
type Amount int64

// MaxAmount has the ten integer digits that a Pix message can carry.
const MaxAmount Amount = 9_999_999_999_99

const maxAmountLength = 32

var plainDecimal = regexp.MustCompile(`^\d+(\.\d+)?$`)

// ParseAmount reads reais such as "100", "100.5" or "0.00". It never rounds.
func ParseAmount(text string) (Amount, error) {
	text = strings.TrimSpace(text)
	_, decimals, _ := strings.Cut(text, ".")
	switch {
	case strings.HasPrefix(text, "-"):
		return 0, fault.Invalid("must not be negative")
	case strings.Contains(text, ","):
		return 0, fault.Invalid("has a comma: write a decimal point and no thousands separator, as in 1234.50")
	case !plainDecimal.MatchString(text):
		return 0, fault.Invalid("must be a plain decimal number, as in 1234.50")
	case len(decimals) > 2:
		return 0, fault.Invalid("has more than two decimals")
	case len(text) > maxAmountLength:
		return 0, errTooManyDigits
	}
	centavos := decimal.RequireFromString(text).Shift(2)
	if centavos.GreaterThan(decimal.NewFromInt(int64(MaxAmount))) {
		return 0, errTooManyDigits
	}
	return Amount(centavos.IntPart()), nil
}

var errTooManyDigits = fault.Invalid("has more than 10 integer digits")

// ParsePositiveAmount is ParseAmount for money that is to move.
func ParsePositiveAmount(text string) (Amount, error) {
	amount, err := ParseAmount(text)
	if err == nil && amount == 0 {
		return 0, fault.Invalid("must be above zero")
	}
	return amount, err
}

// Percent returns that share of the amount, rounded half up to the centavo.
func (a Amount) Percent(rate decimal.Decimal) Amount {
	return Amount(decimal.NewFromInt(int64(a)).Mul(rate).Shift(-2).Round(0).IntPart())
}

// String gives reais with two decimals.
func (a Amount) String() string {
	if a < 0 {
		return "-" + (-a).String()
	}
	return strconv.FormatInt(int64(a/100), 10) + "." + strconv.Itoa(int(100 + a%100))[1:]
}

// MarshalText writes the amount as String does.
func (a Amount) MarshalText() ([]byte, error) { return []byte(a.String()), nil }

// UnmarshalText reads the amount as ParseAmount does.
func (a *Amount) UnmarshalText(text []byte) (err error) {
	*a, err = ParseAmount(string(text))
	return err
}
