package midaz_test

import (
	"cmp"
	"io"
	"net/http"
	"net/http/httptest"
	"testing"
	"time"

	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"devolve/adapters/midaz"
	"devolve/adapters/remote"
	"devolve/adapters/sandbox/midazsim"
	"devolve/adapters/sandbox/testledger"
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
	t       *testing.T
	config  midaz.Config
	scratch *testledger.Ledger
}

func newSuite(t *testing.T) *suite {
	server := testledger.FromEnvironment()
	if server.URL == "" {
		simulator := httptest.NewServer(midazsim.New(time.Now, ""))
		t.Cleanup(simulator.Close)
		server.URL, server.CRMURL = simulator.URL, simulator.URL
	}
	scratch := testledger.New(t, server)
	config := midaz.Config{
		OnboardingURL: server.URL, TransactionURL: server.URL, CRMURL: server.CRMURL, CRMVersion: server.CRMVersion,
		Organization: scratch.Organization, Ledger: scratch.ID,
	}
	return &suite{Client: midaz.New(config, options), t: t, config: config, scratch: scratch}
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
	assert.True(s.t, result.Outcome != call.Done || m.Is(result.Value), "%+v", result.Value)
	return result
}

// finish closes a hold, and checks that both the answer and the record show it by their operations.
func (s *suite) finish(hold ledger.Movement, id ledger.TransactionID, target ledger.Status) {
	s.t.Helper()
	hold.Confirm(id)
	answer := s.FinishHold(s.t.Context(), id, target)
	require.Equal(s.t, target, answer.Value.Status, answer.Detail)
	assert.True(s.t, hold.IsClosedIn(answer.Value), "%+v", answer.Value)
	require.EventuallyWithT(s.t, func(t *assert.CollectT) {
		record, err := s.Transaction(s.t.Context(), id)
		assert.True(t, hold.IsClosedIn(record), "%+v %v", record, err)
	}, 10*time.Second, 20*time.Millisecond)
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
	s.scratch.Open("@pix:customer", nil)
	s.scratch.Open("@fees", nil)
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
		s.finish(hold, id, target)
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
	s.scratch.Open("@blocked", object{"blocked": true})
	s.scratch.Open("@inactive", object{"status": object{"code": "INACTIVE"}})
	s.scratch.Open("@frozen", nil)
	s.scratch.Call(http.MethodPatch, s.scratch.Book+"/balances/"+s.scratch.Call(http.MethodGet, s.scratch.Book+"/accounts/alias/@frozen/balances", nil),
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
	holder := s.scratch.AddHolder("Ana Souza", "52998224725")
	id := s.scratch.Open("@ana", nil)
	ana := s.scratch.Link(holder, id, "0123456-7")
	s.scratch.Link(holder, s.scratch.Open("@twin1", nil), "7654321")
	s.scratch.Link(holder, s.scratch.Open("@twin2", nil), "7654321")

	require.NoError(t, s.ProbeCRM(ctx, s.config.CRMVersion))

	open := ledger.Account{ID: id, Alias: "@ana", MaySend: true, MayReceive: true, NoOverdraft: true}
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

	s.scratch.Call(http.MethodPatch, ana, object{"bankingDetails": object{"closingDate": time.Now().UTC().AddDate(0, 0, 1).Format(time.DateOnly)}})
	account, err = s.Account(ctx, id)
	assert.Equal(t, []any{true, nil}, []any{account.Closed, err})
}

func TestRoutesContract(t *testing.T) {
	s := newSuite(t)
	s.scratch.Open("@ana", nil)
	s.scratch.Open("@clearing", nil)
	route := func(side string, actions ...string) string {
		entries, rubric := object{}, object{"code": "1", "description": "Pix"}
		for _, action := range actions {
			entries[action] = object{"debit": rubric, "credit": rubric}
		}
		return s.scratch.Call(http.MethodPost, s.scratch.Book+"/operation-routes", object{"title": side, "operationType": side, "accountingEntries": entries})
	}
	routes := midaz.Routes{Source: route("source", "direct", "hold", "commit", "cancel"), Destination: route("destination", "direct", "commit")}
	routes.Transaction = s.scratch.Call(http.MethodPost, s.scratch.Book+"/transaction-routes", object{"title": "Pix", "operationRoutes": []string{routes.Source, routes.Destination}})
	s.scratch.Call(http.MethodPatch, s.scratch.Book+"/settings", object{"accounting": object{"validateRoutes": true}})
	credit := movement(ledger.One(ledger.External, 100_00), ledger.One("@ana", 100_00), false)
	assert.Contains(t, s.post(credit).Detail, "0114")

	s.config.Routes = midaz.Routes{Transaction: routes.Transaction, Source: routes.Destination, Destination: routes.Destination}
	require.EqualError(t, midaz.New(s.config, options).CheckRoutes(t.Context()), "the source route lacks the actions hold, cancel")
	s.config.Routes = routes
	s.Client = midaz.New(s.config, options)
	require.NoError(t, s.CheckRoutes(t.Context()))
	s.becomes(credit, s.post(credit).Value.ID, ledger.Posted)
	for _, target := range []ledger.Status{ledger.Cancelled, ledger.Posted} {
		hold := movement(ledger.One("@ana", 10_00), ledger.One("@clearing", 10_00), true)
		id := s.post(hold).Value.ID
		s.becomes(hold, id, ledger.Held)
		s.finish(hold, id, target)
		s.becomes(hold, id, target)
	}
	s.hasAvailable("@ana", 90_00)
	for _, validated := range []bool{true, false} { // Each hold is closed under the other setting.
		holds := map[ledger.Status]ledger.Movement{}
		for _, target := range []ledger.Status{ledger.Cancelled, ledger.Posted} {
			hold := movement(ledger.One("@ana", 10_00), ledger.One("@clearing", 10_00), true)
			hold.Confirm(s.post(hold).Value.ID)
			holds[target] = hold
		}
		s.scratch.Call(http.MethodPatch, s.scratch.Book+"/settings", object{"accounting": object{"validateRoutes": !validated}})
		for target, hold := range holds {
			s.finish(hold, hold.Transaction, target)
		}
	}
	s.hasAvailable("@ana", 70_00)
}

// gaps reads an account's chain as reconciliation does.
func (s *suite) gaps(t require.TestingT, alias ledger.Alias) (amounts []pix.Amount) {
	live, err := s.Standing(s.t.Context(), alias)
	require.NoError(t, err)
	entries, _, err := s.Entries(s.t.Context(), live.Account, ledger.FirstPageOfAll(time.Now()))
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
	s.scratch.Open("@ana", nil)
	s.scratch.Open("@clearing", nil)
	s.post(movement(ledger.One(ledger.External, 100_00), ledger.One("@ana", 100_00), false))
	for amount, target := range map[pix.Amount]ledger.Alias{10_00: ledger.External, 20_00: "@clearing"} {
		hold := movement(ledger.One("@ana", amount), ledger.One(target, amount), true)
		id := s.post(hold).Value.ID
		s.becomes(hold, id, ledger.Held)
		s.finish(hold, id, ledger.Cancelled)
	}
	require.EventuallyWithT(t, func(t *assert.CollectT) {
		assert.Empty(t, s.gaps(t, "@ana"))
		assert.Empty(t, s.gaps(t, "@clearing"))
		assert.Equal(t, []pix.Amount{10_00}, s.gaps(t, ledger.External), "a cancel lowers it, and leaves no operation")
		keyed, _, err := s.KeyedTransactions(ctx, start, ledger.FirstPage(time.Now()))
		assert.Equal(t, []any{3, nil}, []any{len(keyed), err})
	}, 10*time.Second, 20*time.Millisecond)

	assert.NoError(t, s.FindLedger(ctx))
	assert.NoError(t, s.CheckPageSize(ctx))
	assert.Empty(t, s.Forbidden(ctx))
	validates, err := s.ValidatesRoutes(ctx)
	assert.Equal(t, []any{false, nil}, []any{validates, err})
	s.config.Ledger = uuid.NewString()
	assert.ErrorIs(t, midaz.New(s.config, options).FindLedger(ctx), ports.ErrNotFound)
}

func TestHistoryContract(t *testing.T) {
	s, ctx, start := newSuite(t), t.Context(), time.Now().Truncate(time.Second)
	s.scratch.Open("@ana", nil)
	credit := movement(ledger.One(ledger.External, 100_00), ledger.One("@ana", 100_00), false)
	id := s.post(credit).Value.ID
	leg := func(alias ledger.Alias) []object {
		return []object{{"accountAlias": alias, "amount": object{"asset": "BRL", "value": "7"}}}
	}
	s.scratch.Call(http.MethodPost, s.scratch.Book+"/transactions/json", object{
		"transactionDate": start.AddDate(0, 0, -40).UTC().Format(time.RFC3339),
		"send":            object{"asset": "BRL", "value": "7", "source": object{"from": leg(ledger.External)}, "distribute": object{"to": leg("@ana")}},
	})
	reversal := ledger.TransactionID(s.scratch.Call(http.MethodPost, s.scratch.Book+"/transactions/"+string(id)+"/revert", nil))
	require.EventuallyWithT(t, func(t *assert.CollectT) {
		assert.Empty(t, s.gaps(t, "@ana"))
		live, err := s.Standing(ctx, "@ana")
		require.NoError(t, err)
		entries, _, err := s.Entries(ctx, live.Account, ledger.FirstPageOfAll(time.Now()))
		require.NoError(t, err)
		require.Len(t, entries, 3)
		assert.Equal(t, []ledger.TransactionID{reversal, id}, []ledger.TransactionID{entries[0].Transaction, entries[2].Transaction})
		assert.False(t, entries[1].DoneBy().Before(start), "a backdated entry tells when it was written")

		found, err := s.Search(ctx, credit.Key)
		require.NoError(t, err)
		require.Len(t, found, 1)
		assert.Equal(t, reversal, found[0].ReversedBy)
		listed, _, err := s.OurTransactions(ctx, ports.Period{From: start, To: time.Now().Add(time.Second)}, "")
		require.NoError(t, err)
		require.Len(t, listed, 2)
		assert.Equal(t, id, listed[0].Reverses)
	}, 10*time.Second, 20*time.Millisecond)
}

func TestOverdraftContract(t *testing.T) {
	s := newSuite(t)
	s.scratch.Open("@ana", nil)
	s.scratch.Open("@clearing", nil)
	balance := s.scratch.Call(http.MethodGet, s.scratch.Book+"/accounts/alias/@ana/balances", nil)
	s.scratch.Call(http.MethodPatch, s.scratch.Book+"/balances/"+balance, object{"settings": object{"allowOverdraft": true}})
	account, err := s.AccountByAlias(t.Context(), "@ana")
	require.NoError(t, err)
	assert.False(t, account.CannotCover(ledger.One("@ana", 30_00)))
	made := func(m ledger.Movement) ledger.TransactionID {
		result := s.post(m)
		require.Equal(t, call.Done, result.Outcome, result.Detail)
		return result.Value.ID
	}
	made(movement(ledger.One(ledger.External, 10_00), ledger.One("@ana", 10_00), false))
	for _, target := range []ledger.Status{ledger.Cancelled, ledger.Posted, ledger.Cancelled} {
		hold := movement(ledger.One("@ana", 30_00), ledger.One("@clearing", 30_00), true)
		s.finish(hold, made(hold), target)
	}
	made(movement(ledger.One("@ana", 5_00), ledger.One(ledger.External, 5_00), false))
	for _, amount := range []pix.Amount{5_00, 50_00} {
		made(movement(ledger.One(ledger.External, amount), ledger.One("@ana", amount), false))
	}
	s.hasAvailable("@ana", 30_00)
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
