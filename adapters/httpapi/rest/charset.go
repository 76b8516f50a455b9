package rest

import (
	"bytes"
	"mime"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/ianaindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"devolve/domain/fault"
)

// marks are tried in order. JSON starts with an ASCII character, so the place of its zero bytes is a mark too.
var marks = []struct {
	bom      string
	zeros    [2]bool
	encoding encoding.Encoding
}{
	{bom: "\xEF\xBB\xBF", encoding: unicode.UTF8},
	{bom: "\xFF\xFE\x00\x00", encoding: utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)},
	{bom: "\x00\x00\xFE\xFF", encoding: utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)},
	{bom: "\xFF\xFE", zeros: [2]bool{false, true}, encoding: unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)},
	{bom: "\xFE\xFF", zeros: [2]bool{true, false}, encoding: unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)},
}

// toUTF8 decodes a body by its own marks, or else by its declared charset. It never guesses a code page.
func toUTF8(body []byte, contentType string) ([]byte, *fault.Error) {
	for _, mark := range marks {
		if rest, marked := bytes.CutPrefix(body, []byte(mark.bom)); marked {
			return transcode(rest, mark.encoding)
		}
		if len(body) >= 2 && mark.zeros != [2]bool{} && mark.zeros == [2]bool{body[0] == 0, body[1] == 0} {
			return transcode(body, mark.encoding)
		}
	}
	_, parameters, _ := mime.ParseMediaType(contentType)
	charset := parameters["charset"]
	if charset == "" {
		return body, nil
	}
	declared, err := htmlindex.Get(charset)
	if err != nil {
		declared, _ = ianaindex.IANA.Encoding(charset)
	}
	if declared == nil {
		return nil, fault.New(fault.BadHeader, "names a charset that we do not know; send UTF-8").On("Content-Type")
	}
	return transcode(body, declared)
}

func transcode(body []byte, from encoding.Encoding) ([]byte, *fault.Error) {
	if from == unicode.UTF8 {
		return body, nil // The JSON reader checks it, and can name the field.
	}
	// Decoders replace what they cannot read, in silence. Encoding the result again shows it.
	decoded, err := from.NewDecoder().Bytes(body)
	if err == nil {
		if again, err := from.NewEncoder().Bytes(decoded); err == nil && bytes.Equal(again, body) {
			return decoded, nil
		}
	}
	return nil, fault.New(fault.MalformedRequest, "the body has bytes that are not valid text in its encoding")
}
