// Package restraints reads what MED forbids an account, for the parts that receive and pay.
package restraints

import (
	"devolve/application/internal/engine"
	"devolve/domain/ledger"
	"devolve/domain/med"
	"devolve/domain/pix"
	"devolve/ports"
)

// Blocks lists the account's blocks that have a next step, as every short one does.
func Blocks(u *engine.UnitOfWork, account ledger.AccountID) ([]*med.Block, error) {
	return engine.LoadMatching[*med.Block](u, ports.ActiveBlocks(account))
}

// BlockStates is Blocks for their states alone.
func BlockStates(u *engine.UnitOfWork, account ledger.AccountID) (states med.Blocks, _ error) {
	blocks, err := Blocks(u, account)
	for _, block := range blocks {
		states = append(states, block.State())
	}
	return states, err
}

// WakeBlocks has the account's short blocks look for money now.
func WakeBlocks(u *engine.UnitOfWork, account ledger.AccountID) error {
	blocks, err := Blocks(u, account)
	for _, block := range blocks {
		block.LookAgain(u.Now)
	}
	return err
}

// Markers lists our standing fraud markers on a customer.
func Markers(u *engine.UnitOfWork, customer pix.TaxID) (states med.Markers, _ error) {
	if customer == "" {
		return nil, nil
	}
	markers, err := engine.LoadMatching[*med.Marker](u, ports.StandingMarkers(customer))
	for _, marker := range markers {
		states = append(states, marker.State())
	}
	return states, err
}
