package postgres

import (
	"encoding/json"
	"fmt"

	"devolve/domain/cashin"
	"devolve/domain/cashout"
	"devolve/domain/collection"
	"devolve/domain/med"
	"devolve/domain/operation"
	"devolve/domain/reconcile"
	"devolve/domain/refund"
	"devolve/domain/report"
	"devolve/domain/stray"
	"devolve/domain/webhook"
)

// codec gives one kind of aggregate's state, which is stored as JSON, and rebuilds it from that.
type codec struct {
	state  func(operation.Operation) any
	decode func([]byte) (operation.Operation, error)
}

var codecs = map[operation.Kind]codec{
	operation.CashIn:         codecOf(cashin.Restore),
	operation.Cashout:        codecOf(cashout.Restore),
	operation.Initiation:     codecOf(cashout.RestoreInitiation),
	operation.Refund:         codecOf(refund.Restore),
	operation.Collection:     codecOf(collection.Restore),
	operation.Report:         codecOf(report.Restore),
	operation.Infraction:     codecOf(med.RestoreInfraction),
	operation.RefundRequest:  codecOf(med.RestoreRequest),
	operation.Block:          codecOf(med.RestoreBlock),
	operation.Delivery:       codecOf(webhook.RestoreDelivery),
	operation.StrayEvent:     codecOf(stray.Restore),
	operation.Reconciliation: codecOf(reconcile.RestoreRun),
}

func codecOf[State any, Aggregate interface {
	operation.Operation
	State() State
}](restore func(State) Aggregate) codec {
	return codec{
		state: func(op operation.Operation) any { return op.(Aggregate).State() },
		decode: func(document []byte) (operation.Operation, error) {
			var state State
			err := json.Unmarshal(document, &state)
			return restore(state), err
		},
	}
}

const operationColumns = "id, kind, version, number, state"

type operationRow struct {
	ID      operation.ID
	Kind    operation.Kind
	Version int
	Number  int64
	State   []byte
	// Place is which of a group's calls asked for it, from 1.
	Place int
}

func decode(found []operationRow, err error) ([]operation.Operation, error) {
	if err != nil {
		return nil, err
	}
	ops := make([]operation.Operation, len(found))
	for i, row := range found {
		codec, known := codecs[row.Kind]
		if !known {
			return nil, fmt.Errorf("operation number %d is a %s, which this version does not know", row.Number, row.Kind)
		}
		if ops[i], err = codec.decode(row.State); err != nil {
			return nil, fmt.Errorf("read operation number %d: %w", row.Number, err)
		}
		ops[i].Head().Version, ops[i].Head().Number = row.Version, row.Number
	}
	return ops, nil
}
