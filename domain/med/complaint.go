package med

import (
	"regexp"
	"strings"

	"devolve/domain/fault"
)

// Complaint is what the payer says happened. A zero Contact stands for the institution's own.
type Complaint struct {
	Situation Situation `json:"situation"`
	Details   string    `json:"details,omitzero"`
	Contact   Contact   `json:"contact,omitzero"`
}

// Check applies the DICT's rule.
func (c Complaint) Check() error {
	if c.Situation == "other" && strings.TrimSpace(c.Details) == "" {
		return fault.New(fault.MissingField, "is required when the situation is OTHER").On("reportDetails")
	}
	return nil
}

// Contact is whom other participants reach about a recovery.
type Contact struct {
	Email string `json:"email"`
	Phone string `json:"phone"`
}

var (
	emailPattern = regexp.MustCompile(`^[^\s@]{1,64}@[^\s@]{1,185}\.[^\s@]{2,63}$`)
	phonePattern = regexp.MustCompile(`^\+?\d{8,15}$`)
	phoneSpacing = strings.NewReplacer(" ", "", "\u00a0", "", "-", "", "(", "", ")", "", ".", "")
)

// ParseEmail accepts a contact's address.
func ParseEmail(text string) (string, error) {
	if text = strings.TrimSpace(text); !emailPattern.MatchString(text) {
		return "", fault.Invalid("must be an e-mail address")
	}
	return text, nil
}

// ParsePhone accepts a contact's number as people type it, and drops the spacing.
func ParsePhone(text string) (string, error) {
	if text = phoneSpacing.Replace(text); !phonePattern.MatchString(text) {
		return "", fault.Invalid("must be a phone number, as in +5511987654321")
	}
	return text, nil
}
