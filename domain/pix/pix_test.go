package pix_test

import (
	"flag"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"devolve/domain/fault"
	"devolve/domain/pix"
)

func TestMain(m *testing.M) {
	_ = flag.Set("rapid.seed", "1") // The command line may still say otherwise.
	m.Run()
}

// reads checks each input against its value, or against the words of its refusal after a "!".
func reads[T any](t *testing.T, parse func(string) (T, error), cases map[string]string) {
	t.Helper()
	for text, want := range cases {
		got, err := parse(text)
		if says, refused := strings.CutPrefix(want, "!"); refused {
			assert.True(t, fault.Is(err, fault.BadValue), "%q", text)
			assert.ErrorContains(t, err, says, "%q", text)
		} else if assert.NoError(t, err, "%q", text) {
			assert.Equal(t, want, fmt.Sprint(got), "%q", text)
		}
	}
}

func TestAmounts(t *testing.T) {
	reads(t, pix.ParsePositiveAmount, map[string]string{
		"100": "100.00", "100.5": "100.50", " 0.82 ": "0.82", "007.10": "7.10", "9999999999.99": "9999999999.99",
		"10000000000": "!10 integer digits", "0.00": "!above zero", "-1.00": "!negative", "1.005": "!two decimals", "1.000": "!two decimals",
		"1,50": "!comma", "1e2": "!plain", "NaN": "!plain", "": "!plain", ".5": "!plain", "１": "!plain", "R$ 1": "!plain",
	})
}

var amounts = rapid.Map(rapid.Int64Range(0, int64(pix.MaxAmount)), func(n int64) pix.Amount { return pix.Amount(n) })

func TestEveryAmountSurvivesItsText(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		amount := amounts.Draw(t, "amount")
		read, err := pix.ParseAmount(amount.String())
		require.NoError(t, err)
		require.Equal(t, amount, read)
	})
}

func TestPercentRoundsHalfUp(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		amount, basisPoints := amounts.Draw(t, "amount"), rapid.Int64Range(0, 10_000).Draw(t, "basis points")
		require.EqualValues(t, (int64(amount)*basisPoints+5_000)/10_000, amount.Percent(decimal.New(basisPoints, -2)))
	})
}

func TestTaxIDsAndISPBsKeepTheirLetters(t *testing.T) {
	reads(t, pix.ParseTaxID, map[string]string{
		"529.982.247-25": "52998224725", "11144477735": "11144477735", "12.abc.345/01de-35": "12ABC34501DE35",
		"00.000.000/E08G-12": "00000000E08G12", "A87HBZHB000161": "A87HBZHB000161", "00000000000191": "00000000000191",
		"12ABC34501DE36": "!check digits", "12345678901": "!check digits", "11111111111": "!all its digits", "5299822472": "!must be a CPF",
	})
	reads(t, pix.ParseISPB, map[string]string{"99999a04": "99999A04", "1234567": "!8 digits"})
}

func TestKeys(t *testing.T) {
	reads(t, pix.ParseKey, map[string]string{
		"Ana+Pix@Example.COM ": "ana+pix@example.com", "+55 (11) 98765-4321": "+5511987654321", "529.982.247-25": "52998224725",
		"123E4567-E12B-12D1-A456-426655440000": "123e4567-e12b-12d1-a456-426655440000",
		"(11) 98765-4321":                      "!country code", "11987654321": "!CPF", "a@": "!e-mail", "+0": "!phone", "ana": "!not a Pix key",
		strings.Repeat("a", 73) + "@b.co":         "!77",
		"\u2068+55\u00a011 98765\u20114321\u2069": "+5511987654321", "\u202a(+55) 11 98765-4321\u202c": "+5511987654321", "tel:+5511987654321": "+5511987654321",
		"529.982.247–25\u200b": "52998224725", "５２９９８２２４７２５": "52998224725", "12.abc.345/01de-35": "12ABC34501DE35",
		"<Ana@example.com>": "ana@example.com", "mailto:a\u2010b@example.com": "a-b@example.com",
		"123E4567E12B12D1A456426655440000": "123e4567-e12b-12d1-a456-426655440000", "{123e4567–e12b–12d1–a456–426655440000}": "123e4567-e12b-12d1-a456-426655440000",
		"52 99822-4725": "!country code", "5511987654321": "!country code", "+55 011 98765-4321": "!area code", "1234567890": "!10 digits", "***.982.247-**": "!masked",
		"joão@example.com": "!accents", "ana@example.com.": "!final point", "Chave Pix: ana@example.com": "!label", "123e4567-e12b-12d1-a456-42665544000": "!whole random key",
		"00020126280014BR.GOV.BCB.PIX0106a@b.co5303986": "!QR code",
	})
}

func TestAWindowEndsAtBrasiliasMidnight(t *testing.T) {
	settled := time.Date(2026, 3, 10, 1, 30, 0, 0, time.UTC) // Still 9 March in Brasília.
	end := time.Date(2026, 6, 7, 3, 0, 0, 0, time.UTC)       // The end of 6 June, the 89th day after.
	assert.True(t, pix.WithinDays(settled, 89, end.Add(-time.Second)))
	assert.False(t, pix.WithinDays(settled, 89, end))
	assert.False(t, pix.WithinDays(settled, 89, end.Add(time.Second).In(time.FixedZone("Tokyo", 9*3600))))
}

func TestIDsAreStampedInUTC(t *testing.T) {
	evening := time.Date(2026, 3, 9, 22, 30, 0, 0, pix.Brasilia)
	assert.EqualValues(t, "D99999A04202603100130ABCDEFGHIJK", pix.NewReturnID("99999A04", evening, "ABCDEFGHIJKLMNOP"))
}

// fuzzParser holds a parser to this: it refuses with a fault, or gives a value whose text it reads back unchanged.
func fuzzParser[T any](f *testing.F, parse func(string) (T, error), seeds ...string) {
	for _, seed := range seeds {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		value, err := parse(text)
		if err != nil {
			require.NotNil(t, fault.From(err))
			return
		}
		again, err := parse(fmt.Sprint(value))
		require.NoError(t, err)
		require.Equal(t, value, again)
	})
}

func FuzzAmount(f *testing.F) { fuzzParser(f, pix.ParseAmount, "1000.82", "0", "1e9") }

func FuzzTaxID(f *testing.F) { fuzzParser(f, pix.ParseTaxID, "529.982.247-25", "12ABC34501DE35") }

func FuzzKey(f *testing.F) {
	fuzzParser(f, pix.ParseKey, "a@b.co", "+5511987654321", "52998224725", "123e4567-e12b-12d1-a456-426655440000")
}
