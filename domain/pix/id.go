package pix

import (
	"regexp"
	"strings"
	"time"

	"devolve/domain/fault"
)

// ISPB names a participant of Pix.
type ISPB string

var ispbPattern = regexp.MustCompile(`^[0-9A-Z]{8}$`)

// ParseISPB accepts letters too, since an ISPB can derive from an alphanumeric CNPJ.
func ParseISPB(text string) (ISPB, error) {
	text = strings.ToUpper(strings.TrimSpace(text))
	if !ispbPattern.MatchString(text) {
		return "", fault.Invalid("must be an ISPB: 8 digits or letters")
	}
	return ISPB(text), nil
}

// EndToEndID names a payment (E…) or a return (D…) throughout Pix. It is case-sensitive.
type EndToEndID string

var endToEndPattern = regexp.MustCompile(`^[a-zA-Z0-9]{32}$`)

// ParseEndToEndID checks only what API Pix does: other participants make most of these ids.
func ParseEndToEndID(text string) (EndToEndID, error) {
	if !endToEndPattern.MatchString(text) {
		return "", fault.Invalid("must have 32 letters and digits")
	}
	return EndToEndID(text), nil
}

// NewPaymentID takes its suffix from the first 11 letters and digits of random.
func NewPaymentID(issuer ISPB, now time.Time, random string) EndToEndID {
	return newID("E", issuer, now, random)
}

// NewReturnID is NewPaymentID for a refund.
func NewReturnID(issuer ISPB, now time.Time, random string) EndToEndID {
	return newID("D", issuer, now, random)
}

// Stamp is the minute that the id says it was made in, or zero if that is no time.
func (id EndToEndID) Stamp() time.Time {
	stamp, _ := time.Parse("200601021504", string(id[min(len(id), 9):min(len(id), 21)]))
	return stamp
}

func newID(prefix string, issuer ISPB, now time.Time, random string) EndToEndID {
	return EndToEndID(prefix + string(issuer) + now.UTC().Format("200601021504") + random[:11])
}

// TxID ties a payment to the QR code or collection that asked for it.
type TxID string

var txIDPattern = regexp.MustCompile(`^[a-zA-Z0-9]{1,35}$`)

// ParseTxID takes the short ids of static codes as well as the long ones of collections.
func ParseTxID(text string) (TxID, error) {
	if !txIDPattern.MatchString(text) {
		return "", fault.Invalid("must have 1 to 35 letters and digits")
	}
	return TxID(text), nil
}
