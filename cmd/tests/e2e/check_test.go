package e2e

import (
	"crypto/rand"
	"net/http"
	"strings"
	"syscall"
	"testing"

	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"

	"devolve/adapters/sandbox/stores"
	"devolve/cmd/internal/testbed"
)

type settings = map[string]string

func TestCheckNamesTheSettingThatIsWrong(t *testing.T) {
	w := newWorld(t)
	out, _ := run(t, 0, with(w.Info.Env, settings{"FEE_SERVICE_URL": "http://fees", "MIDAZ_CLEARING_ALIAS": ""}), "check", "--format", "json")
	has(t, gjson.Parse(out), `checks.#(result!="ok")#.setting`, `["DATABASE_URL","MIDAZ_CLEARING_ALIAS","FEE_SERVICE_URL"]`)

	latin, nowhere := "latin_"+strings.ToLower(rand.Text()), freeAddress(t)
	require.NoError(t, cluster.Exec(t.Context(), "CREATE DATABASE "+latin+" ENCODING 'LATIN1' LOCALE 'C' TEMPLATE template0"))
	frozen := w.customer(nil)
	frozen.set("cannotSend")
	for _, row := range []struct{ setting, value, says string }{
		{"DATABASE_URL", newDatabase(t), "devolve migrate"},
		{"DATABASE_URL", cluster.URL(latin), "encoding is LATIN1"},
		{"DATABASE_URL", "postgres://" + nowhere + "/x", "refused"},
		{"REDIS_URL", "redis://" + nowhere, "refused"},
		{"MIDAZ_LEDGER_ID", uuid.NewString(), "no such ledger"},
		{"MIDAZ_LEDGER_ID", "", "is required"},
		{"MIDAZ_CLIENT_SECRET", "wrong", "401"},
		{"MIDAZ_TRANSACTION_URL", "http://" + nowhere, "refused"},
		{"PLUGIN_CRM_BASE_URL", "http://" + nowhere, "refused"},
		{"MED_BLOCK_ALIAS", "@nobody", "@nobody does not exist"},
		{"MIDAZ_CLEARING_ALIAS", frozen.alias, "may not send"},
		{"MED_BLOCK_ALIAS", w.customer(nil).alias, "is a customer's"},
		{"CASHIN_FEE_ALIAS", "@nobody", "does not exist"},
		{"BTG_CLIENT_SECRET", "wrong", "401"},
	} {
		out, _ := run(t, 1, with(w.Info.Env, settings{row.setting: row.value}), "check", "--format", "json")
		failed := gjson.Get(out, `checks.#(result=="failed")`)
		assert.Contains(t, failed.Get("setting").String(), row.setting, out)
		assert.Contains(t, failed.Raw, row.says)
	}
}

func TestCheckNamesWhatMidazWouldRefuse(t *testing.T) {
	w := newWorld(t)
	fails := func(changed settings, cause string) {
		out, _ := run(t, 1, with(w.Info.Env, changed), "check", "--format", "json")
		assert.Contains(t, gjson.Get(out, `checks.#(result=="failed")`).Raw, cause)
	}
	route := func(side string) string {
		return w.midazAPI().expect(201, post, "/operation-routes", body{"operationType": side, "accountingEntries": body{"direct": body{}, "commit": body{}}}).Text("id")
	}
	source, destination := route("source"), route("destination")
	both := w.midazAPI().expect(201, post, "/transaction-routes", body{"operationRoutes": []string{source, destination}}).Text("id")
	fails(settings{"MIDAZ_ROUTE_ID": both, "MIDAZ_SOURCE_ROUTE_ID": source, "MIDAZ_DESTINATION_ROUTE_ID": destination}, "the source route lacks the actions hold, cancel")

	w.midaz(body{"fault": "none", "pageLimit": 50})
	fails(nil, "MAX_PAGINATION_LIMIT")

	w.MidazServer.SetFront(func(answer http.ResponseWriter, r *http.Request, server http.Handler) {
		if r.Method == post && strings.Contains(r.URL.Path, "/transactions/") {
			http.Error(answer, "Forbidden", http.StatusForbidden)
			return
		}
		server.ServeHTTP(answer, r)
	})
	fails(nil, "it forbids: create transaction, commit, cancel")
}

func TestServeLogsWhatIsWrongAndRunsAllTheSame(t *testing.T) {
	t.Parallel()
	w := startWorld(t, testbed.Options{NoServe: true})
	w.btg("down")
	serve := command(with(w.Info.Env, settings{"MIDAZ_LEDGER_ID": uuid.NewString(), "FEE_SERVICE_URL": "http://fees"}), "serve")
	var log lockedBuffer
	serve.Stderr = &log
	process, err := stores.StartProcess(serve)
	require.NoError(t, err)
	eventually(t, true, func() bool { return strings.Contains(log.String(), "FEE_SERVICE_URL") })
	assert.Regexp(t, `"level":"error".*MIDAZ_LEDGER_ID.*no such ledger`, log.String())
	assert.Regexp(t, `"level":"error".*BTG_BASE_URL`, log.String())
	assert.Regexp(t, `"level":"warn".*FEE_SERVICE_URL.*CASHIN_FEE_ALIAS`, log.String())
	w.login()
	assert.Zero(t, process.Stop(syscall.SIGTERM))
}

// typed makes an account in the ledger and the CRM, with the fields changed in each, and gives its id.
func (w *world) typed(document string, details, account body) string {
	midaz, book := w.inMidaz()
	id := midaz.expect(201, post, book+"/accounts", with(body{"name": "A", "alias": "@" + rand.Text(), "assetCode": "BRL", "type": "deposit"}, account)).Text("id")
	holder := midaz.expect(201, post, "/v1/holders", body{"name": "Ana Souza", "document": document}).Text("id")
	midaz.expect(201, post, "/v1/holders/"+holder+"/aliases", body{
		"ledgerId": w.Book.ID, "accountId": id, "bankingDetails": with(body{"branch": "0001", "type": "CACC"}, details),
	})
	return id
}

func TestAccountsAreFoundHoweverTheyWereTyped(t *testing.T) {
	w := worldWith(t, "MIDAZ_ACTIVE_STATUSES", "ATIVA")
	const cpf, punctuated = "11144477735", "111.444.777-35"
	pay := func(number string) reply {
		return w.control.try(post, "/cashins", body{"branch": "0001", "number": number, "document": cpf, "amount": "1.00"})
	}
	w.typed(cpf, body{"account": "5005", "closingDate": "2026-01-01"}, nil)
	w.typed(cpf, body{"account": "6006", "type": "SVGS"}, nil)
	for number, id := range map[string]string{
		"1234567": w.typed(cpf, body{"branch": "1", "account": "123456-7"}, nil),
		"2002":    w.typed(cpf, body{"account": "0002002"}, body{"status": body{"code": "active"}}),
		"0003003": w.typed(punctuated, body{"account": "300-3"}, nil),
		"4004":    w.typed(cpf, body{"account": "4004"}, body{"status": body{"code": "Ativa"}}),
		"5005":    w.typed(cpf, body{"account": "500-5"}, nil),
		"6006":    w.typed(cpf, body{"account": "6006"}, nil),
	} {
		paid := pay(number)
		require.Equal(t, 200, paid.Status, number, paid.Raw)
		has(t, w.api.ok(get, "/v1/transfers/"+paid.Text("transferId"), nil), "accountId", id, "status", "COMPLETED")
		w.api.with("X-Account-Id", id).expect(201, post, "/v1/dict/entries", body{"keyType": "EVP"})
	}
	twin, dollars, untyped := w.typed(cpf, body{"account": "7007"}, nil), w.typed(cpf, body{"account": "8008"}, body{"assetCode": "USD"}), w.typed(cpf, body{"account": "9009", "type": ""}, nil)
	w.typed(cpf, body{"account": "700-7"}, nil)
	assert.Equal(t, []int{422, 422}, statuses([]reply{pay("7007"), pay("8008")}))
	assert.Contains(t, w.api.with("X-Account-Id", untyped).expect(422, post, "/v1/dict/entries", body{"keyType": "EVP"}).Raw, "lacks an account type")

	out, _ := run(t, 0, w.Info.Env, "check", "--accounts")
	for _, text := range []string{"5 of 12 could not receive", twin + " is not found by its branch", dollars + " is in USD", untyped + " lacks an account type", " is closed"} {
		assert.Contains(t, out, text)
	}
}
