// Package sandbox is everything around the service: a simulated BTG and Midaz,
// a webhook receiver, a clock, and the control API that drives them. `devolve serve` uses none of it.
package sandbox

import (
	"cmp"
	"context"
	"crypto/rand"
	"crypto/sha256"
	"encoding/base32"
	"encoding/base64"
	"errors"
	"maps"
	"sync"
	"sync/atomic"
	"time"

	"github.com/google/uuid"

	"devolve/adapters/sandbox/btgsim"
	"devolve/adapters/sandbox/loopback"
	"devolve/adapters/sandbox/midazsim"
	"devolve/application"
	"devolve/domain/access"
	"devolve/domain/ledger"
	"devolve/domain/operation"
	"devolve/domain/pix"
)

const (
	// ISPB is the sandbox institution's.
	ISPB pix.ISPB = "12345678"
	// BlockAlias is the account that holds money blocked by MED.
	BlockAlias = "@med-block"
	// ClearingAlias is the account that holds are aimed at.
	ClearingAlias = "@pix-clearing"
	// Operator is the console's user.
	Operator = "operator"
)

// Clock is business time: real time, plus what it has been moved forward by.
type Clock struct {
	ahead     atomic.Int64
	stoppedAt atomic.Pointer[time.Time]
}

// Now is the business time.
func (c *Clock) Now() time.Time {
	now := time.Now()
	if stopped := c.stoppedAt.Load(); stopped != nil {
		now = *stopped
	}
	return now.Add(time.Duration(c.ahead.Load()))
}

// StopAt puts that moment in real time's place, so that only Advance moves the clock.
func (c *Clock) StopAt(moment time.Time) { c.stoppedAt.Store(&moment) }

// Advance moves it forward.
func (c *Clock) Advance(by time.Duration) { c.ahead.Add(int64(by)) }

// World is one sandbox.
type World struct {
	Clock                           Clock
	Midaz                           *midazsim.Simulator
	Book                            *midazsim.Book
	BTG                             *btgsim.Simulator
	Receiver                        Receiver
	MidazServer, BTGServer, Control *loopback.Server
	OperatorPassword                string
	// OwnMidaz says that the service uses another Midaz than the simulated one.
	OwnMidaz bool

	seed    string
	secrets map[string]string
	opened  atomic.Uint32
	// app enrols accounts and watches operations. It shares the service's database, not its process.
	app      atomic.Pointer[application.App]
	accounts sync.Map
	// notifications says, by recovery, whether BTG tells of its refund step.
	notifications sync.Map
}

// Options is how a world is set up.
type Options struct {
	// APIURL is the service's. ControlAddress is a free port by default.
	APIURL, ControlAddress string
	// Seed, if set, makes every credential the same at each start.
	Seed string
	// Outbox, if set, takes BTG's webhooks in the service's place.
	Outbox func(btgsim.Event)
}

// Start brings up the simulators for a service at apiURL. outbox, if not nil, takes BTG's webhooks instead.
func Start(apiURL string, outbox func(btgsim.Event)) (*World, error) {
	return Options{APIURL: apiURL, Outbox: outbox}.Start()
}

// Start brings up the simulators.
func (o Options) Start() (*World, error) {
	w := &World{seed: cmp.Or(o.Seed, rand.Text()), secrets: map[string]string{}}
	for _, name := range []string{"MIDAZ_CLIENT_SECRET", "BTG_CLIENT_SECRET", "BTG_WEBHOOK_SECRET", "TOKEN_SECRET"} {
		w.secrets[name] = w.secret(name)
	}
	w.OperatorPassword, w.secrets["WEBHOOK_DEFAULT_SECRET"] = w.secret(Operator)[:26], "whsec_"+base64.StdEncoding.EncodeToString([]byte(w.secret("webhooks")[:27]))
	w.Midaz = midazsim.New(w.Clock.Now, w.secrets["MIDAZ_CLIENT_SECRET"])
	w.Book = w.Midaz.NewBook()
	w.Book.Open(BlockAlias, nil)
	w.Book.Open(ClearingAlias, nil)
	w.Midaz.Index("devolveKey")
	config := btgsim.Config{
		ISPB: ISPB, ClientSecret: w.secrets["BTG_CLIENT_SECRET"], WebhookSecret: w.secrets["BTG_WEBHOOK_SECRET"], Now: w.Clock.Now,
		EventsURL: o.APIURL + "/v1/payment/webhooks/btg/events", Outbox: o.Outbox, Recall: w.recall,
	}
	if o.Outbox == nil {
		config.OnRefundStep = w.playRefundStep
	}
	w.BTG = btgsim.New(config)
	var failures [3]error
	w.Control, failures[0] = loopback.ServeAt(o.ControlAddress, w.controlAPI())
	w.MidazServer, failures[1] = loopback.Serve(w.Midaz)
	w.BTGServer, failures[2] = loopback.Serve(w.BTG)
	if err := errors.Join(failures[:]...); err != nil {
		return nil, errors.Join(err, w.Close())
	}
	return w, nil
}

// secret follows from the seed and the name.
func (w *World) secret(name string) string {
	sum := sha256.Sum256([]byte(w.seed + "\x00" + name))
	return base32.StdEncoding.WithPadding(base32.NoPadding).EncodeToString(sum[:])
}

// NewClient saves a client with all scopes, whose id and secret follow from the seed and its name.
func (w *World) NewClient(ctx context.Context, name string, account ledger.AccountID) (id, secret string, err error) {
	id, secret = uuid.NewSHA1(uuid.Nil, []byte(w.secret("id of "+name))).String(), w.secret("client "+name)
	_, err = w.app.Load().AdmitClient(ctx, access.Client{ID: operation.ID(id), Name: name, Account: account, Scopes: access.Scopes}, secret)
	return id, secret, err
}

// Attach gives the control API its way into the service's database.
func (w *World) Attach(app *application.App) { w.app.Store(app) }

// Env is the service's settings for this world, but for its address and its stores.
func (w *World) Env() map[string]string {
	midaz := w.MidazServer.URL()
	env := map[string]string{
		"PIX_ISPB": string(ISPB), "MIDAZ_CLEARING_ALIAS": ClearingAlias, "MED_BLOCK_ALIAS": BlockAlias, "MED_SWEEP_INTERVAL": "2s",
		"MED_CONTACT_EMAIL": "med@devolve.example", "MED_CONTACT_PHONE": "+551100000000",
		"PIX_INSTITUTION_NAME": "Banco Sandbox S.A.", "PIX_INSTITUTION_DOCUMENT": "12345678000195", "MED_PAYER_BRANCH": "0001", "MED_PAYER_ACCOUNT": "1",
		"MIDAZ_ONBOARDING_URL": midaz, "MIDAZ_TRANSACTION_URL": midaz, "PLUGIN_CRM_BASE_URL": midaz, "PLUGIN_AUTH_ADDRESS": midaz,
		"MIDAZ_ORGANIZATION_ID": w.Book.Organization, "MIDAZ_LEDGER_ID": w.Book.ID, "MIDAZ_CLIENT_ID": "sandbox",
		"BTG_BASE_URL": w.BTGServer.URL(), "BTG_CLIENT_ID": "sandbox",
		"WEBHOOK_DEFAULT_URL": w.Control.URL() + receiverPath, "WEBHOOK_ALLOW_PRIVATE_URLS": "true",
		"OPERATOR_CREDENTIALS": Operator + ":" + w.OperatorPassword,
	}
	maps.Copy(env, w.secrets)
	return env
}

// Close stops the simulators.
func (w *World) Close() error {
	err := w.BTG.Close()
	for _, server := range []*loopback.Server{w.Control, w.BTGServer, w.MidazServer} {
		if server != nil {
			err = errors.Join(err, server.Close())
		}
	}
	return err
}
