package portuguese

import (
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const root = "../../../"

// said walks the Go files under those paths, and gives each string that is written there, with the call or declaration that it is in.
// Strings that are joined with + are one, with %s for whatever else is joined to them.
func said(t *testing.T, visit func(text, within string), paths ...string) {
	for _, path := range paths {
		require.NoError(t, filepath.WalkDir(root+path, func(name string, _ fs.DirEntry, err error) error {
			if err != nil || !strings.HasSuffix(name, ".go") || strings.HasSuffix(name, "_test.go") {
				return err
			}
			file, err := parser.ParseFile(token.NewFileSet(), name, nil, parser.SkipObjectResolution)
			ast.PreorderStack(file, nil, func(node ast.Node, above []ast.Node) bool {
				expression, isExpression := node.(ast.Expr)
				if text := flatten(expression); isExpression && strings.ReplaceAll(text, "%s", "") != "" {
					if sum, isPart := above[len(above)-1].(*ast.BinaryExpr); !isPart || sum.Op != token.ADD {
						visit(text, within(above[len(above)-1]))
					}
				}
				return true
			})
			return err
		}))
	}
}

func flatten(e ast.Expr) string {
	switch e := e.(type) {
	case *ast.BasicLit:
		if text, err := strconv.Unquote(e.Value); err == nil && e.Kind == token.STRING {
			return text
		}
	case *ast.BinaryExpr:
		if e.Op == token.ADD {
			return flatten(e.X) + flatten(e.Y)
		}
	}
	return "%s"
}

func within(parent ast.Node) string {
	switch parent := parent.(type) {
	case *ast.CallExpr:
		name := types.ExprString(parent.Fun)
		return name[strings.LastIndex(name, ".")+1:]
	case *ast.ValueSpec:
		if parent.Type != nil {
			name := types.ExprString(parent.Type)
			return "const " + name[strings.LastIndex(name, ".")+1:]
		}
	case *ast.Field, *ast.ImportSpec:
		return "code"
	}
	return ""
}

var (
	action   = regexp.MustCompile(`(?s)\{\{.*?\}\}`)
	phrase   = regexp.MustCompile(`\b(?:t|say) "([^"]+)"`)
	shown    = regexp.MustCompile(`>([^<]+)<|(?:placeholder|aria-label|title)="([^"]+)"`)
	aWord    = regexp.MustCompile(`[A-Za-z][a-z]`)
	prose    = regexp.MustCompile(`[a-z]{2}[:,]? |[ :][a-z]{2}`)
	sentence = regexp.MustCompile(`^[A-Z][A-Za-z0-9-]*[a-z]$|^[A-Z%].* `)
)

// wanted has all that the console can show.
func wanted(t *testing.T) map[string]bool {
	all := map[string]bool{}
	technical := []string{"code", "Errorf", "MustCompile", "Format", "Parse", "Set", "Get", "Handle", "Cut", "Contains", "HasPrefix", "Trim", "Msg", "Sprint", "Known", "Scope"}
	labelled := strings.Fields("Status Step Event Finding FraudType Result RejectReason Situation Role RequestType Verdict Decision RecordStatus RecoveryMove")
	said(t, func(text, within string) {
		switch kind, isConstant := strings.CutPrefix(within, "const "); {
		case slices.Contains(technical, within), text == " of %s", text == "%s pix:%s": // The first is only ever the end of "%s of %s".
		case isConstant && slices.Contains(labelled, kind) && !strings.Contains(text, " "):
			all[strings.ReplaceAll(strings.ToLower(text), "_", " ")] = true
		case prose.MatchString(text), within == "Record" && aWord.MatchString(verb.ReplaceAllString(text, "")):
			all[text] = true
		}
	}, shownBy...)
	said(t, func(text, within string) { // Their refusals are only for clients and for `import`.
		if slices.Contains([]string{"Record", "Raise", "const Event", "const Step"}, within) {
			all[text] = true
		}
	}, "domain/legacy", "domain/collection")
	said(t, func(text, within string) {
		if within == "say" || within == "New" && prose.MatchString(text) || within == "Invalid" || within == "part" || !slices.Contains(technical, within) && sentence.MatchString(text) && aWord.MatchString(verb.ReplaceAllString(text, "")) {
			all[text] = true
		}
	}, "adapters/console")
	addTemplates(t, all)
	maps.DeleteFunc(all, func(text string, _ bool) bool { return strings.HasPrefix(text, "must be name:password") }) // It is about a setting.
	return all
}

func addTemplates(t *testing.T, all map[string]bool) {
	pages, err := filepath.Glob(root + "adapters/console/templates/*.html")
	require.NoError(t, err)
	require.NotEmpty(t, pages)
	for _, name := range pages {
		page, err := os.ReadFile(name)
		require.NoError(t, err)
		for _, found := range phrase.FindAllStringSubmatch(string(page), -1) {
			all[found[1]] = true
		}
		for _, found := range shown.FindAllStringSubmatch(action.ReplaceAllString(string(page), ""), -1) {
			assert.NotRegexp(t, aWord, strings.NewReplacer("Devolve", "", "Pix", "").Replace(found[1]+found[2]), "%s has words that are never translated", filepath.Base(name))
		}
	}
}

// shownBy is the code whose words reach a timeline, a flag, or an operator's screen.
var shownBy = strings.Fields(`
	domain/cashin domain/cashout/cashout.go domain/cashout/med.go domain/clearing domain/collection/collection.go domain/ledger domain/med domain/operation
	domain/payout domain/pix/amount.go domain/pix/payment.go domain/pix/typed.go domain/reconcile domain/refund domain/report domain/stray
	domain/webhook/delivery.go application/internal/backoffice application/internal/books application/internal/cashins/approve.go
	application/internal/cashins/credit.go application/internal/disputes application/internal/engine application/internal/inbox
	application/internal/payouts application/internal/posting application/internal/refuse`)

func TestAllThatTheConsoleShowsIsTranslated(t *testing.T) {
	var missing []string
	for english := range wanted(t) {
		if _, known := Of(english); !known {
			missing = append(missing, english)
		}
	}
	if slices.Sort(missing); len(missing) > 0 {
		t.Errorf("these have no translation:\n%s", strings.Join(missing, "\n"))
	}
}

func TestEveryTranslationIsOfSomethingSaid(t *testing.T) {
	inUse := map[string]bool{}
	use := func(text, _ string) { inUse[strings.ToLower(strings.ReplaceAll(text, "_", " "))] = true }
	said(t, use, "domain", "application", "adapters")
	for text := range wanted(t) {
		use(text, "")
	}
	for english, translation := range phrases {
		assert.True(t, inUse[strings.ToLower(strings.ReplaceAll(english, "_", " "))], "nothing says %q", english)
		assert.Equal(t, verb.FindAllString(english, -1), verb.FindAllString(translation, -1), english)
	}
}

func TestAStoredSentenceIsRetoldWithItsParts(t *testing.T) {
	comma := func(number string) string { return strings.ReplaceAll(number, ".", ",") }
	for stored, want := range map[string]string{
		"CANNOT_CREDIT: account 7 is closed":                        "CANNOT_CREDIT: a conta 7 está encerrada",
		"BTG reports PixIn E1 for 10.50, ERROR, but announced 9.00": "o BTG informa PixIn E1, de 10,50, ERROR, mas anunciou 9,00",
		"BTG does not have E1; Midaz does not have movement k":      "o BTG não tem E1; o Midaz não tem o lançamento k",
		"out of memory":                        "out of memory",
		"send to BTG: dial tcp: 100%d refused": "enviar ao BTG: dial tcp: 100%d refused",
	} {
		assert.Equal(t, want, Retell(stored, comma))
	}
}
