package ledger

import (
	"slices"
	"strings"

	"devolve/domain/pix"
)

// Leg is one account's share of a transaction.
type Leg struct {
	Alias  Alias      `json:"alias"`
	Amount pix.Amount `json:"amount"`
}

// Legs is one side of a transaction.
type Legs []Leg

// One is a side with a single account.
func One(alias Alias, amount pix.Amount) Legs { return Legs{}.Plus(alias, amount) }

// Total adds up the legs.
func (l Legs) Total() (total pix.Amount) {
	for _, leg := range l {
		total += leg.Amount
	}
	return total
}

// Of is that account's share.
func (l Legs) Of(alias Alias) pix.Amount {
	if i := l.index(alias); i >= 0 {
		return l[i].Amount
	}
	return 0
}

// Plus returns the legs with that account's share changed. No account appears twice, or with nothing.
func (l Legs) Plus(alias Alias, amount pix.Amount) Legs {
	legs := slices.Clone(l)
	if i := legs.index(alias); i >= 0 {
		legs[i].Amount += amount
	} else {
		legs = append(legs, Leg{alias, amount})
	}
	return slices.DeleteFunc(legs, func(leg Leg) bool { return leg.Amount == 0 })
}

// Shift returns the legs with part of one account's share given to another.
func (l Legs) Shift(from, to Alias, amount pix.Amount) Legs {
	return l.Plus(from, -amount).Plus(to, amount)
}

func (l Legs) String() string {
	parts := make([]string, len(l))
	for i, leg := range l {
		parts[i] = string(leg.Alias) + " " + leg.Amount.String()
	}
	return strings.Join(parts, ", ")
}

// Equal ignores order.
func (l Legs) Equal(other Legs) bool {
	return len(l) == len(other) && !slices.ContainsFunc(l, func(leg Leg) bool { return other.Of(leg.Alias) != leg.Amount })
}

func (l Legs) index(alias Alias) int {
	return slices.IndexFunc(l, func(leg Leg) bool { return leg.Alias == alias })
}
