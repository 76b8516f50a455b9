package cashin

import (
	"regexp"
	"strings"

	"github.com/shopspring/decimal"

	"devolve/domain/fault"
	"devolve/domain/ledger"
	"devolve/domain/pix"
)

// Fee is what the institution keeps of an account's cash-ins. The zero Fee keeps nothing.
type Fee struct {
	Flat    pix.Amount      `json:"flat"`
	Percent decimal.Decimal `json:"percent"`
	Min     pix.Amount      `json:"min"`
	// Max is zero for no ceiling.
	Max   pix.Amount   `json:"max"`
	Alias ledger.Alias `json:"alias"`
}

var percentPattern = regexp.MustCompile(`^\d{1,3}(\.\d{1,6})?$`)

// ParsePercent reads a rate in which "1.5" is one and a half per cent.
func ParsePercent(text string) (decimal.Decimal, error) {
	if text = strings.TrimSpace(text); percentPattern.MatchString(text) {
		if rate := decimal.RequireFromString(text); rate.LessThanOrEqual(decimal.NewFromInt(100)) {
			return rate, nil
		}
	}
	return decimal.Zero, fault.Invalid("must be a number from 0 to 100, with a decimal point and at most six decimals")
}

// Validate refuses a fee that cannot be charged.
func (f Fee) Validate() error {
	switch {
	case f.Max > 0 && f.Min > f.Max:
		return fault.Invalid("must not be above max").On("min")
	case f.Alias == "" && f.On(pix.MaxAmount) > 0:
		return fault.Required("accountAlias")
	}
	return nil
}

// On is the fee of a Pix of that amount.
func (f Fee) On(amount pix.Amount) pix.Amount {
	fee := max(f.Flat+amount.Percent(f.Percent), f.Min)
	if f.Max > 0 {
		fee = min(fee, f.Max)
	}
	return min(fee, amount)
}
