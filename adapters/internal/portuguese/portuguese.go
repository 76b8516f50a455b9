// Package portuguese has what Devolve says, in Brazilian Portuguese. Each line of its text files is "English => português".
package portuguese

import (
	"cmp"
	_ "embed"
	"maps"
	"regexp"
	"slices"
	"strings"
	"sync"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/language"
	"golang.org/x/text/message/catalog"
)

var (
	//go:embed refusals.txt
	refusals string
	//go:embed history.txt
	history string
	//go:embed console.txt
	console string

	phrases = read(refusals, history, console)
)

func read(files ...string) map[string]string {
	all := map[string]string{}
	for line := range strings.SplitSeq(strings.Join(files, "\n"), "\n") {
		if english, translation, isEntry := strings.Cut(line, " => "); isEntry {
			all[english] = translation
		}
	}
	return all
}

// Of translates a phrase or a format. One that is known in lower case is also known at the start of a sentence.
func Of(english string) (string, bool) {
	if translation, known := phrases[english]; known {
		return translation, true
	}
	translation, known := phrases[withFirst(unicode.ToLower, english)]
	return withFirst(unicode.ToUpper, translation), known
}

func withFirst(change func(rune) rune, text string) string {
	first, size := utf8.DecodeRuneInString(text)
	if size == 0 {
		return ""
	}
	return string(change(first)) + text[size:]
}

// Catalog has every format, for a message.Printer.
var Catalog = sync.OnceValue(func() catalog.Catalog {
	builder := catalog.NewBuilder()
	for english, translation := range phrases {
		_ = builder.SetString(language.BrazilianPortuguese, english, translation) // It fails only on ${…}, which no phrase has.
	}
	return builder
})

var (
	verb   = regexp.MustCompile(`%(?:\.\d+)?[a-z]`)
	words  = regexp.MustCompile(`(^| )[a-z]+( |$)`)
	amount = regexp.MustCompile(`^-?\d+\.\d\d$`)
)

type pattern struct {
	english     *regexp.Regexp
	translation string
	// open says that it starts with a value.
	open bool
}

// patterns has the formats that stored sentences were made from, the most exact first.
var patterns = sync.OnceValue(func() (all []pattern) {
	formats := slices.Collect(maps.Keys(read(refusals, history)))
	slices.SortFunc(formats, func(a, b string) int { return cmp.Or(len(b)-len(a), strings.Compare(a, b)) })
	for _, format := range formats {
		if verb.MatchString(format) {
			parts := verb.Split(format, -1)
			for i, literal := range parts {
				parts[i] = regexp.QuoteMeta(literal)
			}
			all = append(all, pattern{regexp.MustCompile("(?s)^" + strings.Join(parts, "(.*?)") + "$"), phrases[format], format[0] == '%'})
		}
	}
	return all
})

// Retell translates a sentence that was stored in English, by finding the format that made it. number rewrites each amount.
// What it does not know, such as a remote's own words, stays as it is.
func Retell(stored string, number func(string) string) string {
	if translation, known := phrases[stored]; known {
		return translation
	}
	if amount.MatchString(stored) {
		return number(stored)
	}
	if lead, rest, joined := strings.Cut(stored, ": "); joined && (phrases[lead] != "" || lead == strings.ToUpper(lead)) { // A step, or a code.
		return Retell(lead, number) + ": " + Retell(rest, number)
	}
	if first, rest, joined := strings.Cut(stored, "; "); joined && !slices.ContainsFunc(patterns(), func(p pattern) bool {
		return strings.Contains(p.translation, "; ") && p.english.MatchString(stored)
	}) {
		return Retell(first, number) + "; " + Retell(rest, number)
	}
	for _, p := range patterns() {
		parts := p.english.FindStringSubmatch(stored)
		if parts == nil || p.open && words.MatchString(parts[1]) && Retell(parts[1], number) == parts[1] {
			continue // "out of memory" is not our "%s of %s".
		}
		return verb.ReplaceAllStringFunc(p.translation, func(string) string {
			parts = parts[1:]
			return Retell(parts[0], number)
		})
	}
	return stored
}
