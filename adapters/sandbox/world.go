// Package sandbox is everything around the service: a simulated BTG and Midaz,
// a webhook receiver, a clock, and the control API that drives them. `devolve serve` uses none of it.
package sandbox

import (
	"crypto/rand"
	"encoding/base64"
	"errors"
	"maps"
	"net/http"
	"sync"
	"sync/atomic"
	"time"

	"devolve/adapters/sandbox/btgsim"
	"devolve/adapters/sandbox/loopback"
	"devolve/adapters/sandbox/midazsim"
	"devolve/application"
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
type Clock struct{ ahead atomic.Int64 }

// Now is the business time.
func (c *Clock) Now() time.Time { return time.Now().Add(time.Duration(c.ahead.Load())) }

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

	secrets map[string]string
	// app enrols accounts and watches operations. It shares the service's database, not its process.
	app      atomic.Pointer[application.App]
	accounts sync.Map
	// notifications says, by recovery, whether BTG tells of its refund step.
	notifications sync.Map
}

// Start brings up the simulators for a service at apiURL. outbox, if not nil, takes BTG's webhooks instead.
func Start(apiURL string, outbox func(btgsim.Event)) (*World, error) {
	w := &World{OperatorPassword: rand.Text(), secrets: map[string]string{
		"MIDAZ_CLIENT_SECRET": rand.Text(), "BTG_CLIENT_SECRET": rand.Text(), "BTG_WEBHOOK_SECRET": rand.Text(),
		"TOKEN_SECRET": rand.Text() + rand.Text(), "WEBHOOK_DEFAULT_SECRET": "whsec_" + base64.StdEncoding.EncodeToString([]byte(rand.Text()+"0")),
	}}
	w.Midaz = midazsim.New(w.Clock.Now, w.secrets["MIDAZ_CLIENT_SECRET"])
	w.Book = w.Midaz.NewBook()
	w.Book.Open(BlockAlias, nil)
	w.Book.Open(ClearingAlias, nil)
	w.Midaz.Index("devolveKey")
	config := btgsim.Config{
		ISPB: ISPB, ClientSecret: w.secrets["BTG_CLIENT_SECRET"], WebhookSecret: w.secrets["BTG_WEBHOOK_SECRET"], Now: w.Clock.Now,
		EventsURL: apiURL + "/v1/payment/webhooks/btg/events", Outbox: outbox, Recall: w.recall,
	}
	if outbox == nil {
		config.OnRefundStep = w.playRefundStep
	}
	w.BTG = btgsim.New(config)
	for server, handler := range map[**loopback.Server]http.Handler{&w.MidazServer: w.Midaz, &w.BTGServer: w.BTG, &w.Control: w.controlAPI()} {
		var err error
		if *server, err = loopback.Serve(handler); err != nil {
			return nil, errors.Join(err, w.Close())
		}
	}
	return w, nil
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
