package chaos

import (
	"cmp"
	"encoding/json"
	"fmt"
	"net/http"
	"os"
	"os/exec"
	"strconv"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/sync/errgroup"

	"devolve/adapters/midaz"
	"devolve/adapters/remote"
	"devolve/adapters/sandbox"
	"devolve/adapters/sandbox/btgsim"
	"devolve/adapters/sandbox/testledger"
	"devolve/application"
	"devolve/cmd/internal/testbed"
	"devolve/domain/call"
	"devolve/domain/ledger"
	"devolve/domain/operation"
	"devolve/domain/pix"
	"devolve/domain/reconcile"
	"devolve/ports"
)

const (
	crashCustomers = 40
	crashPayments  = 400
	crashClients   = 32
	crashes        = 3
	// mostWaiting is how many of the refunds, and how many of the cash-ins, may be left to a person.
	mostWaiting = 7
)

// TestARealMidazCrashes kills the Midaz at MIDAZ_TEST_URL under load, and compares every balance with what BTG settled.
func TestARealMidazCrashes(t *testing.T) {
	needsLong(t)
	server, crash := testledger.FromEnvironment(), os.Getenv("MIDAZ_TEST_CRASH")
	if server.URL == "" || server.CRMURL == "" || crash == "" {
		t.Skip("it needs a real Midaz: set MIDAZ_TEST_URL, MIDAZ_TEST_CRM_URL and MIDAZ_TEST_CRASH, as docs/midaz.md says")
	}
	repair, err := time.ParseDuration(cmp.Or(os.Getenv("MIDAZ_TEST_REPAIR"), "61m"))
	require.NoError(t, err, "MIDAZ_TEST_REPAIR")
	b := newRealBank(t, server)

	received := make([]string, crashPayments)
	b.each(crashPayments, func(i int) { received[i] = b.receive(i, 100_00) })
	b.awaitRest(0, time.Minute)

	b.each(2*crashPayments, func(i int) {
		if i > 0 && i%(2*crashPayments/(crashes+1)) == 0 {
			b.crash(crash)
		}
		b.restarting.Lock() // No new request starts while Midaz is down, so that each crash meets calls under way.
		payment := i / 2
		b.restarting.Unlock()
		if i%2 == 0 {
			b.refund(payment, received[payment])
		} else {
			b.receive(payment, amountOf(payment))
		}
	})
	b.awaitRest(repair, repair+4*time.Minute)
	b.compareBalances(b.waiting())
}

// amountOf gives half of the customers the same amount every time, which leaves the least to tell their movements apart.
func amountOf(payment int) pix.Amount { return 10_00 + pix.Amount(payment%2*payment) }

// realBank is the service with a real Midaz, and a simulated BTG.
type realBank struct {
	*testbed.Testbed
	t          *testing.T
	api        testbed.Client
	midaz      *midaz.Client
	customers  []sandbox.Account
	restarting sync.Mutex

	mu sync.Mutex
	// settled has BTG's own sum for each customer's received Pix, and owners each Pix's customer.
	settled map[ledger.AccountID]pix.Amount
	owners  map[string]ledger.AccountID
}

func newRealBank(t *testing.T, server testledger.Midaz) *realBank {
	scratch := testledger.New(t, server)
	b := &realBank{t: t, settled: map[ledger.AccountID]pix.Amount{}, owners: map[string]ledger.AccountID{}}
	scratch.Open("@med-block", nil)
	scratch.Open("@pix-clearing", nil)
	for i := range crashCustomers {
		number := strconv.Itoa(100_000_001 + i)
		c := sandbox.Account{Alias: ledger.Alias("@customer-" + number), Branch: "0001", Number: number, Document: pix.NewCPF(number), Name: "Cliente"}
		c.ID = scratch.Open(c.Alias, nil)
		scratch.Link(scratch.AddHolder(c.Name, c.Document), c.ID, number)
		b.customers = append(b.customers, c)
	}
	var err error
	b.Testbed, err = testbed.Start(t.Context(), testbed.Options{Env: map[string]string{
		"MIDAZ_ONBOARDING_URL": server.URL, "MIDAZ_TRANSACTION_URL": server.URL, "PLUGIN_CRM_BASE_URL": server.CRMURL,
		"MIDAZ_CRM_VERSION": strconv.Itoa(server.CRMVersion), "MIDAZ_ORGANIZATION_ID": scratch.Organization, "MIDAZ_LEDGER_ID": scratch.ID,
		"PLUGIN_AUTH_ADDRESS": "", "MIDAZ_CLIENT_ID": "", "MIDAZ_CLIENT_SECRET": "",
		"MED_BLOCK_ALIAS": "@med-block", "MIDAZ_CLEARING_ALIAS": "@pix-clearing",
	}})
	require.NoError(t, err)
	t.Cleanup(func() { _ = b.Close() })
	b.api, err = testbed.Login(t.Context(), b.Info.API, b.Info.ClientID, b.Info.ClientSecret)
	require.NoError(t, err)
	config := midaz.Config{OnboardingURL: server.URL, TransactionURL: server.URL, Organization: scratch.Organization, Ledger: scratch.ID}
	b.midaz = midaz.New(config, remote.Options{Timeout: 10 * time.Second, Observe: func(string, string, call.Outcome, time.Duration) {}})
	return b
}

func (b *realBank) each(count int, do func(i int)) {
	var clients errgroup.Group
	clients.SetLimit(crashClients)
	for i := range count {
		clients.Go(func() error {
			do(i)
			return nil
		})
	}
	_ = clients.Wait()
}

func (b *realBank) crash(command string) {
	b.restarting.Lock()
	defer b.restarting.Unlock()
	assert.NoError(b.t, exec.Command("sh", "-c", command).Run(), "MIDAZ_TEST_CRASH")
	assert.Eventually(b.t, func() bool { return b.midaz.FindLedger(b.t.Context()) == nil }, 2*time.Minute, 100*time.Millisecond)
}

// receive has the payer try again until a Pix is accepted.
func (b *realBank) receive(payment int, amount pix.Amount) string {
	ctx, customer := b.t.Context(), b.customers[payment%crashCustomers]
	for range 300 {
		id, approval, err := b.BTG.Offer(btgsim.Incoming{Amount: amount, Payee: customer.Party()})
		assert.NoError(b.t, err)
		answer, _ := b.BTG.Ask(ctx, approval, 1) // With no answer, the payment is rejected.
		accepted := answer.Status == "ACCEPTED"
		_, _ = b.BTG.Deliver(ctx, b.BTG.Conclude(id, accepted), 1) // BTG goes on trying.
		if accepted {
			b.mu.Lock()
			defer b.mu.Unlock()
			b.settled[customer.ID] += amount
			b.owners[id] = customer.ID
			return id
		}
		time.Sleep(300 * time.Millisecond)
	}
	b.t.Errorf("Pix %d was never accepted", payment)
	return ""
}

func (b *realBank) refund(payment int, of string) {
	client := b.api.With("X-Account-Id", string(b.customers[payment%crashCustomers].ID)).With("X-Reason", "MD06")
	_, err := client.Expect(b.t.Context(), http.StatusCreated, http.MethodPost, "/v1/transfers/"+of+"/refunds", testbed.JSON{"amount": amountOf(payment)})
	assert.NoError(b.t, err)
}

var moneyKinds = []operation.Kind{operation.CashIn, operation.Refund, operation.ClearingBatch}

// awaitRest waits until no money is on its way, or for the longest, after which whatever still is must ask for attention.
func (b *realBank) awaitRest(least, longest time.Duration) {
	start := time.Now()
	for time.Since(start) < longest {
		time.Sleep(time.Second)
		if time.Since(start) >= least && len(b.unfinished()) == 0 {
			break
		}
	}
	b.t.Logf("%d operations are unfinished after %s", len(b.unfinished()), time.Since(start).Round(time.Second))
}

func (b *realBank) unfinished() []operation.Operation {
	active, err := b.App.Search(b.t.Context(), ports.Query{Kinds: moneyKinds, Active: true})
	require.NoError(b.t, err)
	return active
}

// waiting sums, for each customer, the amounts that are left to a person.
func (b *realBank) waiting() map[ledger.AccountID]pix.Amount {
	doubts, err := b.App.Doubts(b.t.Context(), 2*crashPayments)
	require.NoError(b.t, err)
	amounts, counts := map[ledger.AccountID]pix.Amount{}, map[operation.Kind]int{}
	for _, d := range doubts {
		head, summary := d.Operation.Head(), d.Operation.Summary()
		b.t.Logf("%s %s waits, %s: %s (%v)", head.Kind, head.ID, d.Reason, head.Flags[0].Detail, d.Evidence.Detail)
		amounts[summary.Account] += summary.Amount
		counts[head.Kind]++
	}
	b.t.Logf("left to a person: %d of %d refunds, %d of %d cash-ins, %d clearing batches",
		counts[operation.Refund], crashPayments, counts[operation.CashIn], crashPayments, counts[operation.ClearingBatch])
	assert.LessOrEqual(b.t, max(counts[operation.Refund], counts[operation.CashIn]), mostWaiting)
	for _, op := range b.unfinished() {
		assert.NotEmpty(b.t, op.Head().Flags, "%s %s neither ends nor asks for attention: %s", op.Head().Kind, op.Head().ID, op.Head().Failure.Cause)
	}
	return amounts
}

// compareBalances takes nothing from our records but the amounts that wait for a person, by which an account may be off.
func (b *realBank) compareBalances(waiting map[ledger.AccountID]pix.Amount) {
	var paid int
	for _, message := range b.BTG.Messages("") {
		if message.Status == "CONFIRMED" {
			b.settled[b.owners[message.Pix]] -= centavos(json.Number(message.Amount))
			paid++
		}
	}
	var exact int
	for _, c := range b.customers {
		live, err := b.midaz.Standing(b.t.Context(), c.Alias)
		require.NoError(b.t, err)
		available, onHold := pix.Amount(live.Position.Available), pix.Amount(live.Position.OnHold)
		if available == b.settled[c.ID] && onHold == 0 {
			exact++
		}
		message := fmt.Sprintf("%s has %s and %s on hold, and BTG settled %s", c.Alias, available, onHold, b.settled[c.ID])
		assert.True(b.t, b.settled[c.ID]-waiting[c.ID] <= available && available <= b.settled[c.ID], message)
		assert.True(b.t, 0 <= onHold && onHold <= waiting[c.ID], message)
	}
	b.t.Logf("BTG paid %d refunds; %d of %d accounts agree to the centavo, and the others within what waits", paid, exact, crashCustomers)
	b.reconciles()
}

// reconciles must get through the day, and may find an operation to differ only if that already asks for attention.
func (b *realBank) reconciles() {
	tally := reconcile.Tally{}
	require.NoError(b.t, b.App.Audit(b.t.Context(), application.AuditOrder{Progress: func(int, int) {}, Report: func(f application.Finding) error {
		tally[f.Verdict]++
		if f.Verdict == reconcile.Differs || f.Verdict == reconcile.Unchecked {
			b.t.Logf("reconcile: %s: %s", f.Verdict, f.Detail)
		}
		if f.Verdict == reconcile.Differs && f.Operation.Head().Kind != operation.Discrepancy {
			assert.NotEmpty(b.t, f.Operation.Head().Flags, f.Detail)
		}
		return nil
	}}))
	b.t.Logf("reconcile: %s", tally)
}
