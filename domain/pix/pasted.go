package pix

import (
	"strings"
	"unicode"
)

// unpasted undoes what messengers, word processors and keyboards do to a key, a tax id or a code: marks that nobody sees, typographic hyphens and spaces, and wide letters.
func unpasted(text string) string {
	const wide = '！' - '!'
	return strings.TrimSpace(strings.Map(func(r rune) rune {
		switch {
		case unicode.Is(unicode.Cf, r), unicode.Is(unicode.Variation_Selector, r):
			return -1
		case unicode.Is(unicode.Pd, r), r == '−':
			return '-'
		case unicode.Is(unicode.Zs, r):
			return ' '
		case r >= '！' && r <= '～':
			return r - wide
		}
		return r
	}, text))
}

// unquoted drops one pair of quotes or brackets around the whole text.
func unquoted(text string) string {
	for _, pair := range [][2]string{{`"`, `"`}, {"'", "'"}, {"“", "”"}, {"‘", "’"}, {"<", ">"}, {"{", "}"}, {"```", "```"}, {"`", "`"}} {
		if inner, opens := strings.CutPrefix(text, pair[0]); opens && strings.HasSuffix(inner, pair[1]) {
			return strings.TrimSpace(strings.TrimSuffix(inner, pair[1]))
		}
	}
	return text
}
