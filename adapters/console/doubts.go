package console

import (
	"net/http"
	"net/url"
	"slices"

	"devolve/application"
	"devolve/domain/fault"
	"devolve/domain/operation"
)

// doubtsPerPage keeps the page quick: Midaz is asked about each row when it is shown, and again when it is resolved.
const doubtsPerPage = 50

type doubtsPage struct {
	Rows []doubtRow
	// More says that others wait behind these.
	More bool
	// HasHolds says that some row is about the commit or release of a hold.
	HasHolds bool
	Note     string
	// Resolved counts the rows that the form has just resolved.
	Resolved int
}

type doubtRow struct {
	application.Doubt
	// Refusal is why the form has just failed to resolve it.
	Refusal string
	// Shared says that another row rests on the same change of a balance.
	Shared bool
}

// NeedsTransaction reports whether "the money moved" must name the transaction, because a hold has yet to be closed by its id.
func (r doubtRow) NeedsTransaction() bool {
	return r.Reason == operation.PostingUnknown && r.Movement.Hold
}

func (c *console) doubts(v visit) (page, error) { return c.listDoubts(v, doubtsPage{}, nil) }

func (c *console) listDoubts(v visit, data doubtsPage, refusals map[operation.ID]string) (page, error) {
	doubts, err := c.App.Doubts(v.Context(), doubtsPerPage+1)
	data.More = len(doubts) > doubtsPerPage
	for _, doubt := range doubts[:min(len(doubts), doubtsPerPage)] {
		id := doubt.Operation.Head().ID
		shared := len(doubt.Evidence.Gaps)+len(doubt.Evidence.Keyless) > 0 && slices.ContainsFunc(doubts, func(other application.Doubt) bool {
			return other.Operation.Head().ID != id && other.Evidence.Detail == doubt.Evidence.Detail
		})
		data.Rows = append(data.Rows, doubtRow{Doubt: doubt, Refusal: refusals[id], Shared: shared})
		data.HasHolds = data.HasHolds || doubt.Reason == operation.HoldUnknown
	}
	return page{Template: "doubts", Title: "Doubts about Midaz", Section: "attention", Data: data}, err
}

// resolveDoubts gives each chosen row the same decision and note. One that is refused stops no other, and stays on the page with the reason.
func (c *console) resolveDoubts(v visit) (page, error) {
	if err := readForm(v.Request); err != nil {
		return page{}, err
	}
	form := v.PostForm
	if len(form["chosen"]) > doubtsPerPage {
		return page{}, fault.Invalid("must be at most %d", doubtsPerPage).On("chosen")
	}
	data, refusals := doubtsPage{}, map[operation.ID]string{}
	for _, chosen := range form["chosen"] {
		id, err := operation.ParseID(chosen)
		if err != nil {
			return page{}, errNoPage
		}
		one := url.Values{
			"reason": form["reason:"+chosen], "transaction": form["transaction:"+chosen], "decision": form["decision"], "note": form["note"],
		}
		if err := resolve(v.Context(), c.App, id, one); err != nil {
			refusals[id], _ = c.explain(v.voice, err)
			continue
		}
		data.Resolved++
	}
	if len(refusals) > 0 || data.Resolved == 0 { // After a success it is not kept, since it was written about other rows.
		data.Note = form.Get("note")
	}
	p, err := c.listDoubts(v, data, refusals)
	if len(refusals) > 0 {
		p.Problem, p.status = v.say("Not resolved: %d. A row that still waits says why.", len(refusals)), http.StatusUnprocessableEntity
	}
	if len(form["chosen"]) == 0 {
		p.Problem, p.status = v.say("Tick at least one row."), http.StatusUnprocessableEntity
	}
	return p, err
}
