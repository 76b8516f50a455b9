package v1

import (
	"devolve/adapters/httpapi/rest"
	"devolve/domain/operation"
	"devolve/domain/pix"
	"devolve/domain/refund"
)

func (a api) unblockRefund(r *rest.Request) (rest.Response, error) {
	id := rest.Need(r.Path(), "id", operation.ParseID)
	return a.unblock(r, func() (operation.Operation, error) { return a.app.Refund(r.Ctx, r.Caller, id) })
}

func (a api) unblockTransfer(r *rest.Request) (rest.Response, error) {
	ref := readTransferRef(r)
	return a.unblock(r, func() (operation.Operation, error) { return a.app.Transfer(r.Ctx, r.Caller, ref) })
}

type unblockView struct {
	Refund    *refundView      `json:"refund,omitempty"`
	Transfer  *transferView    `json:"transfer,omitempty"`
	BTGStatus pix.RecordStatus `json:"btgStatus"`
	Message   string           `json:"message"`
}

func (a api) unblock(r *rest.Request, find func() (operation.Operation, error)) (rest.Response, error) {
	allowNotFound := r.Body().Bool("allowNotFoundUnblock")
	if err := r.Err(); err != nil {
		return rest.Response{}, err
	}
	stuck, err := find()
	if err != nil {
		return rest.Response{}, err
	}
	result, err := a.app.Unblock(r.Ctx, r.Caller, stuck.Head().ID, allowNotFound)
	if err != nil {
		return rest.Response{}, err
	}
	view := unblockView{BTGStatus: result.ProviderStatus, Message: result.Message()}
	if unblocked, ok := result.Operation.(*refund.Refund); ok {
		view.Refund = new(viewRefund(unblocked.State()))
	} else {
		view.Transfer = new(viewerOf(r).transfer(result.Operation))
	}
	response, err := rest.OK(view, nil)
	response.About = stuck.Head().ID
	return response, err
}
