package main

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"devolve/domain/reconcile"
)

// readLine reads a statement of one line.
func readLine(t *testing.T, amount string, direction reconcile.Direction) (reconcile.Line, error) {
	const id = "E99999004202612201730a1B2c3D4e5F"
	name := filepath.Join(t.TempDir(), "statement.csv")
	require.NoError(t, os.WriteFile(name, []byte("end_to_end_id;amount;direction\n"+id+";"+amount+";"+string(direction)), 0o600))
	statement, err := readStatement(name)
	return statement[id], err
}

func TestASignIsReadAndMustAgreeWithTheDirection(t *testing.T) {
	opposite := map[reconcile.Direction]reconcile.Direction{reconcile.In: reconcile.Out, reconcile.Out: reconcile.In}
	for direction, amounts := range map[reconcile.Direction][]string{
		reconcile.In: {
			"+1.234,50", "+ 1234.5", "1.234,50+", "+R$ 1.234,50", "R$ +1.234,50", "1.234,50 C", "1.234,50c", "C 1.234,50", "1,234.50 CR",
			"1.234,50 (+)", "+1.234,50 C", "＋1.234,50", "1.234,50 Crédito",
		},
		reconcile.Out: {
			"-1.234,50", "- 1.234,50", "1.234,50-", "1.234,50 -", "−1.234,50", "–1.234,50", "\x961.234,50", "\u200e-\u200e1234.50",
			"-R$ 1.234,50", "- R$\u00a01.234,50", "R$ -1.234,50", "R$-1.234,50", "-1.234,50 BRL", "R$ 1.234,50-", "'-1.234,50",
			"(1.234,50)", "(R$ 1.234,50)", "R$ (1.234,50)", "( 1,234.50 )", "(-1.234,50)", "(1.234,50) D", "(-) 1.234,50",
			"1.234,50 D", "1.234,50D", "D 1.234,50", "1.234,50 (D)", "1,234.50 DR", "1.234,50 DB", "-1.234,50 D", "1.234,50 débito",
		},
	} {
		for _, amount := range amounts {
			line, err := readLine(t, amount, direction)
			assert.Equal(t, []any{reconcile.Line{Amount: 1234_50, Direction: direction}, nil}, []any{line, err}, amount)
			_, err = readLine(t, amount, opposite[direction])
			assert.ErrorContains(t, err, "line 2, column amount", amount)
			assert.ErrorContains(t, err, "but the direction is "+string(opposite[direction]), amount)
		}
	}
}

func TestAnUnclearAmountIsRefused(t *testing.T) {
	for amount, says := range map[string]string{
		"-30,25 C": "both a credit and a debit", "(+30,25)": "both a credit and a debit", "-1.234": "is ambiguous",
		"--30,25": "must be an amount", "30-25": "must be an amount", "(30,25": "must be an amount", "30,25 X": "must be an amount",
		"-,25": "must be an amount", "D": "must be an amount", "US$ -30,25": "must be an amount",
		"-2,5E+04": "scientific notation", "7.00e-01": "scientific notation",
	} {
		_, err := readLine(t, amount, reconcile.Out)
		assert.ErrorContains(t, err, says, amount)
	}
}
