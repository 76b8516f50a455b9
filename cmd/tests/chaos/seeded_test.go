package chaos

import (
	"cmp"
	"context"
	"errors"
	"flag"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"devolve/adapters/sandbox"
	"devolve/adapters/sandbox/btgsim"
	"devolve/adapters/sandbox/stores"
	"devolve/application"
	"devolve/cmd/internal/testbed"
	"devolve/domain/fault"
	"devolve/domain/legacy"
	"devolve/domain/operation"
	"devolve/domain/pix"
	"devolve/ports"
)

var (
	oneSeed = flag.Uint64("seed", 0, "run only this seed")
	skipped = flag.Uint64("after", 0, "start after this seed, to go on from an earlier run")
	wanted  = flag.Int("operations", 20_000, "with -long, run seeds until they have made this many operations")
)

// TestSeededFaults drives a random mix of every operation through the real application, adapters and PostgreSQL.
// One goroutine makes every choice, and races happen by running other work inside a call, so a seed repeats its run.
func TestSeededFaults(t *testing.T) {
	const seedsAtOnce = 3
	moves := 350
	if *long {
		moves = 2200
	}
	cluster, err := stores.StartPostgres(t.Context(), "fsync=off")
	require.NoError(t, err)
	defer cluster.Close()

	var mu sync.Mutex
	seeds, operations, faults, attention := uint64(0), 0, map[string]int{}, map[operation.Reason]int{}
	made := map[string]int{}
	nextSeed := func() (seed uint64, more bool) {
		mu.Lock()
		defer mu.Unlock()
		if *oneSeed != 0 && seeds > 0 || seeds >= seedsAtOnce && (!*long || operations >= *wanted || t.Failed()) {
			return 0, false
		}
		seeds++
		return cmp.Or(*oneSeed, *skipped+seeds), true
	}
	play := func(t *testing.T, seed uint64) {
		defer func() {
			if t.Failed() {
				t.Logf("to repeat: go test ./cmd/tests/chaos -run Seeded -long=%t -seed %d", *long, seed)
			}
		}()
		r := newRun(t, cluster, seed)
		a := r.play(moves)
		mu.Lock()
		defer mu.Unlock()
		operations += a.operations()
		t.Logf("%d operations", a.operations())
		a.countMED(made)
		for _, s := range a.payouts() {
			if s.Unbooked {
				made["Pix sent back, "+string(s.Status)]++
			}
		}
		for name, count := range r.struck {
			faults[name] += count
		}
		for reason, count := range a.attention() {
			attention[reason] += count
		}
	}
	var players sync.WaitGroup
	for range seedsAtOnce {
		players.Go(func() {
			for seed, more := nextSeed(); more; seed, more = nextSeed() {
				if !t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) { play(t, seed) }) {
					return
				}
			}
		})
	}
	players.Wait()
	t.Logf("%d operations from %d seeds; faults: %v", operations, seeds, faults)
	t.Logf("among them: %v", made)
	t.Logf("asking for attention when the faults stopped: %v", attention)
}

type run struct {
	*testbed.Testbed
	*witness
	t      *testing.T
	ctx    context.Context
	random *rand.Rand
	store  ports.Store
	ids    int

	faulty, losesKeys, doubles bool
	// unservable has Midaz's empty records fail the searches that meet them, as on v3.8.0.
	unservable bool
	// beforeCommit, if set, is a customer who gets in before each commit of someone else's.
	beforeCommit func()
	struck       map[string]int
	// depth counts the calls that other work is running inside. Time must not pass inside one that has yet to leave.
	depth, unsent  int
	stragglers     []straggler
	outbox, handed []func()
	final          map[operation.ID]operation.Status
	// unacknowledged has the operations whose latest save a failover would lose.
	unacknowledged map[operation.ID]bool

	doubled []double

	accounts []sandbox.Account
	oldPix   []*legacy.Transfer
	// intents are requests that have not had an answer, and that their clients will repeat.
	intents []func() (answered bool)
	asked   int
}

func newRun(t *testing.T, cluster *stores.Postgres, seed uint64) *run {
	r := &run{
		witness: newWitness(), t: t, ctx: t.Context(), random: rand.New(rand.NewPCG(seed, 0)), losesKeys: seed%2 == 0, doubles: seed%4 >= 2,
		unservable: seed%5 == 1 || seed%5 == 3,
		struck:     map[string]int{}, final: map[operation.ID]operation.Status{}, unacknowledged: map[operation.ID]bool{},
	}
	var err error
	r.Testbed, err = testbed.Start(r.ctx, testbed.Options{
		DatabaseURL: cluster.URL("postgres"), NoServe: true, Env: map[string]string{"MED_SWEEP_INTERVAL": "1h", "MED_PAY_AT_ONCE": fmt.Sprint(seed%3 == 0)},
		Outbox: func(event btgsim.Event) { r.post(event, nil) },
		Adjust: func(p *application.Ports, policy *application.Policy) {
			r.store, policy.Patience = p.Store, 0
			p.Store, p.Queue, p.Courier = faultyStore{p.Store, r}, lostQueue{r}, flakyReceiver{p.Courier, r}
			p.Ledger, p.Directory, p.Provider = faultyLedger{p.Ledger, r}, faultyDirectory{p.Directory, r}, faultyProvider{p.Provider, r}
			p.Holds, p.NewID = faultyHolds{p.Holds, r}, r.newID
		},
	})
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, r.Close()) })
	r.Clock.StopAt(pix.StartOfDay(time.Now(), 1).Add(9 * time.Hour)) // The time of day decides when checks run, so it must repeat too.
	for i := range pix.Amount(6) {
		account, err := r.OpenAccount(r.ctx, i%3*200_00, i%2*1_50)
		require.NoError(t, err)
		r.accounts = append(r.accounts, account)
	}
	return r
}

func (r *run) newID() operation.ID {
	r.ids++
	return operation.ID(fmt.Sprintf("00000000-0000-4000-8000-%012d", r.ids))
}

// play gives the audit from when the faults had stopped, before any operator helped.
func (r *run) play(moves int) *audit {
	r.faulty = true
	for range moves {
		r.move()
	}
	r.faulty = false
	r.settle()
	unaided := check(r.t, r.Testbed, r.witness, r.accounts)
	for range 4 {
		r.pass(12 * 24 * time.Hour) // Every MED deadline.
		r.settle()
		r.operate()
		r.settle()
	}
	last := check(r.t, r.Testbed, r.witness, r.accounts)
	last.nothingIsLeft()
	last.theLedgerHasWhatBTGSettled()
	last.everyDoubleIsFlagged(r.doubled)
	return unaided
}

func pick[T any](r *run, among []T) T { return among[r.random.IntN(len(among))] }

func take[T any](r *run, from *[]T) T {
	i := r.random.IntN(len(*from))
	taken := (*from)[i]
	*from = slices.Delete(*from, i, i+1)
	return taken
}

func (r *run) chance(percent int) bool { return r.random.IntN(100) < percent }

func (r *run) strikes(percent int, fault string) bool {
	if !r.faulty || !r.chance(percent) {
		return false
	}
	r.struck[fault]++
	return true
}

func (r *run) maybeDie(where string) {
	if r.strikes(2, "death "+where) {
		panic(errDied)
	}
}

// survive runs one process's work, and reports whether it lived to the end.
func survive(work func()) (lived bool) {
	defer func() {
		if cause := recover(); cause != nil && cause != errDied { //nolint:errorlint // It is never wrapped.
			panic(cause)
		}
	}()
	work()
	return true
}

func (r *run) meanwhile(sent bool) {
	if r.depth >= 2 || !r.strikes(6, "a race") {
		return
	}
	r.depth++
	if !sent {
		r.unsent++
		defer func() { r.unsent-- }()
	}
	for range 1 + r.random.IntN(3) {
		r.move()
	}
	r.depth--
}

// pass moves the clock. What was on its way arrives before its time is up.
func (r *run) pass(time time.Duration) {
	for len(r.stragglers) > 0 && !r.stragglers[0].by.After(r.Clock.Now().Add(time)) {
		r.arrive()
	}
	r.Clock.Advance(time)
}

func (r *run) arrive() {
	next := r.stragglers[0]
	r.stragglers = r.stragglers[1:]
	next.arrive()
}

// post puts one of BTG's events in its outbox. It is repeated until it is answered, and sometimes after.
func (r *run) post(event btgsim.Event, answered func(application.Heard)) {
	r.outbox = append(r.outbox, func() {
		var heard application.Heard
		var err error
		lived := survive(func() { heard, err = r.hear(event) })
		r.tolerate(err)
		if fault.From(err) != nil {
			r.t.Errorf("invariant 11: an event of BTG's was turned away: %v", err)
		}
		if !lived || err != nil {
			r.post(event, answered)
			return
		}
		if r.vouchedFor(heard.Operation); answered != nil {
			answered(heard)
		}
		if r.strikes(15, "event repeated") {
			r.post(event, nil)
		}
	})
}

// vouchedFor follows a 2xx about the operation.
func (r *run) vouchedFor(id operation.ID) {
	if r.unacknowledged[id] {
		r.t.Errorf("invariant 5: %s was answered 2xx on a commit that was never acknowledged", id)
	}
}

// tolerate lets through the errors that a client can get. Any other would have been a 500.
func (r *run) tolerate(err error) {
	if fault.From(err) == nil && !errors.Is(err, ports.ErrUnavailable) && !errors.As(err, new(*application.StepFailure)) {
		require.NoError(r.t, err)
	}
}

func (r *run) due() (ids []operation.ID) {
	for _, lane := range []ports.Lane{ports.Operations, ports.Webhooks} {
		overdue, err := r.App.Overdue(r.ctx, lane, 0, 10_000)
		require.NoError(r.t, err)
		ids = append(ids, overdue...)
	}
	return slices.Sorted(slices.Values(ids))
}

func (r *run) advance(id operation.ID) {
	// Reconciliation asks about many operations at once, and a seed's choices must come from one goroutine.
	if op, err := r.store.Load(r.ctx, id); err == nil && op.Head().Kind == operation.Reconciliation {
		defer func(was bool) { r.faulty = was }(r.faulty)
		r.faulty = false
	}
	survive(func() { r.tolerate(r.App.Advance(r.ctx, id, "")) })
}

// settle lets an hour go by with nothing going wrong.
func (r *run) settle() {
	for _, wait := range slices.Concat(slices.Repeat([]time.Duration{25 * time.Second}, 8), slices.Repeat([]time.Duration{6 * time.Minute}, 11)) {
		r.pass(wait)
		r.intents = slices.DeleteFunc(r.intents, func(repeat func() bool) bool { return repeat() })
		for range 6 {
			r.proceedAll()
			for r.decideHeld() {
			}
			events := r.outbox
			r.outbox = nil
			for _, deliver := range events {
				deliver()
			}
			r.keepHouse()
			due := r.due()
			for _, id := range due {
				r.advance(id)
			}
			if len(due) == 0 {
				break
			}
		}
	}
}

// decideHeld has BTG give its verdict on the oldest payout that it keeps waiting, or else on a report.
func (r *run) decideHeld() bool {
	held := map[string]bool{}
	for _, message := range r.BTG.Messages("") {
		if message.Status == "PROCESSING" {
			held[message.ID] = true
		}
	}
	if len(held) == 0 {
		return false
	}
	id := slices.MinFunc(slices.Collect(maps.Keys(held)), func(a, b string) int { return cmp.Compare(r.ours(a), r.ours(b)) })
	event, err := r.BTG.Resolve(id, pick(r, []string{"CONFIRMED", "CONFIRMED", "ERROR"}), false)
	require.NoError(r.t, err)
	r.post(event, nil)
	return true
}

// ours names a message by something that the seed decides, which an end-to-end id is not.
func (r *run) ours(messageID string) string {
	ops, err := r.store.Named(r.ctx, messageID)
	require.NoError(r.t, err)
	if len(ops) == 0 {
		return messageID
	}
	return string(ops[0].Head().ID)
}
