package main

import (
	"errors"
	"fmt"
	"strings"

	"devolve/cmd/devolve/internal/sheet"
	"devolve/domain/pix"
	"devolve/domain/reconcile"
)

var signOfDirection = map[reconcile.Direction]pix.Sign{reconcile.In: pix.Credit, reconcile.Out: pix.Debit}

func readStatement(name string) (reconcile.Statement, error) {
	file, err := openFile(name)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	statement := reconcile.Statement{}
	var problems fileProblems
	err = eachRow(file, sheet.Columns{Required: []string{"end_to_end_id", "amount", "direction"}}, true, func(row *sheet.Row) error {
		id, direction := sheet.Read(row, "end_to_end_id", pix.ParseEndToEndID), sheet.Read(row, "direction", parseDirection)
		amount := sheet.Read(row, "amount", signedAs(signOfDirection[direction], "the direction is "+string(direction)))
		if _, repeated := statement[id]; repeated && id != "" {
			row.Refuse("end_to_end_id", "is on an earlier line too")
		}
		statement[pix.EndToEndID(strings.Clone(string(id)))] = reconcile.Line{Amount: amount, Direction: direction}
		problems.add(row.Problems...)
		return nil
	})
	if err = errors.Join(err, problems.err()); err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return statement, nil
}

func parseDirection(text string) (reconcile.Direction, error) {
	for _, direction := range []reconcile.Direction{reconcile.In, reconcile.Out} {
		if strings.EqualFold(text, string(direction)) {
			return direction, nil
		}
	}
	return "", errors.New("must be in or out")
}
