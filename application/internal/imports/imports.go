// Package imports takes in the keys and the transfers of an institution that moves in.
package imports

import (
	"context"
	"errors"
	"slices"
	"strings"

	"devolve/application/internal/cashins"
	"devolve/application/internal/engine"
	"devolve/application/internal/parallel"
	"devolve/domain/fault"
	"devolve/domain/ledger"
	"devolve/domain/pix"
	"devolve/ports"
)

// Config is what this part needs.
type Config struct {
	Store     ports.Store
	Settings  ports.Settings
	Directory ports.Directory
	CashIns   *cashins.Service

	ISPB pix.ISPB
}

// Service has the use cases.
type Service struct {
	Config
	engine *engine.Engine
}

// New registers nothing: what is imported has no step left.
func New(e *engine.Engine, config Config) *Service { return &Service{config, e} }

// Effect is what a row does.
type Effect string

// The effects.
const (
	Added     Effect = "new"
	Raised    Effect = "with a higher refunded"
	Unchanged Effect = "already there"
)

// Outcome is a row's effect, or why it is refused. The refusal's field is its column.
type Outcome struct {
	Effect  Effect
	Refusal *fault.Error
}

func refused(why *fault.Error) (Outcome, error) { return Outcome{Refusal: why}, nil }

// Import takes one file's rows, some at a time, and remembers what the ledger has said of their accounts.
type Import struct {
	*Service
	aliases   memo[ledger.AccountID, ledger.Alias]
	holders   memo[ledger.AccountID, pix.Party]
	feeTakers memo[ledger.Alias, ledger.Account]
}

// StartImport is for one goroutine.
func (s *Service) StartImport() *Import {
	errNoAccount := fault.Invalid("is no account of this ledger")
	return &Import{
		Service: s,
		aliases: memo[ledger.AccountID, ledger.Alias]{missing: errNoAccount, ask: func(ctx context.Context, id ledger.AccountID) (ledger.Alias, error) {
			account, err := s.Directory.Account(ctx, id)
			return account.Alias, err
		}},
		holders: memo[ledger.AccountID, pix.Party]{missing: errNoAccount, ask: func(ctx context.Context, id ledger.AccountID) (pix.Party, error) {
			return s.CashIns.Holder(ctx, id, fault.BadValue)
		}},
		feeTakers: memo[ledger.Alias, ledger.Account]{missing: errNoAccount, ask: s.Directory.AccountByAlias},
	}
}

// memo keeps a bounded number of the ledger's answers, its refusals included.
type memo[Key ~string, Value any] struct {
	ask     func(context.Context, Key) (Value, error)
	missing *fault.Error
	known   map[Key]parallel.Outcome[Value]
}

// learn makes sure that it knows those keys.
func (m *memo[Key, Value]) learn(ctx context.Context, keys []Key) error {
	const most, atOnce = 50_000, 16
	if m.known == nil || len(m.known) > most {
		m.known = map[Key]parallel.Outcome[Value]{}
	}
	slices.Sort(keys)
	keys = slices.DeleteFunc(slices.Compact(keys), func(key Key) bool {
		_, known := m.known[key]
		return known
	})
	answers, _ := parallel.Map(keys, atOnce, func(key Key) (Value, error) { return m.ask(ctx, key) })
	for i, answer := range answers {
		if errors.Is(answer.Err, ports.ErrNotFound) {
			answer.Err = m.missing
		}
		if answer.Err != nil && fault.From(answer.Err) == nil {
			return answer.Err
		}
		m.known[Key(strings.Clone(string(keys[i])))] = answer // The key is part of its whole line.
	}
	return nil
}

// of gives the zero value for a key that it has not learnt.
func (m *memo[Key, Value]) of(key Key, column string) (Value, *fault.Error) {
	answer := m.known[key]
	if refusal := fault.From(answer.Err); refusal != nil {
		return answer.Value, refusal.On(column)
	}
	return answer.Value, nil
}
