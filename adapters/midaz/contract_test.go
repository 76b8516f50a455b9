package midaz_test

import (
	"cmp"
	"io"
	"maps"
	"net/http"
	"net/http/httptest"
	"os"
	"testing"
	"time"

	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"devolve/adapters/midaz"
	"devolve/adapters/remote"
	"devolve/adapters/sandbox/midazsim"
	"devolve/domain/call"
	"devolve/domain/fault"
	"devolve/domain/ledger"
	"devolve/domain/pix"
	"devolve/domain/reconcile"
	"devolve/ports"
)

type object = map[string]any

var options = remote.Options{Timeout: 30 * time.Second, Observe: func(string, string, call.Outcome, time.Duration) {}}

// suite is a new organization and ledger in the Midaz at MIDAZ_TEST_URL, which must run without authentication, or else in the simulator.
type suite struct {
	*midaz.Client
	t      *testing.T
	config midaz.Config
	book   string
}

func newSuite(t *testing.T) *suite {
	url, crm := os.Getenv("MIDAZ_TEST_URL"), os.Getenv("MIDAZ_TEST_CRM_URL")
	if url == "" {
		simulator := httptest.NewServer(midazsim.New(time.Now, ""))
		t.Cleanup(simulator.Close)
		url, crm = simulator.URL, simulator.URL
	}
	s := &suite{t: t, config: midaz.Config{OnboardingURL: url, TransactionURL: url, CRMURL: crm, CRMVersion: map[bool]int{true: 4, false: 3}[os.Getenv("MIDAZ_TEST_CRM_VERSION") == "4"]}}
	s.config.Organization = s.setUp(http.MethodPost, url+"/v1/organizations", object{"legalName": "Devolve " + uuid.NewString(), "legalDocument": "11222333000181"})
	ledgers := url + "/v1/organizations/" + s.config.Organization + "/ledgers"
	s.config.Ledger = s.setUp(http.MethodPost, ledgers, object{"name": "Pix"})
	s.book, s.Client = ledgers+"/"+s.config.Ledger, midaz.New(s.config, options)
	s.setUp(http.MethodPost, s.book+"/assets", object{"name": "Real", "type": "currency", "code": "BRL"})
	return s
}

// setUp makes a call that the adapter has no need of, and gives the id in its answer.
func (s *suite) setUp(method, url string, body any) string {
	answer := remote.New("Midaz", options, nil).Do(s.t.Context(), remote.Request{
		Method: method, URL: url, Body: body, Header: http.Header{"X-Organization-Id": {s.config.Organization}},
	})
	made, err := remote.Decode[struct {
		ID    string
		Items []struct{ ID string }
	}](answer)
	require.NoError(s.t, err, "%s: %s", url, answer.Body)
	if len(made.Items) > 0 {
		return made.Items[0].ID
	}
	return made.ID
}

func (s *suite) open(alias string, more object) ledger.AccountID {
	account := object{"name": "Account " + alias, "assetCode": "BRL", "type": "deposit", "alias": alias}
	maps.Copy(account, more)
	return ledger.AccountID(s.setUp(http.MethodPost, s.book+"/accounts", account))
}

func movement(from, to ledger.Legs, hold bool) ledger.Movement {
	return ledger.Movement{Key: ledger.Key(uuid.NewString()), From: from, To: to, Hold: hold}
}

// post waits out the moment in which a key is taken and its answer not yet stored.
func (s *suite) post(m ledger.Movement) (result call.Result[ledger.Transaction]) {
	require.Eventually(s.t, func() bool {
		result = s.Post(s.t.Context(), m)
		return result.Code != fault.InProgress
	}, 10*time.Second, 20*time.Millisecond)
	return result
}

func (s *suite) hasAvailable(alias ledger.Alias, want pix.Amount) {
	s.t.Helper()
	account, err := s.AccountByAlias(s.t.Context(), alias)
	require.NoError(s.t, err)
	assert.Equal(s.t, want, account.Available)
}

// becomes allows for a Midaz that writes its records asynchronously.
func (s *suite) becomes(m ledger.Movement, id ledger.TransactionID, status ledger.Status) {
	s.t.Helper()
	require.EventuallyWithT(s.t, func(t *assert.CollectT) {
		read, err := s.Transaction(s.t.Context(), id)
		require.NoError(t, err)
		assert.Equal(t, []any{m.Key, status, m.From.Total()}, []any{read.Key, read.Status, read.Amount})
		assert.True(t, status != ledger.Posted || read.Debits.Equal(m.From) && read.Credits.Equal(m.To), read)
		found, err := s.Search(s.t.Context(), m.Key)
		require.NoError(t, err)
		require.Len(t, found, 1)
		assert.Equal(t, id, found[0].ID)
	}, 10*time.Second, 20*time.Millisecond)
}

func TestLedgerContract(t *testing.T) {
	s, ctx := newSuite(t), t.Context()
	s.open("@pix:customer", nil)
	s.open("@fees", nil)
	credit := movement(ledger.One(ledger.External, 50_000_00), ledger.One("@pix:customer", 49_000_00).Plus("@fees", 1_000_00), false)
	first := s.post(credit)
	require.Equal(t, call.Done, first.Outcome, first.Detail)
	assert.Equal(t, []any{credit.Key, ledger.Posted, credit.From.Total()}, []any{first.Value.Key, first.Value.Status, first.Value.Amount})
	assert.Equal(t, first.Value.ID, s.post(credit).Value.ID, "a key posts once")
	s.becomes(credit, first.Value.ID, ledger.Posted)
	s.hasAvailable("@pix:customer", 49_000_00)

	for _, target := range []ledger.Status{ledger.Cancelled, ledger.Posted} {
		hold := movement(ledger.One("@pix:customer", 82).Plus("@fees", 1_000_00), ledger.One(ledger.External, 1_000_82), true)
		id := s.post(hold).Value.ID
		s.becomes(hold, id, ledger.Held)
		s.hasAvailable("@fees", 0)
		assert.Equal(t, target, s.CloseHold(ctx, id, target).Value)
		s.becomes(hold, id, target)
		for _, again := range []ledger.Status{ledger.Posted, ledger.Cancelled} {
			assert.Equal(t, target, s.CloseHold(ctx, id, again).Value, "a closed hold says what it is")
		}
	}
	s.hasAvailable("@pix:customer", 48_999_18)

	for from, want := range map[ledger.Alias]fault.Code{"@fees": fault.InsufficientFunds, "@nobody": fault.AccountCannotSend} {
		tooMuch := movement(ledger.One(from, 1), ledger.One(ledger.External, 1), true)
		refused := s.post(tooMuch)
		assert.Equal(t, []any{call.Refused, want}, []any{refused.Outcome, refused.Code})
		found, err := s.Search(ctx, tooMuch.Key)
		assert.NoError(t, err)
		assert.Empty(t, found)
	}
	unknown := ledger.TransactionID(uuid.NewString())
	_, err := s.Transaction(ctx, unknown)
	assert.ErrorIs(t, err, ports.ErrNotFound)
	assert.Equal(t, call.Refused, s.CloseHold(ctx, unknown, ledger.Posted).Outcome)
}

func TestAccountFlagsContract(t *testing.T) {
	s, ctx := newSuite(t), t.Context()
	s.open("@blocked", object{"blocked": true})
	s.open("@inactive", object{"status": object{"code": "INACTIVE"}})
	s.open("@frozen", nil)
	s.setUp(http.MethodPatch, s.book+"/balances/"+s.setUp(http.MethodGet, s.book+"/accounts/alias/@frozen/balances", nil),
		object{"allowSending": false, "allowReceiving": false})
	for alias, want := range map[ledger.Alias]fault.Code{"@blocked": fault.RecipientInvalid, "@inactive": fault.RecipientInvalid, "@frozen": fault.RecipientCannotReceive} {
		account, err := s.AccountByAlias(ctx, alias)
		require.NoError(t, err)
		assert.True(t, fault.Is(account.CheckReceive(), want), alias)
		assert.Error(t, account.CheckSend(), alias)
	}
	_, err := s.AccountByAlias(ctx, "@nobody")
	assert.ErrorIs(t, err, ports.ErrNotFound)
}

func TestCRMContract(t *testing.T) {
	s, ctx := newSuite(t), t.Context()
	if s.config.CRMURL == "" {
		t.Skip("MIDAZ_TEST_CRM_URL is not set")
	}
	holders, links := s.config.CRMURL+"/v1/holders", "/aliases"
	if s.config.CRMVersion == 4 {
		holders, links = s.config.CRMURL+"/v1/organizations/"+s.config.Organization+"/holders", "/instruments"
	}
	holder := holders + "/" + s.setUp(http.MethodPost, holders, object{
		"type": "NATURAL_PERSON", "name": "Ana Souza", "document": "52998224725", "externalId": uuid.NewString(),
		"contact": object{"primaryEmail": "ana@example.com"}, "naturalPerson": object{"birthDate": "1990-01-01", "status": "Active"},
	})
	link := func(account ledger.AccountID, number string) string {
		return holder + links + "/" + s.setUp(http.MethodPost, holder+links, object{"ledgerId": s.config.Ledger, "accountId": account, "bankingDetails": object{
			"branch": "0001", "account": number, "type": "CACC", "openingDate": "2025-01-02", "countryCode": "BR", "bankId": "12345678",
		}})
	}
	id := s.open("@ana", nil)
	ana := link(id, "0123456-7")
	link(s.open("@twin1", nil), "7654321")
	link(s.open("@twin2", nil), "7654321")

	require.NoError(t, s.ProbeCRM(ctx, s.config.CRMVersion))

	open := ledger.Account{ID: id, Alias: "@ana", MaySend: true, MayReceive: true}
	account, err := s.AccountOf(ctx, pix.Party{Branch: "1", Number: "1234567", Document: "52998224725"})
	assert.Equal(t, []any{open, nil}, []any{account, err})
	party, err := s.Holder(ctx, id)
	assert.Equal(t, []any{pix.Party{Branch: "0001", Number: "01234567", Type: "CACC", Document: "52998224725", Name: "Ana Souza"}, nil}, []any{party, err})
	for _, unclear := range []pix.Party{{Branch: "0001", Number: "7654321"}, {Branch: "0001"}, {Branch: "0002", Number: "1234567"}} {
		_, err := s.AccountOf(ctx, unclear)
		assert.ErrorIs(t, err, ports.ErrNotFound, unclear)
	}
	_, err = s.Account(ctx, ledger.AccountID(uuid.NewString()))
	assert.ErrorIs(t, err, ports.ErrNotFound)

	s.setUp(http.MethodPatch, ana, object{"bankingDetails": object{"closingDate": time.Now().UTC().AddDate(0, 0, 1).Format(time.DateOnly)}})
	account, err = s.Account(ctx, id)
	assert.Equal(t, []any{true, nil}, []any{account.Closed, err})
}

func TestRoutesContract(t *testing.T) {
	s := newSuite(t)
	s.open("@ana", nil)
	s.open("@clearing", nil)
	route := func(side string, actions ...string) string {
		entries, rubric := object{}, object{"code": "1", "description": "Pix"}
		for _, action := range actions {
			entries[action] = object{"debit": rubric, "credit": rubric}
		}
		return s.setUp(http.MethodPost, s.book+"/operation-routes", object{"title": side, "operationType": side, "accountingEntries": entries})
	}
	routes := midaz.Routes{Source: route("source", "direct", "hold", "commit", "cancel"), Destination: route("destination", "direct", "commit")}
	routes.Transaction = s.setUp(http.MethodPost, s.book+"/transaction-routes", object{"title": "Pix", "operationRoutes": []string{routes.Source, routes.Destination}})
	s.setUp(http.MethodPatch, s.book+"/settings", object{"accounting": object{"validateRoutes": true}})
	credit := movement(ledger.One(ledger.External, 100_00), ledger.One("@ana", 100_00), false)
	assert.Contains(t, s.post(credit).Detail, "0114")

	s.config.Routes = routes
	s.Client = midaz.New(s.config, options)
	s.becomes(credit, s.post(credit).Value.ID, ledger.Posted)
	for _, target := range []ledger.Status{ledger.Cancelled, ledger.Posted} {
		hold := movement(ledger.One("@ana", 10_00), ledger.One("@clearing", 10_00), true)
		id := s.post(hold).Value.ID
		s.becomes(hold, id, ledger.Held)
		s.CloseHold(t.Context(), id, target)
		s.becomes(hold, id, target)
	}
	s.hasAvailable("@ana", 90_00)
}

// gaps reads an account's chain as reconciliation does.
func (s *suite) gaps(t require.TestingT, alias ledger.Alias) (amounts []pix.Amount) {
	live, err := s.Standing(s.t.Context(), alias)
	require.NoError(t, err)
	entries, _, err := s.Entries(s.t.Context(), live.Account, ledger.FirstPage(time.Now()))
	require.NoError(t, err)
	chain := reconcile.Chain{{From: live.Position, To: live.Position}}
	for _, entry := range entries {
		chain = chain.With(entry)
	}
	for _, gap := range chain.Gaps(time.Time{}) {
		amounts = append(amounts, gap.Amount())
	}
	return amounts
}

func TestBooksContract(t *testing.T) {
	s, ctx, start := newSuite(t), t.Context(), time.Now()
	s.open("@ana", nil)
	s.open("@clearing", nil)
	s.post(movement(ledger.One(ledger.External, 100_00), ledger.One("@ana", 100_00), false))
	for amount, target := range map[pix.Amount]ledger.Alias{10_00: ledger.External, 20_00: "@clearing"} {
		hold := movement(ledger.One("@ana", amount), ledger.One(target, amount), true)
		id := s.post(hold).Value.ID
		s.becomes(hold, id, ledger.Held)
		s.CloseHold(ctx, id, ledger.Cancelled)
	}
	require.EventuallyWithT(t, func(t *assert.CollectT) {
		assert.Empty(t, s.gaps(t, "@ana"))
		assert.Empty(t, s.gaps(t, "@clearing"))
		assert.Equal(t, []pix.Amount{10_00}, s.gaps(t, ledger.External), "a cancel lowers it, and leaves no operation")
		keyed, _, err := s.KeyedTransactions(ctx, start, ledger.FirstPage(time.Now()))
		assert.Equal(t, []any{3, nil}, []any{len(keyed), err})
	}, 10*time.Second, 20*time.Millisecond)

	assert.NoError(t, s.FindLedger(ctx))
	validates, err := s.ValidatesRoutes(ctx)
	assert.Equal(t, []any{false, nil}, []any{validates, err})
	s.config.Ledger = uuid.NewString()
	assert.ErrorIs(t, midaz.New(s.config, options).FindLedger(ctx), ports.ErrNotFound)
}

// v4's answers are as its source reads. They have not been recorded.
func TestTheCodeDecidesWhateverTheStatus(t *testing.T) {
	answering := func(status int, body string) *midaz.Client {
		server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			approved := r.Method == http.MethodGet && r.URL.Query().Has("limit")
			w.WriteHeader(map[bool]int{true: http.StatusOK, false: status}[approved])
			_, _ = io.WriteString(w, cmp.Or(map[bool]string{true: `{"status": {"code": "APPROVED"}}`}[approved], body))
		}))
		t.Cleanup(server.Close)
		return midaz.New(midaz.Config{TransactionURL: server.URL}, options)
	}
	for _, row := range []struct {
		status int
		body   string
		want   call.Outcome
	}{
		{422, `{"code": "0024", "detail": "v4"}`, call.Refused},
		{409, `{"code": "0087"}`, call.Refused},
		{409, `{"code": "0084"}`, call.Unknown},
		{409, `{"code": "0174"}`, call.NotSent},
		{404, `{"code": "0484"}`, call.NotSent},
		{503, `{"code": "0178"}`, call.Unknown},
		{404, `{"code": 404}`, call.Unknown},
		{400, `<html>a proxy</html>`, call.Unknown},
		{201, `{}`, call.Unknown},
		{401, `Missing Token`, call.NotSent},
	} {
		assert.Equal(t, row.want, answering(row.status, row.body).Post(t.Context(), ledger.Movement{}).Outcome, row.body)
	}
	for _, code := range []string{"0099", "0486"} {
		assert.Equal(t, ledger.Posted, answering(409, `{"code": "`+code+`"}`).CloseHold(t.Context(), "id", ledger.Cancelled).Value)
	}
	_, err := answering(404, `{"code": "0071"}`).Search(t.Context(), "key")
	assert.ErrorIs(t, err, ports.ErrUnavailable, "a search that is down is not an empty one")
}
