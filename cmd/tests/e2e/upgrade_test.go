package e2e

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/lib/pq"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"

	"devolve/adapters/sandbox/btgsim"
	"devolve/adapters/sandbox/stores"
	"devolve/cmd/internal/service"
	"devolve/cmd/internal/testbed"
	"devolve/domain/operation"
)

// TestUpgradeFromEachRelease has a release, in its own sandbox, store work of every kind. Today's binary must take it over.
func TestUpgradeFromEachRelease(t *testing.T) {
	t.Parallel()
	for release := range strings.FieldsSeq(readProject(t, ".releases")) {
		t.Run(release, func(t *testing.T) {
			u := startUpgrade(t, release)
			u.storeFinishedWork()
			u.storeUnfinishedWork()
			u.takeOver()
			u.showsEverythingWhole()
			u.replaysOldKeys()
			u.finishesTheWork()
			u.keepsTheReleaseFromDamagingRows()
		})
	}
}

// firstRelease could not pay a later hop, and had no fraud markers.
const firstRelease = "36d35dc"

type upgrade struct {
	*world
	// release is the binary that was built from commit.
	commit, release string
	// serving is the copy that BTG and the clients call, and bystander a copy of the release that is never replaced.
	serving   *stores.Process
	bystander string

	shown     []string
	before    map[string]string
	replays   []func()
	finishing []func()
}

func git(args ...string) *exec.Cmd {
	return exec.Command("git", append([]string{"-C", "../../.."}, args...)...)
}

// sourceOf unpacks a commit at the same path in every run, since Go's build cache is keyed by it.
func sourceOf(t *testing.T, commit string) string {
	cache, err := os.UserCacheDir()
	require.NoError(t, err)
	source, archive := filepath.Join(cache, "devolve-releases", commit), filepath.Join(t.TempDir(), "release.tar")
	require.NoError(t, os.MkdirAll(source, 0o700))
	require.NoError(t, git("archive", "--output", archive, commit).Run())
	require.NoError(t, exec.Command("tar", "-xf", archive, "-C", source).Run())
	return source
}

func startUpgrade(t *testing.T, commit string) *upgrade {
	if git("cat-file", "-e", commit+"^{commit}").Run() != nil {
		t.Skipf("this checkout has no history, and so not the release %s", commit)
	}
	edited, err := git("diff", "--name-only", "--diff-filter=MDR", commit, "--", "migrations/*.sql").Output()
	require.NoError(t, err)
	require.Empty(t, string(edited), "a released migration must not change")

	u := &upgrade{commit: commit, release: build(sourceOf(t, commit), "devolve-"+commit), before: map[string]string{}}
	binary() // Built now, so that no lease or initiation runs out while it is.

	_, info := startSandbox(t, u.release, map[string]string{"DATABASE_URL": newDatabase(t)}, "--no-serve")
	info.Env["REMOTE_TIMEOUT"], info.Env["DATABASE_MAX_CONNECTIONS"] = "3s", "8"
	info.Env["MED_REFUND_STEP_DEADLINE"] = "1s" // These servers keep real time.
	u.world = &world{t: t, Testbed: &testbed.Testbed{Info: info}}
	t.Cleanup(func() { assert.NoError(t, u.Close()) })
	u.makeCallers()
	u.replace(u.release, service.All)
	u.login() // This token, and those made below, are used to the end.
	return u
}

func (u *upgrade) replace(program string, part service.Part) {
	if u.serving != nil {
		u.serving.Stop(syscall.SIGKILL)
	}
	var err error
	u.serving, err = u.Spawn(u.t.Context(), program, nil, "--only", string(part))
	require.NoError(u.t, err)
}

// keyed makes a request that today's binary must later answer as the release did.
func (u *upgrade) keyed(client caller, method, path string, given body) reply {
	client = client.with("X-Idempotency", fmt.Sprint("key ", len(u.replays)))
	first := client.try(method, path, given)
	require.Less(u.t, first.Status, 300, first.Raw)
	u.replays = append(u.replays, func() {
		again := client.expect(first.Status, method, path, given)
		keeps(u.t, path, first.Result, again.Result)
		assert.NotEqual(u.t, "false", again.Header.Get("X-Idempotency-Replayed"), path)
	})
	return first
}

func (u *upgrade) storeFinishedWork() {
	c, friend := u.customer(body{"fee": "1.00", "balance": "50.00"}), u.customer(nil)
	own := c.own().with("X-Reason", "MD06")
	u.keyed(own, post, "/v1/webhooks", body{"url": u.Info.Control + "/receiver/own"})
	u.keyed(c.api, post, "/v1/dict/entries", body{"key": "loja@devolve.example"})
	own.ok(put, "/api/v2/webhook/"+c.Text("pixKey"), body{"webhookUrl": u.Info.Control + "/receiver/callback"})

	p := c.receive("100.00", body{"txid": "ORDER1"})
	made := u.keyed(own, post, p.path()+"/refunds", body{"amount": "10.00", "description": "ação", "metadata": body{"order": 7}})
	u.api.await("/v1/refunds/"+made.Text("id"), "status", "COMPLETED")
	c.api.expect(201, put, p.devolucao("/api/v2", "D1"), body{"valor": "5.00"})
	c.api.await(p.devolucao("/api/v2", "D1"), "status", "DEVOLVIDO")
	u.keyed(c.api, put, p.devolucao("/api/v2", "D1"), body{"valor": "5.00"})
	u.btg("reject")
	p.refund("1.00").becomes("FAILED")
	u.btg("confirm")

	initiation := u.keyed(own, post, "/v1/transfers/cashout/initiate", body{"type": "KEY", "key": u.control.ok(post, "/btg/keys", nil).Text("key")})
	paid := u.keyed(own, post, "/v1/transfers/cashout/process", body{"initiationId": initiation.Text("id"), "amount": "20.00"})
	u.api.await("/v1/transfers/"+paid.Text("id"), "status", "COMPLETED")
	u.keyed(u.api, post, "/pix/refund_request", controlled(body{"pix_transfer_key": paid.Text("id"), "refund_request_type": "operational_flaw"}))
	c.payKey(friend.Text("pixKey"), "3.00").becomes("COMPLETED")
	u.api.await("/v1/reports", "items.0.status", "CONFIRMED")

	cleared := c.receive("7.00").reported(nil)
	u.blocks("7.00")
	u.keyed(u.api, patch, cleared.path(), controlled(body{"infraction_report_status": "closed", "analysis_result": "disagreed"}))
	u.blocks("0.00")

	stray := []byte(`{"entity": "Unheard of"}`)
	u.tell(btgsim.New(btgsim.Config{WebhookSecret: u.Info.Env["BTG_WEBHOOK_SECRET"]}).Sign(stray))
	u.shown = append(u.shown, "/v1/transfers?limit=100", "/v1/refunds?limit=100", "/v1/reports", "/v1/webhooks", "/v1/dict/entries",
		"/pix/infraction_reports", "/pix/refund_requests", "/v1/accounts/"+c.id+"/fee", "/v1/webhook-deliveries?resource_id="+p.id)
}

func (u *upgrade) later(finish func()) { u.finishing = append(u.finishing, finish) }

func (u *upgrade) storeUnfinishedWork() {
	c, friend := u.customer(body{"balance": "100.00"}), u.customer(nil)
	p, fraud := c.receive("100.00"), u.pixOf100()
	u.later(func() { // It runs last.
		c.holds("158.00", "0.00")
		friend.holds("14.00", "0.00")
	})

	report := fraud.reported(nil)
	u.blocks("100.00")
	require.Equal(u.t, 200, report.move("closed", agreed).Status)
	request := fraud.demanded("fraud", nil)
	u.later(func() {
		require.Equal(u.t, 200, request.move("closed", accepted).Status)
		has(u.t, request.becomes("closed"), "refunded_amount", "100")
		u.blocks("0.00")
		if u.commit == firstRelease { // A report that was agreed under it makes no marker.
			has(u.t, u.api.ok(get, markers, nil), "items.#", "0")
		}
	})

	u.storeCasesThatWaited()

	collection := u.keyed(friend.api, post, "/v1/collections", body{"key": friend.Text("pixKey"), "amount": "4.00"})
	initiation := c.initiate(body{"type": "QR_CODE", "emv": collection.Text("emv")})
	u.shown = append(u.shown, "/v1/collections/"+collection.Text("id"))
	u.later(func() {
		c.process(initiation, nil).becomes("COMPLETED")
		u.api.await("/v1/collections/"+collection.Text("id"), "status", "COMPLETED")
	})

	u.btg("hold")
	heldRefund, heldCashout := p.refund("10.00"), c.payOtherBank("20.00")
	c.payKey(friend.Text("pixKey"), "1.00").becomes("COMPLETED")
	u.api.await("/v1/reports", "items.0.status", "PROCESSING")
	heldReport := u.api.ok(get, "/v1/reports", nil).Text("items.0.id")
	eventually(u.t, 2, func() int {
		return len(u.control.ok(get, "/btg/messages", nil).Get(`items.#(status=="PROCESSING")#|#(kind!="trck.002")#`).Array())
	})
	u.btg("confirm")
	u.later(func() {
		u.resolve(heldRefund.returnID, body{"status": "CONFIRMED"})
		u.resolve(heldCashout.e2e, body{"status": "CONFIRMED"})
		u.resolve(heldReport+"-0", body{"status": "CONFIRMED"})
		heldRefund.becomes("COMPLETED")
		heldCashout.becomes("COMPLETED")
		u.api.await("/v1/reports/"+heldReport, "status", "CONFIRMED")
	})

	// From here on no worker runs: a hold whose answer was lost, a Pix to credit, and a webhook to send.
	u.replace(u.release, service.API)
	u.midaz(body{"fault": "loseAnswer", "on": "create", "times": 1})
	inDoubt := u.keyed(c.api.with("X-Reason", "MD06"), post, p.path()+"/refunds", body{"amount": "7.00"})
	has(u.t, inDoubt, "status", "PENDING")
	settled := u.control.ok(post, "/cashins", body{"accountId": friend.id, "amount": "9.00"})
	has(u.t, settled, "status", "PROCESSING")
	unsent := u.api.ok(get, "/v1/webhook-deliveries?resource_id="+p.id, nil).Text("items.0.id")
	u.api.expect(202, post, "/v1/webhook-deliveries/"+unsent+"/resend", nil)
	u.later(func() {
		u.api.await("/v1/refunds/"+inDoubt.Text("id"), "status", "COMPLETED")
		u.api.await("/v1/transfers/"+settled.Text("transferId"), "status", "COMPLETED")
		u.api.await("/v1/webhook-deliveries?resource_id="+p.id, "items.0.status", "DELIVERED")
	})
}

// storeCasesThatWaited has two that the first release could not end: a later hop, and an in-house claim that no request follows.
func (u *upgrade) storeCasesThatWaited() {
	hop, suspect := u.pixOf100(), u.customer(nil)
	traced := hop.demanded("fraud", body{"traced": true})
	inHouse := u.customer(body{"balance": "30.00"}).payKey(suspect.Text("pixKey"), "30.00")
	inHouse.becomes("COMPLETED")
	require.Equal(u.t, 200, u.opened(inHouse.tryReport(nil)).move("closed", agreed).Status)
	u.blocks("230.00")
	u.api.await("/v1/reports?status=CONFIRMED", "total", "2")
	u.later(func() {
		suspect.holds("30.00", "0.00")
		refused(u.t, hop.tryRefund("MD06", body{"amount": "1.00"}), 422, "INSUFFICIENT_FUNDS")
		if u.commit != firstRelease {
			require.Equal(u.t, 200, traced.move("closed", accepted).Status)
			has(u.t, traced.becomes("closed"), "refunded_amount", "100")
			return
		}
		refused(u.t, traced.move("closed", accepted), 409, "ILLEGAL_STATUS_CHANGE") // It may have been paid by hand.
		assert.Contains(u.t, u.operator.ok(get, "/admin/operations/"+traced.id, nil).Raw, operation.CaseNeedsTransfer)
		require.Equal(u.t, 200, traced.move("closed", rejected).Status)
		hop.holds("100.00", "0.00")
	})
}

// takeOver migrates under a running release, as an upgrade does.
func (u *upgrade) takeOver() {
	address := freeAddress(u.t)
	_, err := u.Spawn(u.t.Context(), u.release, map[string]string{"SERVER_ADDRESS": address}, "--only", "api")
	require.NoError(u.t, err)
	u.bystander = "http://" + address
	released := u.api // It prepares its statements now, and the migration must not break them.
	released.URL = u.bystander
	released.expect(201, post, "/v1/webhooks", body{"url": u.Info.Control + "/receiver/bystander"})
	for _, path := range u.shown {
		u.before[path] = released.ok(get, path, nil).Raw
	}

	_, errs := run(u.t, 1, u.Info.Env, "serve")
	assert.Contains(u.t, errs, "devolve migrate")
	run(u.t, 0, u.Info.Env, "migrate")
	u.replace(binary(), service.API)
}

func (u *upgrade) showsEverythingWhole() {
	for path, before := range u.before {
		keeps(u.t, path, gjson.Parse(before), u.api.ok(get, path, nil).Result)
	}
	var ids, kinds pq.StringArray
	require.NoError(u.t, u.sql().QueryRow("SELECT array_agg(id), array_agg(DISTINCT kind) FROM operations").Scan(&ids, &kinds))
	assert.Subset(u.t, kinds, strings.Fields(
		"cashin cashout refund initiation collection report infraction_report refund_request block delivery stray_event reconciliation"))
	for _, id := range ids {
		assert.NotContains(u.t, u.operator.ok(get, "/admin/operations/"+id, nil).Raw, operation.RecordUnreadable)
	}
}

// masked has what the release showed of the account behind a key, which was a wrong result.
var masked = regexp.MustCompile(`/cashout/\w+ destination (account (branch|number|type)|owner document)$`)

// keeps allows today's answer more fields than the release's, and nothing else.
func keeps(t *testing.T, where string, before, now gjson.Result) {
	t.Helper()
	switch {
	case masked.MatchString(where):
		assert.Equal(t, before.Type, now.Type, where)
	case before.IsObject():
		for name, value := range before.Map() {
			keeps(t, where+" "+name, value, now.Get(gjson.Escape(name)))
		}
	case before.IsArray() && assert.Len(t, now.Array(), len(before.Array()), where):
		for i, item := range before.Array() {
			keeps(t, fmt.Sprint(where, " ", i), item, now.Array()[i])
		}
	default:
		assert.Equal(t, before.Raw, now.Raw, where)
	}
}

func (u *upgrade) replaysOldKeys() {
	for _, replay := range u.replays {
		replay()
	}
}

func (u *upgrade) finishesTheWork() {
	u.replace(binary(), service.All)
	for _, finish := range slices.Backward(u.finishing) {
		finish()
	}
	out, _ := command(u.Info.Env, "reconcile", "--format", "json").Output()
	require.Positive(u.t, gjson.GetBytes(out, "agrees").Int(), string(out))
	for _, finding := range gjson.GetBytes(out, "findings").Array() { // The release's simulator cannot list an account's operations by date.
		assert.Regexp(u.t, `^chain of balances of .*\(list operations\) answered 400$`, finding.Get("detail").String())
	}
}

func (u *upgrade) keepsTheReleaseFromDamagingRows() {
	p := u.pixOf100()
	old := p
	old.api.URL = u.bystander
	old.refund("1.00").becomes("COMPLETED") // A row that today's binary saved is the release's to save too, while its format is the same.

	callback := "/api/v2/webhook/" + p.Text("pixKey")
	p.api.ok(put, callback, body{"webhookUrl": u.Info.Control + "/receiver/today"})
	if u.commit == firstRelease { // Endpoints have had a new format since.
		assert.GreaterOrEqual(u.t, old.api.try(put, callback, body{"webhookUrl": u.Info.Control + "/receiver/release"}).Status, 500)
	}
	has(u.t, p.api.ok(get, callback, nil), "webhookUrl", u.Info.Control+"/receiver/today")

	u.exec(`UPDATE operations SET format = 99, state = (state::jsonb || '{"fromALaterVersion": true}')::json WHERE id = $1`, p.id)
	assert.GreaterOrEqual(u.t, old.tryRefund("MD06", body{"amount": "1.00"}).Status, 500)
	refused(u.t, p.tryRefund("MD06", body{"amount": "1.00"}), 503, "SERVICE_UNAVAILABLE")
	var kept bool
	require.NoError(u.t, u.sql().QueryRow("SELECT state->>'fromALaterVersion' IS NOT NULL FROM operations WHERE id = $1", p.id).Scan(&kept))
	assert.True(u.t, kept)
	p.holds("99.00", "0.00")
}
