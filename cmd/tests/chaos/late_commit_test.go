package chaos

import (
	"bytes"
	"io"
	"net"
	"net/http"
	"net/url"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"devolve/adapters/sandbox/btgsim"
	"devolve/adapters/sandbox/stores"
	"devolve/cmd/internal/testbed"
)

// stall is a network path to PostgreSQL that keeps the first packet with a refund in it until arrive is closed.
type stall struct {
	target string
	// resets says that the sender's connection breaks at once, and does not just go silent.
	resets          bool
	struck          atomic.Bool
	arrive, arrived chan struct{}
}

func (s *stall) serve(listener net.Listener) {
	for client, err := listener.Accept(); err == nil; client, err = listener.Accept() {
		go s.carry(client)
	}
}

func (s *stall) carry(client net.Conn) {
	defer client.Close()
	server, err := net.Dial("tcp", s.target)
	if err != nil {
		return
	}
	defer server.Close()
	packet := make([]byte, 1<<16)
	go func() { _, _ = io.Copy(client, server) }()
	for n, err := client.Read(packet); err == nil; n, err = client.Read(packet) {
		if bytes.Contains(packet[:n], []byte(`"kind":"refund"`)) && s.struck.CompareAndSwap(false, true) {
			if s.resets {
				_ = client.Close()
			}
			<-s.arrive
			defer close(s.arrived)
			defer time.Sleep(time.Second) // For the server to act on it.
		}
		_, _ = server.Write(packet[:n])
	}
}

// A client that was told to look a refund up, and found none, may ask again. The first commit must not turn up afterwards.
func TestACommitThatArrivesLateIsRefused(t *testing.T) {
	needsLong(t)
	db, err := stores.StartPostgres(t.Context(), "fsync=off")
	require.NoError(t, err)
	defer db.Close()
	for _, resets := range []bool{false, true} {
		direct, err := url.Parse(db.URL("postgres"))
		require.NoError(t, err)
		listener, err := net.Listen("tcp", "127.0.0.1:0")
		require.NoError(t, err)
		defer listener.Close()
		path := &stall{target: direct.Host, resets: resets, arrive: make(chan struct{}), arrived: make(chan struct{})}
		go path.serve(listener)
		s, err := testbed.Start(t.Context(), testbed.Options{DatabaseURL: strings.Replace(direct.String(), direct.Host, listener.Addr().String(), 1)})
		require.NoError(t, err)
		defer s.Close()

		account, err := s.OpenAccount(t.Context(), 0, 0)
		require.NoError(t, err)
		credit, err := s.Pay(t.Context(), btgsim.Incoming{Amount: 100_00, Payee: account.Party()}, 1)
		require.NoError(t, err)
		api, err := testbed.Login(t.Context(), s.Info.API, account.ClientID, account.ClientSecret)
		require.NoError(t, err)
		unknown, err := api.With("X-Reason", "MD06").Expect(t.Context(), http.StatusServiceUnavailable,
			http.MethodPost, "/v1/transfers/"+credit.EndToEndID+"/refunds", testbed.JSON{"amount": "30.00"})
		require.NoError(t, err)
		isMissing := func() error {
			_, err := api.Expect(t.Context(), http.StatusNotFound, http.MethodGet, "/v1/refunds/"+unknown.Text("operationId"), nil)
			return err
		}
		assert.NoError(t, isMissing())
		close(path.arrive)
		<-path.arrived
		assert.NoError(t, isMissing(), "with a reset: %t", resets)
	}
}
