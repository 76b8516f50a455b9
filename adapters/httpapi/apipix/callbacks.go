package apipix

import (
	"encoding/json"
	"slices"
	"time"

	"devolve/adapters/httpapi/rest"
	"devolve/domain/cashin"
	"devolve/domain/pix"
	"devolve/domain/webhook"
	"devolve/ports"
)

func (a api) putCallback(r *rest.Request) (rest.Response, error) {
	url := rest.Need(r.Body(), "webhookUrl", webhook.ParseURL)
	return byKey(r, func(key pix.Key) (rest.Response, error) {
		if err := a.app.SetCallback(r.Ctx, r.Caller, key, url); err != nil {
			return rest.Response{}, err
		}
		callback, err := a.app.Callback(r.Ctx, r.Caller, key)
		view := viewCallback(callback)
		view.Secret = callback.Secret
		return rest.OK(view, err)
	})
}

func (a api) getCallback(r *rest.Request) (rest.Response, error) {
	return byKey(r, func(key pix.Key) (rest.Response, error) {
		callback, err := a.app.Callback(r.Ctx, r.Caller, key)
		return rest.OK(viewCallback(callback), err)
	})
}

func (a api) deleteCallback(r *rest.Request) (rest.Response, error) {
	return byKey(r, func(key pix.Key) (rest.Response, error) {
		return rest.NoContent(a.app.RemoveCallback(r.Ctx, r.Caller, key))
	})
}

func byKey(r *rest.Request, serve func(pix.Key) (rest.Response, error)) (rest.Response, error) {
	return rest.Serve(r, "chave", pix.ParseKey, serve)
}

func (a api) listCallbacks(r *rest.Request) (rest.Response, error) {
	p := readParameters(r, rest.Get[time.Time])
	if err := r.Err(); err != nil {
		return rest.Response{}, err
	}
	callbacks, err := a.app.Callbacks(r.Ctx, r.Caller)
	callbacks = slices.DeleteFunc(callbacks, func(e webhook.Endpoint) bool {
		return e.CreatedAt.Before(p.From) || !p.To.IsZero() && e.CreatedAt.After(p.To)
	})
	p.Paging.count(len(callbacks))
	callbacks = callbacks[min(p.Paging.Page*p.Paging.Size, len(callbacks)):]
	return rest.OK(struct {
		Parameters parameters     `json:"parametros"`
		Callbacks  []callbackView `json:"webhooks"`
	}{p, rest.Map(callbacks[:min(p.Paging.Size, len(callbacks))], viewCallback)}, err)
}

type callbackView struct {
	URL       string    `json:"webhookUrl"`
	Key       pix.Key   `json:"chave"`
	CNPJ      pix.TaxID `json:"cnpj,omitzero"`
	CreatedAt time.Time `json:"criacao"`
	// Secret is ours, not the regulator's: it lets a receiver without mTLS check the signature.
	Secret string `json:"secret,omitzero"`
}

func viewCallback(e webhook.Endpoint) callbackView {
	view := callbackView{URL: e.URL, Key: e.Key, CreatedAt: e.CreatedAt}
	if e.Holder.IsCompany() {
		view.CNPJ = e.Holder
	}
	return view
}

// CallbackPayload tells a key's callback of a Pix with a txid, when it arrives and when a refund of it ends.
func CallbackPayload(news ports.News, endpoint webhook.Endpoint) (json.RawMessage, error) {
	original, received := news.Original.(*cashin.CashIn)
	if !received {
		return nil, nil
	}
	s := original.State()
	if s.Payment.TxID == "" || s.Payment.Key != endpoint.Key {
		return nil, nil
	}
	return json.Marshal(map[string][]pixView{"pix": {api{}.viewPix(s, news.Refunds)}})
}
