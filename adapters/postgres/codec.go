package postgres

import (
	"database/sql"
	"errors"
	"fmt"
	"reflect"
	"slices"

	"devolve/adapters/internal/quickjson"
	"devolve/domain/cashin"
	"devolve/domain/cashout"
	"devolve/domain/clearing"
	"devolve/domain/collection"
	"devolve/domain/med"
	"devolve/domain/operation"
	"devolve/domain/reconcile"
	"devolve/domain/refund"
	"devolve/domain/report"
	"devolve/domain/stray"
	"devolve/domain/webhook"
	"devolve/ports"
)

// storedFormat is the latest version of the stored format. Each kind of row is marked with the version in which that kind last
// changed, and PostgreSQL refuses a save that would lower the mark. So during an upgrade an older copy can work on all but what it would damage.
const storedFormat = 3

// The formats of the settings.
const clientFormat, feeFormat, keyFormat, endpointFormat = 2, 1, 1, 2

// codec gives one kind of aggregate's state, which is stored as JSON, and rebuilds it from that.
type codec struct {
	format int
	// formatOf is lower than format for a row that uses nothing of the later formats, which so stays open to older binaries.
	formatOf func(operation.Operation) int
	state    func(operation.Operation) any
	decode   func([]byte) (operation.Operation, error)
}

var codecs = map[operation.Kind]codec{
	operation.CashIn:         codecOf(1, cashin.Restore, cashInUses2, cashInUses3),
	operation.Cashout:        codecOf(1, cashout.Restore, func(s cashout.State) bool { return s.Repays.CashIn != "" || s.Clearing() != "" || s.Imported }),
	operation.Initiation:     codecOf(1, cashout.RestoreInitiation, func(s cashout.InitiationState) bool { return s.Payment.Purpose != "" || s.Code != nil }),
	operation.Refund:         codecOf(1, refund.Restore, func(s refund.State) bool { return s.Undoes != "" || s.Clearing() != "" || s.Unbooked }),
	operation.Report:         codecOf(1, report.Restore, func(s report.State) bool { return s.Payment.Purpose != "" }),
	operation.Collection:     codecOf(1, collection.Restore, collectionUses2, func(s collection.State) bool { return s.KeyDeleted }),
	operation.Infraction:     codecOf(2, med.RestoreInfraction),
	operation.RefundRequest:  codecOf(2, med.RestoreRequest),
	operation.Block:          codecOf(3, med.RestoreBlock),
	operation.Recovery:       codecOf(2, med.RestoreRecovery, func(s med.RecoveryState) bool { return s.Warned }),
	operation.FraudMarker:    codecOf(2, med.RestoreMarker),
	operation.ClearingBatch:  codecOf(2, clearing.Restore),
	operation.LedgerCheck:    codecOf(3, reconcile.RestoreCheck),
	operation.Discrepancy:    codecOf(2, reconcile.RestoreDiscrepancy),
	operation.Delivery:       codecOf(1, webhook.RestoreDelivery, nil, func(s webhook.DeliveryState) bool { return s.Digest.Of != "" }),
	operation.StrayEvent:     codecOf(1, stray.Restore),
	operation.Reconciliation: codecOf(1, reconcile.RestoreRun),
}

func cashInUses2(s cashin.State) bool {
	return s.Payment.Purpose != "" || s.Imported || !s.PausedAt.IsZero()
}

func cashInUses3(s cashin.State) bool { return s.Vouched || !s.RefundsPausedUntil.IsZero() }

func collectionUses2(s collection.State) bool {
	return s.Revision() > 0 || !reflect.ValueOf(s.Details).IsZero()
}

type aggregate[State any] interface {
	operation.Operation
	State() State
}

// codecOf takes the lowest format of a kind's rows, and for each format after that a test of whether a row uses anything of it.
// A test is nil for a format that did not change the kind. Once true of a row, it must stay true.
func codecOf[State any, Aggregate aggregate[State]](lowest int, restore func(State) Aggregate, usesLater ...func(State) bool) codec {
	return codec{
		format: lowest + len(usesLater),
		formatOf: func(op operation.Operation) int {
			for i, uses := range slices.Backward(usesLater) {
				if uses != nil && uses(op.(Aggregate).State()) {
					return lowest + 1 + i
				}
			}
			return lowest
		},
		state: func(op operation.Operation) any { return op.(Aggregate).State() },
		decode: func(document []byte) (operation.Operation, error) {
			var state State
			err := quickjson.Unmarshal(document, &state)
			return restore(state), err
		},
	}
}

const (
	operationColumns = "id, kind, version, number, format, attention, state, priority_rank, priority_until"
	originColumn     = "(SELECT origin()) AS origin"
)

type operationRow struct {
	ID        operation.ID
	Kind      operation.Kind
	Version   int
	Number    int64
	Format    int
	Attention sql.Null[operation.Reason]
	State     []byte
	Origin    operation.Origin
	Rank      sql.Null[operation.Rank] `db:"priority_rank"`
	Until     sql.NullTime             `db:"priority_until"`
	place
}

func decode(found []operationRow, err error) ([]operation.Operation, error) {
	if err != nil {
		return nil, err
	}
	ops := make([]operation.Operation, len(found))
	for i, row := range found {
		if ops[i], err = row.decode(); err != nil {
			return nil, err
		}
	}
	return ops, nil
}

func (row operationRow) decode() (operation.Operation, error) {
	op, err := row.restore()
	switch {
	case err != nil && row.Format > storedFormat:
		return nil, errLaterFormat
	case err != nil:
		return nil, fmt.Errorf("operation %s %w: %w", row.ID, ports.ErrUnreadable, err)
	}
	head := op.Head()
	head.Version, head.Number, head.Origin = row.Version, row.Number, row.Origin
	head.Priority = operation.Priority{Rank: row.Rank.V, Until: row.Until.Time}
	if row.Attention.Valid && !head.Flagged(row.Attention.V) { // SetAside could not write it into the state.
		head.Flags = append(head.Flags, operation.Flag{
			Reason: row.Attention.V, Detail: "the stored record could not be read or saved; the log has the error", Since: head.UpdatedAt,
		})
	}
	return op, nil
}

func (row operationRow) restore() (operation.Operation, error) {
	codec, known := codecs[row.Kind]
	if !known {
		return nil, fmt.Errorf("%q is no known kind", row.Kind)
	}
	op, err := codec.decode(row.State)
	switch {
	case err != nil:
		return nil, err
	case op.Head().ID != row.ID || op.Head().Kind != row.Kind:
		return nil, errors.New("its state has another id or kind")
	}
	return op, operation.Validate(op)
}
