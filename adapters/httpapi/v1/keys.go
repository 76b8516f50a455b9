package v1

import (
	"cmp"

	"devolve/adapters/httpapi/rest"
	"devolve/domain/fault"
	"devolve/domain/ledger"
	"devolve/domain/pix"
)

func (a api) registerKey(r *rest.Request) (rest.Response, error) {
	idempotency, body := readIdempotency(r), r.Body()
	types := rest.OneOf(pix.KeyCPF, pix.KeyCNPJ, pix.KeyPhone, pix.KeyEmail, pix.KeyRandom)
	key, kind := rest.Get(body, "key", pix.ParseKey), cmp.Or(rest.Get(body, "keyType", types), rest.Get(body, "type", types))
	switch {
	case key == "" && kind != pix.KeyRandom:
		body.Refuse("key", fault.New(fault.MissingField, "is required, unless keyType is EVP"))
	case key != "" && key.Type() == pix.KeyRandom:
		body.Refuse("key", fault.Invalid("cannot be chosen: the DICT makes random keys, so send only keyType EVP"))
	case kind != "" && kind != key.Type():
		body.Refuse("key", fault.Invalid("is of type %s, not %s", key.Type(), kind))
	}
	if err := r.Err(); err != nil {
		return rest.Response{}, err
	}
	answer, err := a.app.RegisterKey(r.Ctx, r.Caller, key, idempotency)
	return created(viewKey(answer.Value), "", answer.Replayed, err)
}

func (a api) listKeys(r *rest.Request) (rest.Response, error) {
	limit, offset := readLimit(r), readOffset(r)
	if err := r.Err(); err != nil {
		return rest.Response{}, err
	}
	keys, err := a.app.Keys(r.Ctx, r.Caller, offset, limit)
	return rest.OK(offsetList[keyView]{rest.Map(keys, viewKey), limit, offset}, err)
}

func (a api) deleteKey(r *rest.Request) (rest.Response, error) {
	return rest.Serve(r, "key", pix.ParseKey, func(key pix.Key) (rest.Response, error) { return rest.NoContent(a.app.DeleteKey(r.Ctx, r.Caller, key)) })
}

type keyView struct {
	Key       pix.Key          `json:"key"`
	KeyType   pix.KeyType      `json:"keyType"`
	AccountID ledger.AccountID `json:"accountId"`
	partyView
}

func viewKey(entry ledger.KeyEntry) keyView {
	return keyView{entry.Key, entry.Key.Type(), entry.Account, viewParty(entry.Holder)}
}
