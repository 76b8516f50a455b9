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

func trailOf(recovery med.RecoveryState, hops application.Hops) (t trail) {
	for _, report := range hops.Reports {
		row := hopRow{Report: report, Requests: slices.DeleteFunc(slices.Clone(hops.Requests), func(r med.RequestState) bool { return r.Report != report.ID })}
		row.Whereabouts = row.whereabouts(recovery)
		t.Hops = append(t.Hops, row)
	}
	for _, credit := range recovery.Recovered {
		back, onItsWay := credit.Returned(payout.Paid), credit.Returned("")
		t.Credits = append(t.Credits, creditRow{credit, joined(
			part(credit.Amount-back-onItsWay, "with our customer"), part(onItsWay, "on its way back"), part(back, "sent back"),
		)})
	}
	return t
}

func part(amount pix.Amount, where string) string {
	if amount <= 0 {
		return ""
	}
	return money(amount) + " " + where
}

func (row hopRow) whereabouts(recovery med.RecoveryState) string {
	var credited, promised, asked pix.Amount
	for _, request := range row.Requests {
		if request.Status == med.Open {
			asked += request.Amount
		} else {
			credited, promised = credited+min(request.Repaid(), request.Amount), promised+max(0, request.Outcome.Refunded-request.Repaid())
		}
	}
	switch text := joined(part(credited, "came back"), part(promised, "said to be paid, not credited"), part(asked, "asked for")); {
	case text != "":
		return text
	case row.Report.Analysis.Finding == med.Disagreed || len(row.Requests) > 0 || recovery.Reached(med.Completed):
		return "Nothing came back"
	}
	return "Not asked for yet"
}
