package pix

import (
	"cmp"
	"fmt"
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
}

// Location is the URL, without scheme, that serves a dynamic code's details.
type Location string

const (
	pixDomain       = "br.gov.bcb.pix"
	maxBRCodeLength = 2048
	crcHeader       = "6304"
	noTxID          = "***"
)

// ParseBRCode reads a "copia e cola" string and checks its CRC.
func ParseBRCode(text string) (BRCode, error) {
	text = strings.TrimSpace(text)
	if err := checkCRC(text); err != nil {
		return BRCode{}, err
	}
	fields, err := readFields(text)
	if err != nil {
		return BRCode{}, err
	}
	if fields[0] != "01" || fields[53] != "986" {
		return BRCode{}, fault.Invalid("is not a BR Code in reais: field 00 must be 01 and field 53 must be 986")
	}
	code := BRCode{Name: fields[59]}
	for _, read := range []func(emvFields) error{code.readPayee, code.readAmount, code.readTxID} {
		if err := read(fields); err != nil {
			return BRCode{}, err
		}
	}
	return code, nil
}

func (c *BRCode) readPayee(fields emvFields) (err error) {
	for id := 26; id <= 51; id++ {
		template, unreadable := readFields(fields[id])
		if unreadable != nil || !strings.EqualFold(template[0], pixDomain) {
			continue // Other payment schemes share these ids.
		}
		switch {
		case template[25] != "":
			c.Location = Location(template[25])
		case template[1] == "":
			return fault.Invalid("has neither a key nor a payment URL, so there is nothing to pay")
		default:
			c.Key, err = ParseKey(template[1])
		}
		return within("a key", err)
	}
	return fault.Invalid("has no Pix template (%s)", pixDomain)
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
	if c.Location != "" {
		use = "12"
	}
	if c.Amount > 0 {
		amount = c.Amount.String()
	}
	text := field(0, "01") + field(1, use) +
		field(26, field(0, pixDomain)+field(1, string(c.Key))+field(25, string(c.Location))) +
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

type emvFields map[int]string

func field(id int, value string) string {
	if value == "" {
		return ""
	}
	return fmt.Sprintf("%02d%02d%s", id, len(value), value)
}

// Lengths should count characters, but many generators count bytes.
func readFields(text string) (emvFields, error) {
	fields, err := splitFields([]rune(text), func(r []rune) string { return string(r) })
	if err != nil {
		if byBytes, err := splitFields([]byte(text), func(b []byte) string { return string(b) }); err == nil {
			return byBytes, nil
		}
	}
	return fields, err
}

func splitFields[Unit rune | byte](rest []Unit, text func([]Unit) string) (emvFields, error) {
	fields := emvFields{}
	for len(rest) > 0 {
		header, err := strconv.ParseUint(text(rest[:min(4, len(rest))]), 10, 16)
		if err != nil || len(rest) < 4 {
			return nil, fault.Invalid("is not a BR Code: a field does not start with a 2-digit id and a 2-digit length")
		}
		id, end := int(header/100), 4+int(header%100)
		if end > len(rest) {
			return nil, fault.Invalid("is cut short in field %02d", id)
		}
		if _, repeated := fields[id]; repeated {
			return nil, fault.Invalid("has field %02d twice", id)
		}
		fields[id], rest = text(rest[4:end]), rest[end:]
	}
	return fields, nil
}

func checkCRC(text string) error {
	end := len(text) - 4
	switch {
	case len(text) > maxBRCodeLength:
		return fault.Invalid("is too long for a BR Code")
	case end < 0 || !strings.HasSuffix(text[:end], crcHeader):
		return fault.Invalid("is not a whole BR Code: it must end with 6304 and a 4-digit CRC")
	case !strings.EqualFold(text[end:], crc(text[:end])):
		return fault.Invalid("has a wrong CRC: it was changed or miscopied")
	}
	return nil
}

// CRC-16/CCITT-FALSE.
func crc(text string) string {
	sum := uint16(0xFFFF)
	for _, b := range []byte(text) {
		sum ^= uint16(b) << 8
		for range 8 {
			sum = sum<<1 ^ (sum>>15)*0x1021
		}
	}
	return fmt.Sprintf("%04X", sum)
}
