package pix

import (
	"fmt"
	"strconv"
	"strings"

	"devolve/domain/fault"
)

// A BR Code is a row of EMV fields, each an id, a length and a value, and ends with a CRC.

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
		return fault.Invalid("has a wrong CRC: it was changed or miscopied; its spaces count too, and a URL turns a + into a space")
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
