package v1

import (
	"devolve/adapters/httpapi/rest"
	"devolve/domain/cashin"
	"devolve/domain/ledger"
	"devolve/domain/operation"
	"devolve/domain/pix"
)

func (a api) putFee(r *rest.Request) (rest.Response, error) {
	body := r.Body()
	fee := cashin.Fee{
		Flat:    rest.Get(body.Numbers(), "flat", pix.ParseAmount),
		Percent: rest.Get(body.Numbers(), "percent", cashin.ParsePercent),
		Min:     rest.Get(body.Numbers(), "min", pix.ParseAmount),
		Max:     rest.Get(body.Numbers(), "max", pix.ParsePositiveAmount),
		Alias:   rest.Get(body, "accountAlias", ledger.ParseAlias),
	}
	return byID(r, func(id operation.ID) (rest.Response, error) {
		if err := a.app.SetFee(r.Ctx, ledger.AccountID(id), fee); err != nil {
			return rest.Response{}, err
		}
		return a.getFee(r)
	})
}

type feeView struct {
	Flat      pix.Amount    `json:"flat"`
	Percent   string        `json:"percent"`
	Min       pix.Amount    `json:"min"`
	Max       *pix.Amount   `json:"max"`
	Alias     *ledger.Alias `json:"accountAlias"`
	IsDefault bool          `json:"isDefault"`
}

func (a api) getFee(r *rest.Request) (rest.Response, error) {
	return byID(r, func(id operation.ID) (rest.Response, error) {
		fee, err := a.app.Fee(r.Ctx, ledger.AccountID(id))
		return rest.OK(feeView{fee.Flat, fee.Percent.String(), fee.Min, rest.Nullable(fee.Max), rest.Nullable(fee.Alias), fee.Default}, err)
	})
}

func (a api) deleteFee(r *rest.Request) (rest.Response, error) {
	return byID(r, func(id operation.ID) (rest.Response, error) {
		return rest.NoContent(a.app.RemoveFee(r.Ctx, ledger.AccountID(id)))
	})
}
