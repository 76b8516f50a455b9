package console

import (
	"cmp"
	"fmt"
	"net/http"
	"strings"
	"time"

	"golang.org/x/text/language"
	"golang.org/x/text/message"

	"devolve/adapters/internal/portuguese"
	"devolve/domain/fault"
	"devolve/domain/operation"
	"devolve/domain/payout"
	"devolve/domain/pix"
)

// voice speaks one language. What it is given is in English, which is also what is stored.
type voice struct {
	tag     language.Tag
	printer *message.Printer
}

var (
	languages = []language.Tag{language.English, language.BrazilianPortuguese}
	matcher   = language.NewMatcher(languages)
)

const languageCookie = "devolve_lang"

func voiceOf(tag language.Tag) voice {
	return voice{tag, message.NewPrinter(tag, message.Catalog(portuguese.Catalog()))}
}

// chooseLanguage takes the switch's choice, which it remembers, before the browser's. It gives an index of languages.
func chooseLanguage(w http.ResponseWriter, r *http.Request) int {
	var remembered string
	if cookie, err := r.Cookie(languageCookie); err == nil {
		remembered = cookie.Value
	}
	asked := r.URL.Query().Get("lang")
	_, chosen := language.MatchStrings(matcher, asked, remembered, r.Header.Get("Accept-Language"))
	if asked != "" {
		const year = 365 * 24 * 60 * 60
		http.SetCookie(w, &http.Cookie{ //nolint:gosec // It is no secret, and the sandbox has no TLS.
			Name: languageCookie, Value: languages[chosen].String(), Path: "/admin", MaxAge: year, HttpOnly: true, SameSite: http.SameSiteLaxMode,
		})
	}
	return chosen
}

func (v voice) inEnglish() bool { return v.tag == language.English }

func (v voice) say(format string, args ...any) string { return v.printer.Sprintf(format, args...) }

// word is say for a phrase that is no format.
func (v voice) word(english string) string {
	if translation, known := portuguese.Of(english); known && !v.inEnglish() {
		return translation
	}
	return english
}

// retell is for a stored sentence.
func (v voice) retell(stored string) string {
	if v.inEnglish() {
		return stored
	}
	return portuguese.Retell(stored, func(number string) string {
		if amount, err := pix.ParseAmount(number); err == nil {
			return v.number(amount)
		}
		return strings.Replace(number, ".", ",", 1)
	})
}

// detail leaves an operator's note as it was written.
func (v voice) detail(entry operation.Entry) string {
	if verdict, cause, _ := strings.Cut(entry.Detail, " "); entry.Event == payout.Decided {
		return v.retell(verdict) + " " + cause
	}
	if amount, verdict, _ := strings.Cut(entry.Detail, ", "); entry.Event == "sent back" {
		return v.retell(amount) + ", " + v.retell(verdict)
	}
	if entry.Event != operation.Resolved || v.inEnglish() {
		return v.retell(entry.Detail)
	}
	resolution, note, _ := strings.Cut(entry.Detail, ": ")
	reason, decision, _ := strings.Cut(resolution, ", ")
	return reason + ", " + strings.ToLower(v.label(decision)) + ": " + note
}

func (v voice) actor(stored string) string {
	role, name, _ := strings.Cut(stored, " ")
	return cmp.Or(map[string]string{"operator": v.say("operator %s", name), "client": v.say("client %s", name)}[role], stored)
}

// fieldNames has the fields whose label is not their name.
var fieldNames = map[string]string{
	"from": "First day", "to": "Last day", "min": "Smallest amount", "max": "Largest amount", "operations": "The accounts' parts",
	"note": "Note", "decision": "Decision", "transaction": "Transaction",
}

func (v voice) refusal(refusal *fault.Error) string {
	text := v.retell(refusal.On("").Error())
	if refusal.Field != "" {
		text = v.word(cmp.Or(fieldNames[refusal.Field], sentence(refusal.Field))) + " " + text
	}
	return sentence(text) + "."
}

// label turns a constant of any type into words.
func (v voice) label(constant any) string {
	return v.word(sentence(strings.ReplaceAll(strings.ToLower(fmt.Sprint(constant)), "_", " ")))
}

func (v voice) number(amount pix.Amount) string {
	if amount < 0 {
		return "-" + v.number(-amount)
	}
	return v.say("%d.%02d", int64(amount/100), int64(amount%100))
}

func (v voice) money(amount pix.Amount) string { return "R$\u00a0" + v.number(amount) }

const brazilianTime = "02/01/2006 15:04:05"

func (v voice) when(t time.Time) string {
	switch {
	case t.IsZero():
		return ""
	case v.inEnglish():
		return t.In(pix.Brasilia).Format("02 Jan 2006 15:04:05")
	}
	return t.In(pix.Brasilia).Format(brazilianTime)
}

func (v voice) weekday(t time.Time) string {
	return v.word([]string{"Sun", "Mon", "Tue", "Wed", "Thu", "Fri", "Sat"}[t.Weekday()])
}

func (v voice) span(d time.Duration) string {
	switch {
	case d < 10*time.Second:
		return v.printer.Sprintf("%.1f s", d.Seconds())
	case d < 2*time.Minute:
		return v.printer.Sprintf("%.0f s", d.Seconds())
	case d < 2*time.Hour:
		return v.say("%.0f min", d.Minutes())
	case d < 48*time.Hour:
		return v.printer.Sprintf("%.0f h", d.Hours())
	}
	return v.say("%.0f days", d.Hours()/24)
}

func (v voice) until(t, now time.Time) string {
	if t.Before(now) {
		return v.say("%s ago", v.span(now.Sub(t)))
	}
	return v.say("in %s", v.span(t.Sub(now)))
}
