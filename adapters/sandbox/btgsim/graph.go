package btgsim

import (
	"encoding/json"
	"net/http"
	"strconv"
)

type object = map[string]any

// trackingGraph has the victim as account 1, the root's payee as 2, and an account for each later hop.
func (s *Simulator) trackingGraph(r *recovery, _ noBody, request *http.Request) answer {
	const longAgo = "2020-01-15"
	least := amountOf(json.Number(request.FormValue("minTransactionAmount")))
	most, _ := strconv.Atoi(request.FormValue("maxTransactions"))
	persons := []object{{"id": 1, "type": "NATURAL_PERSON", "entityCreationDate": longAgo}}
	accounts := []object{{"id": 1, "ownerId": 1, "participant": s.config.ISPB, "openingDate": longAgo}}
	var transactions []object
	for i, h := range r.hops {
		if i > 0 && (amountOf(h.report.Amount) < least || len(transactions) == most || request.FormValue("maxHops") == "1") {
			continue
		}
		persons = append(persons, object{"id": i + 2, "type": "NATURAL_PERSON", "entityCreationDate": longAgo})
		accounts = append(accounts, object{"id": i + 2, "ownerId": i + 2, "participant": OtherBank, "openingDate": longAgo})
		transactions = append(transactions, object{
			"id": h.report.TransactionID, "debtorAccountId": h.report.Depth, "creditorAccountId": i + 2, "transactionDepth": h.report.Depth,
			"amount": h.report.Amount, "refundableAmount": h.report.Amount, "settlementTime": h.report.CreatedAt,
		})
	}
	return ok(object{"creationTime": r.hops[len(r.hops)-1].report.CreatedAt, "persons": persons, "accounts": accounts, "transactions": transactions})
}
