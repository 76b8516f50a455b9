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
	"devolve/ports"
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
	answer := c.ask(ctx, remote.Request{Name: "delete key", Method: http.MethodDelete, URL: c.config.BaseURL + entryRoute(key)})
	if isNotFound(answer) {
		answer.Outcome = call.Done
	}
	return call.Result[pix.Key]{Outcome: answer.Outcome, Value: key, Detail: answer.Detail()}
}

func entryRoute(key pix.Key) string { return routeEntries + "/" + url.PathEscape(string(key)) }

// Publish implements ports.DICT.
func (c *Client) Publish(ctx context.Context, ch ports.Charge) call.Result[pix.Location] {
	const maxLocation = 77 // What is left of a BR Code template.
	body := charge{TxID: text(ch.TxID), Key: text(ch.Key), Amount: writeAmount(ch.Amount), ExpiresAt: ch.ExpiresAt}
	return change(ctx, c, remote.Request{Name: "publish QR code", URL: routeCharges, Body: body}, func(body []byte) (pix.Location, error) {
		var made charge
		if json.Unmarshal(body, &made) != nil || made.Location == "" || len(made.Location) > maxLocation {
			return "", errIncomplete
		}
		return pix.Location(made.Location), nil
	})
}

// Resolve implements ports.DICT. BTG fetches the location, so a QR code cannot make us call anywhere.
func (c *Client) Resolve(ctx context.Context, location pix.Location) (ports.Charge, error) {
	request := remote.Request{Name: "resolve QR code", URL: routeCharges + "?" + url.Values{"location": {string(location)}}.Encode()}
	return read(ctx, c, request, func(body []byte) (ports.Charge, error) {
		var found charge
		if json.Unmarshal(body, &found) != nil || found.Key == "" {
			return ports.Charge{}, errIncomplete
		}
		amount, err := readAmount(found.Amount)
		return ports.Charge{TxID: pix.TxID(found.TxID), Key: readKey(found.Key), Amount: amount, ExpiresAt: found.ExpiresAt}, err
	})
}
