package main

import (
	"context"
	"errors"
	"fmt"
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"devolve/cmd/devolve/internal/sheet"
	"devolve/domain/ledger"
	"devolve/domain/legacy"
	"devolve/domain/operation"
	"devolve/domain/pix"
)

type importKeysCommand struct{ importFlags }

func (importKeysCommand) Help() string {
	return "The columns are key and account_id. It does not call the DICT." + importHelp
}

func (c importKeysCommand) Run(ctx context.Context) error {
	s, _, err := openService(ctx)
	if err != nil {
		return err
	}
	defer s.Close()
	return importer[ledger.KeyEntry]{
		columns: sheet.Columns{Required: []string{"key", "account_id"}},
		read: func(row *sheet.Row) ledger.KeyEntry {
			return ledger.KeyEntry{Key: sheet.Read(row, "key", unlessMangled(pix.ParseKey)), Account: sheet.Read(row, "account_id", uuidOf[ledger.AccountID])}
		},
		unique: []string{"key"}, values: func(entry ledger.KeyEntry) []sheet.Value { return []sheet.Value{{Text: string(entry.Key)}} },
		take: s.App.StartImport().Keys,
	}.run(ctx, c.importFlags)
}

type importTransfersCommand struct{ importFlags }

var transferColumns = sheet.Columns{
	Required: []string{"end_to_end_id", "type", "account_id", "amount", "refunded", "settled_at"},
	Optional: []string{"id", "txid", "fee", "fee_alias", "midaz_transaction_id", "other_ispb", "other_document", "other_name"},
}

func (importTransfersCommand) Help() string {
	return "The columns are " + strings.Join(transferColumns.Required, ", ") + ", and if you have them " + strings.Join(transferColumns.Optional, ", ") +
		". type is CASHIN or CASHOUT. No money moves, and no webhook is sent." + importHelp
}

func (c importTransfersCommand) Run(ctx context.Context) error {
	s, config, err := openService(ctx)
	if err != nil {
		return err
	}
	defer s.Close()
	return importer[legacy.Transfer]{
		columns: transferColumns, read: readTransfer, take: s.App.StartImport().Transfers,
		unique: []string{"end_to_end_id", "id"}, values: func(t legacy.Transfer) []sheet.Value {
			id := sheet.Value{Text: string(t.EndToEnd)}
			if t.Other.ISPB == config.Policy.ISPB { // An intra-PSP transfer has a row for each side.
				id.Side, id.Agreed = map[operation.Kind]uint8{operation.CashIn: 1, operation.Cashout: 2}[t.Kind], fmt.Sprint(t.Amount, t.Refunded)
			}
			return []sheet.Value{id, {Text: string(t.ID)}}
		},
	}.run(ctx, c.importFlags)
}

var signOfKind = map[operation.Kind]pix.Sign{operation.CashIn: pix.Credit, operation.Cashout: pix.Debit}

func readTransfer(row *sheet.Row) legacy.Transfer {
	id, kind := sheet.Read(row, "end_to_end_id", pix.ParseEndToEndID), sheet.Read(row, "type", parseKind)
	asItsType := signedAs(signOfKind[kind], "the type is "+strings.ToUpper(string(kind)))
	notNegative := signedAs(pix.Credit, "must not be negative")
	return legacy.Transfer{
		EndToEnd: id, Kind: kind, Account: sheet.Read(row, "account_id", uuidOf[ledger.AccountID]),
		Amount: sheet.Read(row, "amount", asItsType), Refunded: sheet.Read(row, "refunded", notNegative),
		SettledAt: sheet.Read(row, "settled_at", sheet.Time), ID: sheet.Read(row, "id", operation.ParseID),
		TxID:        sheet.Read(row, "txid", parseTxID),
		Fee:         ledger.Leg{Amount: sheet.Read(row, "fee", notNegative), Alias: sheet.Read(row, "fee_alias", ledger.ParseAlias)},
		Transaction: sheet.Read(row, "midaz_transaction_id", uuidOf[ledger.TransactionID]),
		Other: pix.Party{
			ISPB: sheet.Read(row, "other_ispb", parseISPB), Document: sheet.Read(row, "other_document", unlessMangled(pix.ParseTaxID)),
			Name: sheet.Read(row, "other_name", parseName),
		},
	}
}

func uuidOf[ID ~string](text string) (ID, error) {
	id, err := operation.ParseID(text)
	return ID(id), err
}

func parseKind(text string) (operation.Kind, error) {
	kind := operation.Kind(strings.NewReplacer("-", "", "_", "", " ", "").Replace(strings.ToLower(text)))
	if kind != operation.CashIn && kind != operation.Cashout {
		return "", errors.New("must be CASHIN or CASHOUT")
	}
	return kind, nil
}

func parseTxID(text string) (pix.TxID, error) {
	if text == "***" { // A static code's way to have none.
		return "", nil
	}
	return pix.ParseTxID(text)
}

var asNumber = regexp.MustCompile(`^\d+([.,]\d+)?[eE]\+\d+$|^\d{7,10}$|^\d{12,13}$|^\d{11,}[.,]0+$`)

// unlessMangled explains a value that a spreadsheet took for a number.
func unlessMangled[T any](parse func(string) (T, error)) func(string) (T, error) {
	return func(text string) (T, error) {
		value, err := parse(text)
		if err != nil && asNumber.MatchString(text) {
			err = errors.New("was saved as a number, which loses digits, leading zeros and a phone's +: make the column text, and export it again")
		}
		return value, err
	}
}

// parseISPB puts back the zeros that a spreadsheet drops.
func parseISPB(text string) (pix.ISPB, error) {
	if strings.Trim(text, "0123456789") == "" {
		text = strings.Repeat("0", max(0, 8-len(text))) + text
	}
	return pix.ParseISPB(text)
}

func parseName(text string) (string, error) {
	const longest = 140
	text = strings.Join(strings.Fields(norm.NFC.String(text)), " ")
	switch {
	case utf8.RuneCountInString(text) > longest:
		return "", errors.New("is longer than the 140 characters of a name in Pix")
	case strings.ContainsFunc(text, func(r rune) bool { return unicode.IsControl(r) || r == utf8.RuneError }):
		return "", errors.New("has a character that is not text: save the file as UTF-8")
	}
	return text, nil
}
