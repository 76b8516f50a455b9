package e2e

import (
	"io"
	"maps"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"devolve/adapters/sandbox/btgsim"
)

// btgSaysItSettled adds a time to what the simulated BTG answers about a confirmed payout.
func (w *world) btgSaysItSettled(id string, at time.Time) {
	w.BTGServer.SetFront(func(out http.ResponseWriter, r *http.Request, btg http.Handler) {
		answer := httptest.NewRecorder()
		btg.ServeHTTP(answer, r)
		text := answer.Body.String()
		if strings.Contains(text, id) {
			text = strings.Replace(text, `"CONFIRMED"`, `"CONFIRMED", "settledAt": "`+at.Format(time.RFC3339Nano)+`"`, 1)
		}
		maps.Copy(out.Header(), answer.Header())
		out.WriteHeader(answer.Code)
		_, _ = io.WriteString(out, text)
	})
}

func TestAPaymentIsMissedInThePeriodThatItSettledIn(t *testing.T) {
	w := newWorld(t)
	p := w.pixOf100()
	settlesLate, heardLate := p.stuckRefund("1.00"), p.stuckRefund("2.00")
	approvedEarly, approval := p.offer(btgsim.Incoming{Amount: 3_00})
	w.tell(approval)
	announcedLate, _ := p.offer(btgsim.Incoming{Amount: 4_00})
	lateConfirmation := w.BTG.Conclude(announcedLate, true)
	lateVerdict, err := w.BTG.Resolve(heardLate.returnID, "CONFIRMED", false)
	require.NoError(t, err)
	w.btgSaysItSettled(heardLate.returnID, w.Clock.Now())

	w.idle()
	boundary := w.Clock.Now().Add(time.Second).Format(time.RFC3339Nano)
	w.advance("2s")
	w.resolve(settlesLate.returnID, body{"status": "CONFIRMED"})
	w.tell(w.BTG.Conclude(approvedEarly, true))
	w.tell(lateConfirmation)
	w.tell(lateVerdict)
	settlesLate.becomes("COMPLETED")
	heardLate.becomes("COMPLETED")
	p.holds("104.00", "0.00")

	const header = "end_to_end_id,amount,direction\n"
	for flag, lines := range map[string][]string{
		"--to":   {p.e2e + ",100.00,in", heardLate.returnID + ",2.00,out", announcedLate + ",4.00,in"},
		"--from": {settlesLate.returnID + ",1.00,out", approvedEarly + ",3.00,in"},
	} {
		run(t, 0, w.Info.Env, "reconcile", flag, boundary, "--statement", saved(t, header+strings.Join(lines, "\n")))
		out, _ := run(t, 1, w.Info.Env, "reconcile", flag, boundary, "--statement", saved(t, header))
		assert.Equal(t, len(lines), strings.Count(out, "the statement lacks"), out)
		for _, line := range lines {
			assert.Contains(t, out, "the statement lacks "+line[:32], flag)
		}
	}
}
