package pix

import (
	"regexp"
	"strings"

	"devolve/domain/fault"
)

// Party is one end of a payment.
type Party struct {
	ISPB     ISPB        `json:"ispb,omitzero"`
	Branch   string      `json:"branch,omitzero"`
	Number   string      `json:"number,omitzero"`
	Type     AccountType `json:"type,omitzero"`
	Document TaxID       `json:"document,omitzero"`
	Name     string      `json:"name,omitzero"`
}

// SameAccount ignores the holder's details.
func (p Party) SameAccount(other Party) bool {
	return p.ISPB == other.ISPB && PadBranch(p.Branch) == PadBranch(other.Branch) && p.Number == other.Number
}

// IsComplete reports whether a pacs.008 can name the party. It needs no name, and a payment account has no branch.
func (p Party) IsComplete() bool { return p.ISPB != "" && p.Number != "" && p.Document != "" }

// AccountType is the ISO 20022 code of an account.
type AccountType string

// AccountTypes are the checking, savings, salary and payment accounts.
var AccountTypes = []AccountType{"CACC", "SVGS", "SLRY", "TRAN"}

var (
	branchPattern = regexp.MustCompile(`^\d{1,4}$`)
	numberPattern = regexp.MustCompile(`^\d{1,19}[\dX]?$`)
)

// ParseBranch gives the four digits of a branch.
func ParseBranch(text string) (string, error) {
	if text = strings.TrimSpace(text); !branchPattern.MatchString(text) {
		return "", fault.Invalid("must have 1 to 4 digits, without a check digit")
	}
	return PadBranch(text), nil
}

// PadBranch restores the leading zeros that senders drop.
func PadBranch(branch string) string { return strings.Repeat("0", max(0, 4-len(branch))) + branch }

// ParseAccountNumber joins the number and its check digit.
func ParseAccountNumber(text string) (string, error) {
	number := strings.ToUpper(punctuation.Replace(text))
	if !numberPattern.MatchString(number) {
		return "", fault.Invalid("must have 1 to 20 digits, the check digit included")
	}
	return number, nil
}
