package v1

import (
	"cmp"
	"strings"

	"devolve/adapters/httpapi/rest"
	"devolve/domain/fault"
	"devolve/domain/ledger"
	"devolve/domain/pix"
	"devolve/ports"
)

func (a api) registerKey(r *rest.Request) (rest.Response, error) {
	idempotency, body := readIdempotency(r), r.Body()
	key, kind := rest.Get(body, "key", pix.ParseKey), cmp.Or(rest.Get(body, "keyType", parseKeyType), rest.Get(body, "type", parseKeyType))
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
	filter := ports.KeyFilter{Limit: readLimit(r), Type: rest.Get(r.Query(), "key_type", parseKeyType), Key: rest.Get(r.Query(), "key_value", func(text string) (pix.Key, error) {
		if digits, unescaped := strings.CutPrefix(text, " 55"); unescaped { // A phone's + arrives as a space.
			text = "+55" + digits
		}
		return pix.ParseKey(text)
	})}
	filter.Offset = readOffset(r, filter.Limit)
	for _, name := range []string{"modified_after", "modified_before", "sort_order", "status", "cursor"} {
		rest.Get(r.Query(), name, func(string) (string, error) {
			return "", fault.Invalid("is not supported on keys, which are listed in their own order")
		})
	}
	if err := r.Err(); err != nil {
		return rest.Response{}, err
	}
	keys, err := a.app.FindKeys(r.Ctx, r.Caller, filter)
	return rest.OK(offsetList[keyView]{rest.Map(keys, viewKey), filter.Limit, filter.Offset, filter.Offset/filter.Limit + 1, nil}, err)
}

var parseKeyType = rest.OneOf(pix.KeyTypes...)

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
