// This program is built beside a client that oapi-codegen has just generated. It makes a refund, and reads it back.
package main

import (
	"context"
	"fmt"
	"log"
	"net/http"
	"os"
)

func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}

func main() {
	ctx, id, secret := context.Background(), os.Getenv("CLIENT_ID"), os.Getenv("CLIENT_SECRET")
	client := must(NewClientWithResponses(os.Getenv("API")))
	token := must(client.IssueTokenWithResponse(ctx, nil, IssueTokenJSONRequestBody{ClientId: &id, ClientSecret: &secret})).JSON200.AccessToken
	bearer := func(_ context.Context, r *http.Request) error {
		r.Header.Set("Authorization", "Bearer "+token)
		return nil
	}
	var amount GivenAmount
	must(0, amount.FromGivenAmount1(200000.01))
	made := must(client.RequestRefundWithResponse(ctx, os.Getenv("TRANSFER"), &RequestRefundParams{XReason: "MD06"}, RequestRefundJSONRequestBody{Amount: amount}, bearer))
	if made.JSON201 == nil {
		log.Fatal(string(made.Body))
	}
	read := must(client.GetRefundWithResponse(ctx, made.JSON201.Id, nil, bearer)).JSON200

	var event Event
	must(0, event.UnmarshalJSON([]byte(os.Getenv("EVENT"))))
	fmt.Println(read.Amount, must(event.ValueByDiscriminator()).(TransferEvent).Data.Amount)
}
