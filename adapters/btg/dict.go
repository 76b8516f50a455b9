package btg

import (
	"context"
	"encoding/json"
	"errors"
	"net/http"
	"net/url"

	"devolve/adapters/remote"
	"devolve/domain/call"
	"devolve/domain/ledger"
	"devolve/domain/pix"
)

var errIncomplete = errors.New("its answer is incomplete")

// LookUp implements ports.DICT.
func (c *Client) LookUp(ctx context.Context, key pix.Key, payer pix.TaxID, payment pix.EndToEndID) (pix.Party, error) {
	return read(ctx, c, remote.Request{
		Name: "look up key", URL: entryRoute(key),
		Header: http.Header{"Pi-Payerid": {string(payer)}, "Pi-Endtoendid": {string(payment)}},
	}, func(body []byte) (pix.Party, error) {
		var found entry
		if json.Unmarshal(body, &found) != nil || found.Owner.Bank == "" || found.Owner.Account == "" {
			return pix.Party{}, errIncomplete
		}
		return found.Owner.read(), nil
	})
}

// Register implements ports.DICT.
func (c *Client) Register(ctx context.Context, e ledger.KeyEntry) call.Result[pix.Key] {
	request := remote.Request{Name: "register key", URL: routeEntries, Body: entry{e.Key, e.Key.Type(), writeParty(e.Holder)}}
	return change(ctx, c, request, func(body []byte) (pix.Key, error) {
		var made entry
		if json.Unmarshal(body, &made) != nil || e.Key != "" && made.Key != e.Key {
			return "", errIncomplete
		}
		return pix.ParseKey(string(made.Key))
	})
}

// Unregister implements ports.DICT.
func (c *Client) Unregister(ctx context.Context, key pix.Key) call.Result[pix.Key] {
	request := remote.Request{Name: "delete key", Method: http.MethodDelete, URL: c.config.BaseURL + entryRoute(key)}
	return remote.Call(ctx, c.Client, request, func(answer remote.Answer) call.Result[pix.Key] {
		result := call.Result[pix.Key]{Outcome: outcomeOf(answer), Value: key, Detail: answer.Detail()}
		if isNotFound(answer) {
			result.Outcome = call.Done
		}
		return result
	})
}

func entryRoute(key pix.Key) string { return routeEntries + "/" + url.PathEscape(string(key)) }
