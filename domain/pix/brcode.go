package pix

import (
	"cmp"
	"net/url"
	"regexp"
	"strconv"
	"strings"

	"devolve/domain/fault"
)

// BRCode is what a Pix QR code says. A static one has a Key, a dynamic one a Location.
type BRCode struct {
	Key      Key
	Location Location
	Amount   Amount
	TxID     TxID
	Name     string
	// Note is the payee's free text. Like SingleUse, it is left out of the JSON, which is an idempotency key's fingerprint.
	Note      string `json:"-"`
	SingleUse bool   `json:"-"`
}

// Location is the URL, without scheme, that serves a dynamic code's details.
type Location string

const (
	pixDomain       = "br.gov.bcb.pix"
	maxBRCodeLength = 2048
	crcHeader       = "6304"
	noTxID          = "***"
)

// ParseBRCode reads a "copia e cola" string and checks its CRC. What it says that we cannot honour is refused by name.
func ParseBRCode(pasted string) (BRCode, error) {
	text, err := intact(pasted)
	if err != nil {
		return BRCode{}, err
	}
	fields, err := readFields(text)
	if err != nil {
		return BRCode{}, err
	}
	if fields[0] != "01" || fields[53] != "986" {
		return BRCode{}, fault.Invalid("is not a BR Code in reais: field 00 must be 01 and field 53 must be 986")
	}
	// This goes before the payee, since a code that holds only a recurrence has none.
	if _, recurs := pixTemplate(fields, 80, 99); recurs {
		return BRCode{}, Unsupported("a recurrence of Pix Automático (field 80)")
	}
	code := BRCode{Name: fields[59], SingleUse: fields[1] == "12"}
	if err := cmp.Or(code.readPayee(fields), unsupported(fields)); err != nil {
		return BRCode{}, err
	}
	// A dynamic code's own amount and txid do not count: its charge has them.
	if err := cmp.Or(code.readAmount(fields), code.readTxID(fields)); err != nil && code.Location == "" {
		return BRCode{}, err
	}
	return code, nil
}

var lineEnds = strings.NewReplacer("\r", "", "\n", "", "\t", "")

// intact finds the text that the CRC was made for. A name may hold the very characters that pasting adds, so the text as it came goes first.
func intact(pasted string) (string, error) {
	cleaned := unquoted(unpasted(pasted))
	inner := strings.TrimFunc(pasted, func(r rune) bool { return r > '~' || r <= ' ' })
	for _, text := range append([]string{inner, cleaned, lineEnds.Replace(cleaned)}, beforeURL(cleaned)...) {
		if checkCRC(text) == nil {
			return text, nil
		}
	}
	if _, notKey := ParseKey(cleaned); notKey == nil {
		return "", fault.Invalid("is a Pix key, not a QR code's text")
	}
	switch digits := bare(cleaned); {
	case strings.Index(cleaned, "000201") > 0:
		return "", fault.Invalid("has other text before the code, which starts with 000201")
	case strings.HasPrefix(cleaned, "http"):
		return "", fault.Invalid("is a link: open it, and copy the code that starts with 000201")
	case onlyDigits.MatchString(digits) && len(digits) >= 44 && len(digits) <= 48:
		return "", fault.Invalid("is a boleto's number, not a Pix code")
	}
	return "", checkCRC(cleaned)
}

// beforeURL gives what a code may have been before it passed through a URL, which escapes it, or confuses its + and its spaces.
func beforeURL(text string) (candidates []string) {
	forms := []string{text, strings.ReplaceAll(text, "%20", " ")}
	if unescaped, err := url.PathUnescape(text); err == nil {
		forms = append(forms, unescaped)
	}
	if unescaped, err := url.QueryUnescape(text); err == nil {
		forms = append(forms, unescaped)
	}
	for _, form := range forms {
		candidates = append(candidates, form, withPlusInKey(form))
	}
	return candidates
}

// keyHeader ends with the key's length.
var keyHeader = regexp.MustCompile(`(?i)` + regexp.QuoteMeta(pixDomain) + `01(\d\d)`)

// withPlusInKey takes each space in the code's key for a +. No key has a space, but a phone has a +, and so may an e-mail.
func withPlusInKey(text string) string {
	header := keyHeader.FindStringSubmatchIndex(text)
	if header == nil {
		return text
	}
	start := header[1]
	length, _ := strconv.Atoi(text[header[2]:start]) // It is two digits.
	end := min(start+length, len(text))
	return text[:start] + strings.ReplaceAll(text[start:end], " ", "+") + text[end:]
}

// pixTemplate gives the first of those fields that is Pix's. Other payment schemes share the ids.
func pixTemplate(fields emvFields, first, last int) (emvFields, bool) {
	for id := first; id <= last; id++ {
		if template, err := readFields(fields[id]); err == nil && strings.EqualFold(template[0], pixDomain) {
			return template, true
		}
	}
	return nil, false
}

func (c *BRCode) readPayee(fields emvFields) (err error) {
	template, found := pixTemplate(fields, 26, 51)
	switch c.Note = template[2]; {
	case !found:
		return fault.Invalid("has no Pix template (%s)", pixDomain)
	case template[3] != "":
		return Unsupported("a Pix Saque (field 26-03)")
	case strings.Contains(template[25], "/cobv/"):
		return Unsupported("a charge with a due date")
	case template[25] != "":
		c.Location = Location(template[25])
	case template[1] == "":
		return fault.Invalid("has neither a key nor a payment URL, so there is nothing to pay")
	default:
		c.Key, err = ParseKey(template[1])
	}
	return within("a key", err)
}

// Unsupported refuses a code for something that it asks for, rather than pay it as an ordinary Pix.
func Unsupported(what string) *fault.Error {
	return fault.New(fault.NotSupported, "asks for %s, which Devolve does not support", what).On("emv")
}

func unsupported(fields emvFields) error {
	extra, _ := readFields(fields[62]) // readTxID reports it.
	switch {
	case fields[55]+fields[56]+fields[57] != "":
		return Unsupported("a tip or a convenience fee (fields 55 to 57)")
	case extra[9] != "":
		return Unsupported("the payer's address, phone or e-mail (field 62-09)")
	case fields[58] != "" && !strings.EqualFold(fields[58], "BR"):
		return Unsupported("a payment abroad (field 58)")
	}
	return nil
}

// Amounts are looser here than in the APIs: 198, 1. and .10 are all reais.
func (c *BRCode) readAmount(fields emvFields) (err error) {
	if text := fields[54]; text != "" {
		c.Amount, err = ParseAmount("0" + strings.TrimSuffix(text, "."))
	}
	return within("an amount", err)
}

func (c *BRCode) readTxID(fields emvFields) error {
	extra, err := readFields(fields[62])
	if err != nil || extra[5] == "" || extra[5] == noTxID {
		return err
	}
	c.TxID, err = ParseTxID(extra[5])
	return within("a txid", err)
}

func within(part string, err error) error {
	if err == nil {
		return nil
	}
	return fault.Invalid("has %s that %v", part, err)
}

// String writes the code. A dynamic one is marked for single use.
func (c BRCode) String() string {
	var use, amount string
	if c.Location != "" || c.SingleUse {
		use = "12"
	}
	if c.Amount > 0 {
		amount = c.Amount.String()
	}
	text := field(0, "01") + field(1, use) +
		field(26, field(0, pixDomain)+field(1, string(c.Key))+field(2, c.Note)+field(25, string(c.Location))) +
		field(52, "0000") + field(53, "986") + field(54, amount) + field(58, "BR") +
		field(59, merchantName(c.Name)) + field(60, "BRASIL") + field(62, field(5, cmp.Or(string(c.TxID), noTxID))) + crcHeader
	return text + crc(text)
}

// Readers disagree on whether lengths count bytes or characters, so we write only ASCII.
func merchantName(name string) string {
	const accented, plain = "ÁÀÂÃÉÊÍÓÔÕÚÜÇ", "AAAAEEIOOOUUC"
	ascii := strings.Map(func(r rune) rune {
		if i := strings.IndexRune(accented, r); i >= 0 {
			return rune(plain[i/2])
		}
		if r < ' ' || r > '~' {
			return ' '
		}
		return r
	}, strings.ToUpper(name))
	return ascii[:min(len(ascii), 25)]
}
