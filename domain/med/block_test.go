package med_test

import (
	"flag"
	"maps"
	"slices"
	"strconv"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"devolve/domain/call"
	"devolve/domain/cashin"
	"devolve/domain/fault"
	"devolve/domain/internal/ledgertest"
	"devolve/domain/ledger"
	"devolve/domain/med"
	"devolve/domain/operation"
	"devolve/domain/pix"
)

func TestMain(m *testing.M) {
	_ = flag.Set("rapid.seed", "1") // The command line may still say otherwise.
	m.Run()
}

// books is a block beside a ledger and a list of claims that are kept here, with arithmetic of their own.
type books struct {
	*rapid.T
	block      *med.Block
	balances   map[ledger.Alias]pix.Amount
	unrefunded pix.Amount
	claims     map[operation.ID]pix.Amount
	// prepaid is what MED refunds have already given the victim.
	prepaid pix.Amount
	// underWay has each refund's hold, and how much of it meets the claims.
	underWay []heldRefund
	ids      int
}

type heldRefund struct {
	id    operation.ID
	from  ledger.Legs
	meets pix.Amount
}

func (b *books) amount(most pix.Amount) pix.Amount {
	return pix.Amount(rapid.Int64Range(1, int64(most)).Draw(b.T, "amount"))
}

func (b *books) newID() operation.ID {
	b.ids++
	return operation.ID(strconv.Itoa(b.ids))
}

func (b *books) book(legs ledger.Legs, sign pix.Amount) {
	for _, leg := range legs {
		b.balances[leg.Alias] += sign * leg.Amount
	}
}

// step runs the block's next step. The ledger refuses only a customer's overdraft: the pool holds other blocks' money too.
func (b *books) step() {
	switch b.block.Next(start).Step {
	case med.Sweep:
		b.block.Swept(b.balances["@customer"], time.Minute, start)
	case med.GiveBack:
		b.block.GiveBack()
	case operation.Post:
		m := b.block.Posting()
		result := call.Result[ledger.Transaction]{Outcome: call.Refused, Code: fault.InsufficientFunds}
		if m.From.Of("@customer") <= b.balances["@customer"] {
			b.book(m.From, -1)
			b.book(m.To, +1)
			result = ledgertest.Made(m)
		}
		b.block.Posted(result, start)
	}
}

func (b *books) refund() {
	if b.unrefunded == 0 || b.block.State().Moving.Unsettled() {
		return
	}
	amount, reason := b.amount(b.unrefunded), rapid.SampledFrom([]pix.Reason{pix.Fraud, pix.CustomerAsked}).Draw(b.T, "reason")
	r := heldRefund{id: b.newID(), from: ledger.One("@customer", amount)}
	blocked, err := b.block.Reserve(r.id, r.from, reason, start)
	require.NoError(b, err)
	if r.from = r.from.Shift("@customer", blocked.Alias, blocked.Amount); reason.IsMED() {
		r.meets = amount
	}
	b.unrefunded -= amount
	b.underWay = append(b.underWay, r)
	affordable := r.from.Of("@customer") <= b.balances["@customer"]
	if b.book(r.from, -1); !affordable {
		b.endRefund(len(b.underWay)-1, false)
	}
}

func (b *books) endRefund(i int, paid bool) {
	r := b.underWay[i]
	if b.underWay = slices.Delete(b.underWay, i, i+1); paid {
		b.prepaid += r.meets
		b.block.RefundPaid(r.id, false, start)
		return
	}
	b.book(r.from, +1)
	b.unrefunded += r.from.Total()
	b.block.RefundFailed(r.id, start)
	b.block.Limit(b.unrefunded)
}

// receive credits another Pix, of which the block may take what it lacks.
func (b *books) receive() {
	credit := cashin.Announce(b.newID(), pix.Payment{Amount: b.amount(100)}, start)
	credit.Plan(cashin.Recipient{Alias: "@customer"}, cashin.Fee{})
	b.block.Expect(credit)
	credited := rapid.Bool().Draw(b.T, "credited")
	if credited {
		b.book(credit.Posting().To, +1)
	}
	b.block.CreditEnded(credit.Head().ID, credited, start)
}

func TestABlockHoldsExactlyWhatIsClaimedAndCanBeHad(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		original := cashin.Announce("pix", pix.Payment{Amount: 100}, start)
		original.Plan(cashin.Recipient{Alias: "@customer"}, cashin.Fee{})
		b := &books{
			T: t, block: med.NewBlock("block", original, "@pool", start), unrefunded: 100,
			balances: map[ledger.Alias]pix.Amount{"@customer": 100}, claims: map[operation.ID]pix.Amount{},
		}
		t.Repeat(map[string]func(*rapid.T){
			"step":    func(*rapid.T) { b.step() },
			"refund":  func(*rapid.T) { b.refund() },
			"receive": func(*rapid.T) { b.receive() },
			"spend":   func(*rapid.T) { b.balances["@customer"] -= min(b.amount(100), b.balances["@customer"]) },
			"claim": func(*rapid.T) {
				id := b.newID()
				b.claims[id] = b.amount(100)
				b.block.Claim(med.Claim{Case: id, Amount: b.claims[id], ExpiresAt: start.Add(day)}, start)
			},
			"drop": func(t *rapid.T) {
				if len(b.claims) > 0 {
					id := rapid.SampledFrom(slices.Sorted(maps.Keys(b.claims))).Draw(t, "case")
					delete(b.claims, id)
					b.block.Drop(id, start)
				}
			},
			"end refund": func(t *rapid.T) {
				if len(b.underWay) > 0 {
					b.endRefund(0, rapid.Bool().Draw(t, "paid"))
				}
			},
			"": func(t *rapid.T) {
				require.GreaterOrEqual(t, b.balances["@pool"], pix.Amount(0), "it took another block's money")
				require.Equal(t, b.balances["@pool"], b.block.State().Free())
			},
		})

		for len(b.underWay) > 0 {
			b.endRefund(0, true)
		}
		reachable, owed := b.balances["@pool"]+b.balances["@customer"], -b.prepaid
		for range 6 {
			b.step()
		}
		for _, amount := range b.claims {
			owed += amount
		}
		require.Equal(t, max(0, min(owed, b.unrefunded, reachable)), b.balances["@pool"])
	})
}

func TestOlderClaimsAreMetFirst(t *testing.T) {
	block := med.BlockState{Blocked: 70, Claims: []med.Claim{{Case: "old", Amount: 40}, {Case: "new", Amount: 40}, {Case: "newest", Amount: 40}}}
	assert.Equal(t, map[operation.ID]pix.Amount{"old": 40, "new": 30, "newest": 0}, block.Shares())
}

func TestTopUpsPauseBrieflyAndSeldom(t *testing.T) {
	original := cashin.Restore(cashin.State{Payment: pix.Payment{Amount: 100}})
	block := med.NewBlock("block", original, "@pool", start)
	block.Claim(med.Claim{Case: "case", Amount: 100}, start)
	block.PauseTopUps(start)
	assert.Equal(t, operation.Plan{Step: med.Sweep, At: start.Add(45 * time.Second)}, block.Next(start))
	assert.Equal(t, pix.Amount(100), block.State().Lack(), "what it lacks is still not to be spent")

	for after, pausesAgain := range map[time.Duration]bool{time.Minute: false, 5 * time.Minute: true} {
		later := med.RestoreBlock(block.State())
		later.PauseTopUps(start.Add(after))
		assert.Equal(t, pausesAgain, later.State().TopUpsPaused(start.Add(after)), after)
	}
}
