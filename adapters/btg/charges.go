package btg

import (
	"cmp"
	"context"
	"encoding/json"
	"maps"
	"net/url"
	"slices"
	"strings"
	"time"

	"devolve/adapters/remote"
	"devolve/domain/call"
	"devolve/domain/pix"
	"devolve/ports"
)

// Publish implements ports.DICT.
func (c *Client) Publish(ctx context.Context, ours ports.Charge) call.Result[pix.Location] {
	const maxLocation = 77 // What is left of a BR Code template.
	return change(ctx, c, remote.Request{Name: "publish QR code", URL: routeCharges, Body: writeCharge(ours)}, func(body []byte) (pix.Location, error) {
		made, err := unwrap[charge](body)
		location := strings.TrimPrefix(string(made.Location), "https://")
		if err != nil || location == "" || len(location) > maxLocation {
			return "", errIncomplete
		}
		return pix.Location(location), nil
	})
}

func writeCharge(ours ports.Charge) charge {
	request := cmp.Or(ours.Request, &pix.Request{})
	c := charge{
		ClientRequestID: text(ours.ID), Revision: ours.Revision, Status: text(ours.Closed), TxID: text(ours.TxID), Key: text(ours.Key),
		Amount: json.RawMessage(writeAmount(ours.Amount)), ExpiresAt: ours.ExpiresAt, PayerRequest: text(request.Note),
	}
	if c.Debtor.TaxID, c.Debtor.Name = text(request.Debtor.Document), text(request.Debtor.Name); request.AmountOpen {
		c.ChangeType = 1
	}
	for _, item := range request.Items {
		c.Information = append(c.Information, chargeItem{text(item.Name), text(item.Value)})
	}
	return c
}

// Resolve implements ports.DICT. BTG fetches the location, so a QR code cannot make us call anywhere.
func (c *Client) Resolve(ctx context.Context, location pix.Location) (ports.Charge, error) {
	request := remote.Request{Name: "resolve QR code", URL: routeCharges + "?" + url.Values{"location": {string(location)}}.Encode()}
	return read(ctx, c, request, func(body []byte) (ports.Charge, error) {
		found, err := unwrap[charge](body)
		if err != nil || found.Key == "" {
			return ports.Charge{}, errIncomplete
		}
		return found.read()
	})
}

func (c charge) read() (read ports.Charge, err error) {
	read = ports.Charge{TxID: pix.TxID(cmp.Or(c.TxID, c.OtherTxID)), Key: readKey(c.Key), ExpiresAt: readTime(c.ExpiresAt), Request: &pix.Request{
		Note: string(c.PayerRequest), Debtor: pix.Debtor{Document: pix.BareTaxID(string(c.Debtor.TaxID)), Name: string(c.Debtor.Name)}, AmountOpen: c.ChangeType == 1,
	}}
	for _, item := range c.Information {
		read.Request.Items = append(read.Request.Items, pix.Item{Name: string(item.Name), Value: string(item.Value)})
	}
	if created := cmp.Or(c.Calendar.Creation.at, c.CreatedAt.at); read.ExpiresAt.IsZero() && !created.IsZero() && c.Calendar.Expiration > 0 {
		read.ExpiresAt = created.Add(time.Duration(c.Calendar.Expiration) * time.Second)
	}
	if c.Status != "" && c.Status != statusActive {
		read.Closed = cmp.Or(rejectionCode(c.Status), "not active")
	}
	switch {
	case c.Calendar.DueDate != "" || strings.Contains(string(c.Entity), "DueDate"):
		read.Unsupported = "a charge with a due date"
	case c.Cash != cash{}:
		read.Unsupported = "a Pix Saque or Pix Troco"
	}
	return read, c.readAmount(&read)
}

// readAmount refuses any part that it does not know, such as cash, a fine or a discount: without it, the wrong sum would be paid.
func (c charge) readAmount(read *ports.Charge) (err error) {
	var parts map[string]json.RawMessage
	number := c.Amount
	if json.Unmarshal(c.Amount, &parts) == nil {
		number, read.Request.AmountOpen = parts["original"], read.Request.AmountOpen || string(parts["changeType"]) == "1"
	}
	for _, part := range slices.Sorted(maps.Keys(parts)) {
		if part != "original" && part != "changeType" && !slices.Contains([]string{"null", "0", "false"}, string(parts[part])) {
			read.Unsupported = cmp.Or(read.Unsupported, "an amount with a part "+cmp.Or(rejectionCode(text(part)), "of another name"))
		}
	}
	read.Amount, err = readAmount(json.Number(strings.Trim(string(number), `"`)))
	return err
}
