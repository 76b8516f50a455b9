package service

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"os"
	"sync/atomic"
	"time"

	"github.com/rs/zerolog"
)

// certificates has what new connections use, and follows its files as they are renewed.
type certificates struct {
	files   settings
	current atomic.Pointer[certificateSet]
	// seen is what the files had when they were last tried.
	seen  string
	asked chan struct{}
}

// certificateSet has nil for what is not configured.
type certificateSet struct {
	server, client *tls.Certificate
	btgRoots       *x509.CertPool
}

func newCertificates(files settings, p problems) *certificates {
	c := &certificates{files: files, asked: make(chan struct{}, 1)}
	c.seen = c.contents()
	c.current.Store(c.read(p))
	return c
}

func (c *certificates) read(p problems) *certificateSet {
	return &certificateSet{
		server:   keyPair(p, "SERVER_TLS", c.files.ServerCert, c.files.ServerKey),
		client:   keyPair(p, "CLIENT_TLS", c.files.ClientCert, c.files.ClientKey),
		btgRoots: check(p, "BTG_WEBHOOK_CA_FILE", c.files.EventCA, rootsAddedTo(nil)),
	}
}

func keyPair(p problems, prefix, certificateFile, keyFile string) *tls.Certificate {
	if certificateFile+keyFile == "" {
		return nil
	}
	pair, err := tls.LoadX509KeyPair(certificateFile, keyFile)
	if err != nil {
		p.add(prefix+"_CERT_FILE", "and "+prefix+"_KEY_FILE must be a PEM certificate and its key: "+err.Error())
	}
	return &pair
}

func (c *certificates) contents() (all string) {
	for _, file := range []string{c.files.ServerCert, c.files.ServerKey, c.files.ClientCert, c.files.ClientKey, c.files.EventCA} {
		if file != "" {
			content, _ := os.ReadFile(file) // read says what is wrong.
			all += string(content)
		}
	}
	return all
}

// watch keeps the old certificates for as long as the new ones are broken, as when only the key has been written yet.
func (c *certificates) watch(ctx context.Context, log zerolog.Logger) {
	const interval = 2 * time.Second
	for {
		select {
		case <-ctx.Done():
			return
		case <-c.asked:
		case <-time.After(interval):
			if c.contents() == c.seen {
				continue
			}
		}
		c.seen = c.contents()
		p := problems{}
		if renewed := c.read(p); len(p) == 0 {
			c.current.Store(renewed)
			log.Info().Msg("certificates reloaded")
		} else {
			log.Error().Err(p).Msg("the certificates in use are kept")
		}
	}
}

// ReloadCertificates has a running service read their files now.
func (s *Service) ReloadCertificates() {
	select {
	case s.config.certificates.asked <- struct{}{}:
	default:
	}
}
