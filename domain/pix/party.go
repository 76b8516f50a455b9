package pix

import (
	"regexp"
	"slices"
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

// SameAccount ignores how the branch and the number were typed.
// Banks send a check digit of X as 0, since their forms take only digits. That is believed only of parties with the same tax id.
func (p Party) SameAccount(other Party) bool {
	number, otherNumber := significant(p.Number), significant(other.Number)
	if p.Document != "" && p.Document == other.Document {
		number, otherNumber = strings.Replace(number, "X", "0", 1), strings.Replace(otherNumber, "X", "0", 1)
	}
	return p.ISPB == other.ISPB && significant(bareBranch(p.Branch)) == significant(bareBranch(other.Branch)) && number == otherNumber
}

func significant(digits string) string { return strings.TrimLeft(bare(digits), "0") }

func bare(typed string) string { return string(BareTaxID(typed)) }

// bareBranch drops the check digit, which Pix does not carry.
func bareBranch(typed string) string {
	branch, _, _ := strings.Cut(typed, "-")
	return bare(branch)
}

// Masked is what a payer may see of the party behind a key: the name, part of the CPF, and the bank.
func (p Party) Masked() Party {
	return Party{ISPB: p.ISPB, Name: p.Name, Document: p.Document.Masked()}
}

// Normalised is the party as a Pix message carries it, whatever way it was typed.
func (p Party) Normalised() Party {
	if p.Branch = bareBranch(p.Branch); p.Branch != "" {
		p.Branch = PadBranch(significant(p.Branch))
	}
	p.Number, p.Type, p.Document, p.Name = bare(p.Number), AccountType(bare(string(p.Type))), BareTaxID(string(p.Document)), strings.TrimSpace(p.Name)
	return p
}

// Lacks says what keeps a normalised party from being named in the DICT or in a payment, or gives "".
func (p Party) Lacks() string {
	switch {
	case !numberPattern.MatchString(p.Number) || significant(p.Number) == "":
		return "an account number of 1 to 20 digits"
	case !slices.Contains(AccountTypes, p.Type):
		return "an account type of CACC, SVGS, SLRY or TRAN"
	case !branchPattern.MatchString(p.Branch) && (p.Branch != "" || p.Type != "TRAN"):
		return "a branch of 1 to 4 digits"
	case !cpfPattern.MatchString(string(p.Document)) && !cnpjPattern.MatchString(string(p.Document)):
		return "the holder's CPF or CNPJ"
	case p.Name == "":
		return "the holder's name"
	}
	return ""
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
