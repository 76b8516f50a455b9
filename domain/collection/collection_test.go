package collection_test

import (
	"cmp"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"devolve/domain/collection"
	"devolve/domain/fault"
	"devolve/domain/ledger"
	"devolve/domain/pix"
)

var opened = time.Unix(1e9, 0)

func open() *collection.Collection {
	return collection.New("id", ledger.KeyEntry{Account: "shop"}, 10_00, time.Hour, opened)
}

func reserve(t *testing.T, c *collection.Collection) {
	require.NoError(t, c.Reserve("first", "shop", 10_00, opened))
}

func TestWhoMayPayACollection(t *testing.T) {
	for name, rule := range map[string]struct {
		before  func(*collection.Collection)
		account ledger.AccountID
		amount  pix.Amount
		after   time.Duration
		refusal string
	}{
		"anyone, with its amount":            {},
		"until its last instant":             {after: time.Hour - 1},
		"not once it has expired":            {after: time.Hour, refusal: "is EXPIRED"},
		"not with another amount":            {amount: 10_01, refusal: "is for 10.00, not 10.01"},
		"not into another account":           {account: "other", refusal: "another account's"},
		"not while someone else is paying":   {before: func(c *collection.Collection) { reserve(t, c) }, refusal: "someone else"},
		"again once that payment has failed": {before: func(c *collection.Collection) { reserve(t, c); c.Free("first", opened) }},
		"not because a stranger's failed":    {before: func(c *collection.Collection) { reserve(t, c); c.Free("stranger", opened) }, refusal: "someone else"},
		"not once it is paid":                {before: func(c *collection.Collection) { reserve(t, c); c.Complete(opened) }, refusal: "is COMPLETED"},
		"not once it is cancelled":           {before: func(c *collection.Collection) { require.NoError(t, c.Cancel(opened)) }, refusal: "is CANCELLED"},
	} {
		c := open()
		if rule.before != nil {
			rule.before(c)
		}
		err := c.Reserve("second", cmp.Or(rule.account, "shop"), cmp.Or(rule.amount, 10_00), opened.Add(rule.after))
		if rule.refusal == "" {
			assert.NoError(t, err, name)
		} else if assert.True(t, fault.Is(err, fault.CollectionInvalid), name) {
			assert.ErrorContains(t, err, rule.refusal, name)
		}
	}
}

func TestAPaymentApprovedInTimeMayCompleteLate(t *testing.T) {
	c, late := open(), opened.Add(2*time.Hour)
	reserve(t, c)
	assert.Equal(t, collection.Active, c.State().StatusAt(late))
	assert.NoError(t, c.Reserve("first", "shop", 10_00, late))
	assert.True(t, fault.Is(c.Cancel(late), fault.IllegalMove))
}
