package pix

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestTypedAmounts(t *testing.T) {
	for text, want := range map[string]Amount{
		"1.234,56": 1234_56, "1234.56": 1234_56, "R$ 1,234.56": 1234_56, "R$\u00a01.234,5": 1234_50, "1 234,56": 1234_56, "1.234.567": 1234567_00,
		"R$ -": 0, "10": 10_00, "0,5": 50, "100": 100_00, "12,3400": 12_34, "1.000,00": 1000_00,
	} {
		got, err := ParseTypedAmount(text)
		assert.Equal(t, []any{want, nil}, []any{got, err}, text)
	}
	for text, want := range map[string]string{"1.234": "ambiguous", "1,234": "ambiguous", "-1": "negative", "1.23,4.5": "must be an amount", "1e3": "must be an amount", "0,001": "decimal"} {
		_, err := ParseTypedAmount(text)
		assert.ErrorContains(t, err, want, text)
	}
}
