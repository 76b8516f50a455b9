package legacy

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"devolve/domain/operation"
	"devolve/domain/pix"
)

func TestADateWithItsMonthFirstIsRefused(t *testing.T) {
	now := time.Date(2026, 12, 24, 0, 0, 0, 0, time.UTC)
	for _, row := range []struct {
		stamp, settledAt string
		monthFirst       bool
	}{
		{"202610121730", "2026-12-10T14:30:00-03:00", true},
		{"202610130130", "2026-12-10T22:30:00-03:00", true},  // It is already the 13th in UTC.
		{"202610130130", "2026-12-10T00:00:00-03:00", true},  // The file has no time of day.
		{"202610120130", "2026-12-10T01:30:00Z", true},       // The file is in UTC.
		{"202610112359", "2026-12-10T00:00:01Z", true},       // It settled after midnight.
		{"202611010130", "2026-01-11T01:30:00Z", true},       // The swap makes it earlier.
		{"202610130130", "2026-10-12T22:30:00-03:00", false}, // The day came first.
		{"202610110130", "2026-10-10T22:30:00-03:00", false}, // Day and month are the same.
		{"202610121500", "2026-10-20T12:00:00-03:00", false}, // No swap explains the gap.
		{"000000000000", "2026-12-10T22:30:00-03:00", false}, // The id has no time.
	} {
		settledAt, err := time.Parse(time.RFC3339, row.settledAt)
		require.NoError(t, err)
		id := pix.EndToEndID("E99999004" + row.stamp + "a1B2c3D4e5F")
		refusal := Transfer{Kind: operation.CashIn, EndToEnd: id, Amount: 1_00, SettledAt: settledAt}.Check("12345678", now)
		if !row.monthFirst {
			assert.Nil(t, refusal, row)
		} else if assert.NotNil(t, refusal, row) {
			assert.ErrorContains(t, refusal, "has its month first", row)
		}
	}
}
