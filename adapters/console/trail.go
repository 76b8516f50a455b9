package console

import (
	"slices"

	"devolve/application"
	"devolve/domain/med"
	"devolve/domain/payout"
	"devolve/domain/pix"
)

// trail is a recovery's hops, and each amount that it has brought.
type trail struct {
	Hops    []hopRow
	Credits []creditRow
}

type hopRow struct {
	Report      med.InfractionState
	Requests    []med.RequestState
	Whereabouts string
}

type creditRow struct {
	med.Recovered
	Whereabouts string
}

func trailOf(v voice, recovery med.RecoveryState, hops application.Hops) (t trail) {
	for _, report := range hops.Reports {
		row := hopRow{Report: report, Requests: slices.DeleteFunc(slices.Clone(hops.Requests), func(r med.RequestState) bool { return r.Report != report.ID })}
		row.Whereabouts = row.whereabouts(v, recovery)
		t.Hops = append(t.Hops, row)
	}
	for _, credit := range recovery.Recovered {
		back, onItsWay := credit.Returned(payout.Paid), credit.Returned("")
		t.Credits = append(t.Credits, creditRow{credit, joined(
			v.part(credit.Amount-back-onItsWay, "%s with our customer"), v.part(onItsWay, "%s on its way back"), v.part(back, "%s sent back"),
		)})
	}
	return t
}

func (v voice) part(amount pix.Amount, where string) string {
	if amount <= 0 {
		return ""
	}
	return v.say(where, v.money(amount))
}

func (row hopRow) whereabouts(v voice, recovery med.RecoveryState) string {
	var credited, promised, asked pix.Amount
	for _, request := range row.Requests {
		if request.Status == med.Open {
			asked += request.Amount
		} else {
			credited, promised = credited+min(request.Repaid(), request.Amount), promised+max(0, request.Outcome.Refunded-request.Repaid())
		}
	}
	switch text := joined(v.part(credited, "%s came back"), v.part(promised, "%s said to be paid, not credited"), v.part(asked, "%s asked for")); {
	case text != "":
		return text
	case row.Report.Analysis.Finding == med.Disagreed || len(row.Requests) > 0 || recovery.Reached(med.Completed):
		return v.say("Nothing came back")
	}
	return v.say("Not asked for yet")
}
