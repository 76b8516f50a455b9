package e2e

import (
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"devolve/adapters/sandbox"
	"devolve/cmd/internal/service"
	"devolve/cmd/internal/testbed"
	"devolve/domain/operation"
	"devolve/domain/pix"
	"devolve/ports"
)

const external = "@external/BRL"

// inMidaz calls the simulated Midaz as someone else in the institution would. book is the ledger's path.
func (w *world) inMidaz() (midaz caller, book string) {
	midaz = caller{t: w.t, unchecked: true, Client: testbed.Client{URL: w.MidazServer.URL()}}
	token := midaz.ok(post, "/v1/login/oauth/access_token", body{"grantType": "client_credentials", "clientSecret": w.Info.Env["MIDAZ_CLIENT_SECRET"]})
	return midaz.with("Authorization", "Bearer "+token.Text("accessToken")).with("X-Organization-Id", w.Book.Organization),
		"/v1/organizations/" + w.Book.Organization + "/ledgers/" + w.Book.ID
}

func (w *world) clears() {
	w.t.Helper()
	w.idle()
	require.NoError(w.t, w.App.KeepHouse(w.t.Context()))
	w.holds(sandbox.ClearingAlias, "0.00", "0.00")
}

// endDays has those days pass, and the daily runs that are then due finish.
func (w *world) endDays(days int) {
	w.t.Helper()
	w.idle()
	w.Clock.Advance(pix.StartOfDay(w.Clock.Now(), days).Sub(w.Clock.Now()) + time.Hour)
	require.NoError(w.t, w.App.KeepHouse(w.t.Context()))
	for range 4 { // A pooled balance is read three times.
		w.advance("2s")
	}
	w.idle()
}

// differences has the text of each RECONCILIATION_DIFFERS flag, by the operation that carries it.
func (w *world) differences() map[string]string {
	flagged, err := w.App.Search(w.t.Context(), ports.Query{Flagged: true})
	require.NoError(w.t, err)
	found := map[string]string{}
	for _, op := range flagged {
		for _, flag := range op.Head().Flags {
			if flag.Reason == operation.ReconciliationDiffers {
				found[string(op.Head().ID)] = flag.Detail
			}
		}
	}
	return found
}

func (w *world) flagsThat(texts ...string) {
	w.t.Helper()
	for _, text := range texts {
		eventually(w.t, text, func() string {
			if all := fmt.Sprint(w.differences()); !strings.Contains(all, text) {
				return all
			}
			return text
		})
	}
}

func saved(t *testing.T, text string) string {
	path := filepath.Join(t.TempDir(), "file.csv")
	require.NoError(t, os.WriteFile(path, []byte(text), 0o600))
	return path
}

func TestACancelledHoldLeavesTheOutsideAlone(t *testing.T) {
	w := newWorld(t)
	p := w.pixOf100()
	p.refund("30.00").becomes("COMPLETED")
	w.btg("reject")
	p.refund("10.00").becomes("FAILED")
	w.control.ok(put, "/midaz/behaviour", body{"fault": "loseAnswer", "on": "create", "times": 1})
	var copies sync.WaitGroup
	for range 4 {
		copies.Go(func() { assert.NoError(t, w.App.KeepHouse(t.Context())) })
	}
	copies.Wait()
	w.clears()
	w.holds(external, "70.00", "0.00")
	p.holds("70.00", "0.00")
	run(t, 0, w.Info.Env, "reconcile")
}

func TestHoldsFromBeforeTheClearingAccountFinishAsTheyBegan(t *testing.T) {
	t.Parallel()
	w := startWorld(t, testbed.Options{NoServe: true})
	without, err := w.Spawn(t.Context(), binary(), map[string]string{"MIDAZ_CLEARING_ALIAS": ""})
	require.NoError(t, err)
	w.login()
	p := w.pixOf100()
	paid, rejected := p.stuckRefund("30.00"), p.stuckRefund("10.00")
	without.Stop(syscall.SIGTERM)
	_, err = w.Serve(service.All)
	require.NoError(t, err)

	w.resolve(paid.returnID, body{"status": "CONFIRMED"})
	paid.becomes("COMPLETED")
	w.holds(external, "70.00", "0.00")
	w.resolve(rejected.returnID, body{"status": "ERROR"})
	rejected.becomes("FAILED")
	p.refund("5.00").becomes("COMPLETED")
	w.clears()
	p.holds("65.00", "0.00")
	w.holds(external, "55.00", "0.00") // Midaz lowered it at the cancel.
	out, _ := run(t, 1, w.Info.Env, "reconcile")
	assert.Contains(t, out, "Midaz changed @external/BRL by -10.00 available")
}

// strands30InClearing completes a refund whose batch will meet that fault.
func (w *world) strands30InClearing(fault string) {
	w.t.Helper()
	r := w.pixOf100().stuckRefund("30.00")
	w.control.ok(put, "/midaz/behaviour", body{"fault": fault, "on": "create"})
	w.resolve(r.returnID, body{"status": "CONFIRMED"})
	r.becomes("COMPLETED")
}

func TestARefusedBatchAsksForAttention(t *testing.T) {
	w := newWorld(t)
	w.strands30InClearing("refuse")
	require.NoError(t, w.App.KeepHouse(t.Context()))
	batches, err := w.App.Search(t.Context(), ports.Query{Kinds: []operation.Kind{operation.ClearingBatch}})
	require.NoError(t, err)
	require.Len(t, batches, 1)
	batch := string(batches[0].Head().ID)
	w.asksAttention(batch, operation.ClearingRefused)
	assert.Contains(t, w.operator.ok(get, "/admin/operations/"+batch, nil).Raw, "code 0024, from @pix-clearing")
	w.control.ok(post, "/accounts/"+sandbox.ClearingAlias+"/spend", body{"amount": "15.00"})
	w.endDays(1)
	w.flagsThat("@pix-clearing holds 15.00 in Midaz, and what we keep there adds up to 30.00")
	w.control.ok(post, "/accounts/"+sandbox.ClearingAlias+"/deposit", body{"amount": "15.00"})
	w.midaz(body{"fault": "none"})
	w.advance("10m")
	w.asksAttention(batch)
	w.holds(external, "70.00", "0.00")
}

func TestABatchUnderWayHidesNoDifference(t *testing.T) {
	w := newWorld(t)
	w.strands30InClearing("fail")
	w.control.ok(post, "/accounts/"+sandbox.ClearingAlias+"/spend", body{"amount": "15.00"})
	w.endDays(1) // The batch is in doubt, so for now anything from 0.00 to 30.00 fits.
	w.midaz(body{"fault": "refuse", "on": "create"})
	w.advance("10m")
	w.flagsThat("@pix-clearing holds 15.00 in Midaz, and what we keep there adds up to 30.00")
}

func TestALedgerThatValidatesRoutes(t *testing.T) {
	t.Parallel()
	w := startWorld(t, testbed.Options{NoServe: true})
	midaz, book := w.inMidaz()
	midaz.ok(patch, book+"/settings", body{"accounting": body{"validateRoutes": true}})
	out, _ := run(t, 1, w.Info.Env, "check")
	assert.Regexp(t, "failed +Midaz: routes fit.*MIDAZ_ROUTE_ID", out)
	for setting, path := range map[string]string{"MIDAZ_ROUTE_ID": "/transaction-routes", "MIDAZ_SOURCE_ROUTE_ID": "/operation-routes", "MIDAZ_DESTINATION_ROUTE_ID": "/operation-routes"} {
		w.Info.Env[setting] = midaz.expect(201, post, book+path, body{}).Text("id")
	}
	w.serve(w.Info.Env["SERVER_ADDRESS"], service.All)
	w.login()
	p := w.customer(body{"fee": "1.00"}).receive("100.00")
	w.btg("reject")
	p.refund("100.00").becomes("FAILED")
	w.btg("confirm")
	p.refund("100.00").becomes("COMPLETED")
	w.clears()
	w.holds(external, "0.00", "0.00")
	run(t, 0, w.Info.Env, "reconcile")
}

func TestAMovementThatMidazAppliesTwiceIsFlagged(t *testing.T) {
	w := newWorld(t)
	p := w.pixOf100()
	w.midaz(body{"fault": "applyTwice", "times": 1})
	p.receive("10.00")
	p.holds("120.00", "0.00")
	gap := "Midaz changed " + p.alias + " by 10.00 available"
	out, _ := run(t, 1, w.Info.Env, "reconcile")
	assert.Contains(t, out, gap)

	w.endDays(1)
	w.flagsThat(gap, "Midaz changed @external/BRL by 10.00 available")
	for id := range w.differences() {
		assert.Contains(t, w.operator.ok(get, "/admin/operations/"+id, nil).Raw, "by 10.00 available")
		w.mustAct(id, "resolve", url.Values{"reason": {"RECONCILIATION_DIFFERS"}, "decision": {string(operation.Noted)}, "note": {"booked"}})
	}
	run(t, 0, w.Info.Env, "reconcile")
	p.receive("1.00")
	w.endDays(1)
	assert.Empty(t, w.differences())
}

func TestAMovementThatMidazForgetsIsFlaggedWithinAMinute(t *testing.T) {
	w := newWorld(t)
	p := w.pixOf100()
	w.midaz(body{"fault": "forget", "on": "create", "times": 1})
	r := p.refund("7.00")
	for range 3 {
		w.advance("15s")
	}
	w.asksAttention(r.id, operation.PostingUnknown)
	assert.Contains(t, w.head(r.id).Flags[0].Detail, p.alias+" changed by -7.00 available and 7.00 on hold")
	p.holds("93.00", "7.00") // It was not sent again.
}

func TestASearchThatKeepsFailingAsksForAttention(t *testing.T) {
	w := newWorld(t)
	p := w.pixOf100()
	w.midaz(body{"fault": "crash", "on": "create", "times": 1})
	r := p.refund("7.00")
	for range 3 {
		w.fails(r.id)
		w.advance("2m")
	}
	w.asksAttention(r.id, operation.PostingUnknown)
	assert.NotContains(t, w.operator.ok(get, "/admin/operations/"+r.id, nil).Raw, "has not moved")
	w.advance("31m")
	r.becomes("COMPLETED")
	p.holds("93.00", "0.00")
}

func TestWhatOnlyTheLedgerKnowsIsFlagged(t *testing.T) {
	w := newWorld(t)
	p := w.pixOf100()
	p.reported(body{"amount": "40.00"})
	w.blocks("40.00")
	run(t, 0, w.Info.Env, "reconcile")
	midaz, book := w.inMidaz()
	key, side := uuid.NewString(), func(alias string) []body {
		return []body{{"accountAlias": alias, "amount": body{"asset": "BRL", "value": "3.00"}}}
	}
	midaz.expect(201, post, book+"/transactions/json", body{"metadata": body{"devolveKey": key}, "send": body{
		"asset": "BRL", "value": "3.00", "source": body{"from": side(sandbox.BlockAlias)}, "distribute": body{"to": side(sandbox.ClearingAlias)},
	}})
	w.endDays(1)
	w.flagsThat("under the key "+key+", which we do not know", "@med-block holds 37.00 in Midaz, and what we keep there adds up to 40.00", "@pix-clearing holds 3.00")
	assert.Len(t, w.differences(), 3)
}

func TestAMissedDayIsCaughtUpAndAnAcceptedDifferenceStaysAccepted(t *testing.T) {
	w := newWorld(t)
	require.NoError(t, w.App.KeepHouse(t.Context()))
	r := w.pixOf100().refund("1.00")
	r.becomes("COMPLETED")
	w.resolve(r.returnID, body{"status": "ERROR", "notify": false})
	w.endDays(3)
	w.asksAttention(r.id, operation.ReconciliationDiffers)
	w.mustAct(r.id, "resolve", url.Values{"reason": {"RECONCILIATION_DIFFERS"}, "decision": {string(operation.Noted)}, "note": {"booked"}})
	w.endDays(1)
	w.asksAttention(r.id)
}

func TestTheStatementIsComparedBothWays(t *testing.T) {
	w := newWorld(t)
	p := w.customer(nil).receive("1234.56")
	lacking, other := p.refund("1.00"), p.refund("2.00")
	lacking.becomes("COMPLETED")
	other.becomes("COMPLETED")
	run(t, 0, w.Info.Env, "reconcile", "--statement", saved(t, w.control.ok(get, "/btg/statement", nil).Raw))

	const stranger = "E99999004202612201730a1B2c3D4e5F"
	out, _ := run(t, 1, w.Info.Env, "reconcile", "--statement", saved(t, "Extrato de dezembro\r\n\r\nDirection;Amount;End To End ID\r\n"+
		"IN;1.234,56;"+p.e2e+"\r\nout;-2,50;"+other.returnID+"\r\nin;9,00;"+stranger+"\r\n"))
	assert.Equal(t, 3, strings.Count(out, "differs"), out)
	for _, text := range []string{"lacks " + lacking.returnID, other.returnID + " as 2.50 out, and we have 2.00 out", stranger + ", 9.00 in, which we do not know"} {
		assert.Contains(t, out, text)
	}
	_, errs := run(t, 2, w.Info.Env, "reconcile", "--statement", saved(t, "end_to_end_id,amount,direction\n"+p.e2e+",1.234,in\n"))
	assert.Contains(t, errs, `line 2, column amount: "1.234" is ambiguous`)
}

func TestARefundPaidAfterItsReleaseDiffersOnceAtMost(t *testing.T) {
	w := newWorld(t)
	p := w.pixOf100()
	r := p.lostRefund("30.00")
	w.advance("11m")
	require.Equal(t, 200, r.unblock(body{"allowNotFoundUnblock": true}).Status)
	w.resolve(r.returnID, body{"status": "CONFIRMED"})
	w.asksAttention(r.id, operation.PaidAfterRelease)
	p.spend("30.00")
	w.mustAct(r.id, "resolve", url.Values{"reason": {string(operation.PaidAfterRelease)}, "decision": {string(operation.Noted)}, "note": {"booked"}})
	w.endDays(2)
	assert.Empty(t, w.differences())
}
