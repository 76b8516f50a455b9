package sandbox

import (
	"context"
	"fmt"
	"hash/crc32"
	"net/http"
	"strings"

	"github.com/shopspring/decimal"

	"devolve/adapters/sandbox/midazsim"
	"devolve/application"
	"devolve/domain/access"
	"devolve/domain/cashin"
	"devolve/domain/fault"
	"devolve/domain/ledger"
	"devolve/domain/pix"
)

// Account is a customer of the sandbox institution.
type Account struct {
	ID           ledger.AccountID `json:"id"`
	Alias        ledger.Alias     `json:"alias"`
	FeeAlias     ledger.Alias     `json:"feeAlias"`
	Branch       string           `json:"branch"`
	Number       string           `json:"number"`
	Document     pix.TaxID        `json:"document"`
	Name         string           `json:"name"`
	PixKey       pix.Key          `json:"pixKey"`
	ClientID     string           `json:"clientId"`
	ClientSecret string           `json:"clientSecret"`
}

// Party is the account as a payer's bank names it.
func (a Account) Party() pix.Party {
	return pix.Party{ISPB: ISPB, Branch: a.Branch, Number: a.Number, Type: "CACC", Document: a.Document, Name: a.Name}
}

// OpenAccount makes an account in the ledger and the CRM, with a key, a client and, if fee is not zero, a fee account.
func (w *World) OpenAccount(ctx context.Context, balance, fee pix.Amount) (a Account, err error) {
	number := fmt.Sprint(100_000_000 + (crc32.ChecksumIEEE([]byte(w.secret("accounts"))) % 800_000_000) + w.opened.Add(1))
	a = Account{Alias: ledger.Alias("@customer-" + number), Branch: "0001", Number: number, Document: pix.NewCPF(number), Name: "Cliente " + number}
	a.ID = ledger.AccountID(w.Book.Open(string(a.Alias), &midazsim.Customer{Name: a.Name, Document: string(a.Document), Branch: a.Branch, Number: number}))
	app := w.app.Load()
	if balance > 0 {
		if err := w.Book.Adjust(string(a.ID), reais(balance)); err != nil {
			return a, err
		}
	}
	if fee > 0 {
		a.FeeAlias = ledger.Alias("@fees-" + number)
		w.Book.Open(string(a.FeeAlias), nil)
		if err := app.SetFee(ctx, a.ID, cashin.Fee{Flat: fee, Alias: a.FeeAlias}); err != nil {
			return a, err
		}
	}
	key, err := app.RegisterKey(ctx, access.Caller{Institution: true, Account: a.ID}, "", application.Idempotency{})
	if err != nil {
		return a, err
	}
	a.PixKey = key.Value.Key
	a.ClientID, a.ClientSecret, err = w.NewClient(ctx, a.Name, a.ID)
	w.accounts.Store(string(a.ID), a)
	return a, err
}

func (w *World) account(id string) (Account, error) {
	if found, ok := w.accounts.Load(strings.ToLower(id)); ok {
		return found.(Account), nil
	}
	return Account{}, midazsim.ErrNoAccount
}

func reais(amount pix.Amount) decimal.Decimal { return decimal.New(int64(amount), -2) }

func (w *World) openAccount(r *http.Request, in struct{ Balance, Fee pix.Amount }) (any, error) {
	return w.OpenAccount(r.Context(), in.Balance, in.Fee)
}

func (w *World) setAccountState(r *http.Request, in struct{ State midazsim.State }) (any, error) {
	if err := oneOf("state", in.State, midazsim.Opened, midazsim.Blocked, midazsim.Closed, midazsim.CannotReceive, midazsim.CannotSend); err != nil {
		return nil, err
	}
	return map[string]midazsim.State{"state": in.State}, w.Book.SetState(r.PathValue("id"), in.State)
}

type amountInput struct {
	Amount pix.Amount `json:"amount"`
}

var errNoAmount = fault.Invalid("must be above zero").On("amount")

func (w *World) adjustBalance(sign pix.Amount) func(*http.Request, amountInput) (any, error) {
	return func(r *http.Request, in amountInput) (any, error) {
		if in.Amount == 0 {
			return nil, errNoAmount
		}
		return in, w.Book.Adjust(r.PathValue("id"), reais(sign*in.Amount))
	}
}

func (w *World) readBalance(r *http.Request, _ noInput) (any, error) {
	available, onHold, err := w.Book.Balance(r.FormValue("alias"))
	return map[string]string{"available": available.StringFixed(2), "onHold": onHold.StringFixed(2)}, err
}
