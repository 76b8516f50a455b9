package service

import (
	"crypto/tls"
	"crypto/x509"
	"errors"
	"os"
)

func (c *Config) readTLS(p problems) {
	if c.ClientCert+c.ClientKey+c.ClientCA != "" {
		c.clientTLS = &tls.Config{MinVersion: tls.VersionTLS12, Certificates: keyPair(p, "CLIENT_TLS", c.ClientCert, c.ClientKey)}
		system, _ := x509.SystemCertPool() // A host without roots has only those that we add.
		c.clientTLS.RootCAs = check(p, "CLIENT_TLS_CA_FILE", c.ClientCA, rootsAddedTo(system))
	}
	if c.ServerCert+c.ServerKey != "" {
		c.serverTLS = &tls.Config{MinVersion: tls.VersionTLS12, Certificates: keyPair(p, "SERVER_TLS", c.ServerCert, c.ServerKey)}
	}
	if c.EventCA+c.EventClientName == "" {
		return
	}
	p.unless(c.EventCA != "", "BTG_WEBHOOK_CA_FILE", "is required with BTG_WEBHOOK_CLIENT_NAME")
	p.unless(c.EventClientName != "", "BTG_WEBHOOK_CLIENT_NAME", "is required with BTG_WEBHOOK_CA_FILE")
	p.unless(c.serverTLS != nil, "SERVER_TLS_CERT_FILE", "is required to check BTG's client certificate")
	if roots := check(p, "BTG_WEBHOOK_CA_FILE", c.EventCA, rootsAddedTo(nil)); c.serverTLS != nil {
		c.serverTLS.ClientCAs, c.serverTLS.ClientAuth = roots, tls.VerifyClientCertIfGiven // Only BTG has one.
	}
}

func keyPair(p problems, prefix, certificateFile, keyFile string) []tls.Certificate {
	if certificateFile+keyFile == "" {
		return nil
	}
	pair, err := tls.LoadX509KeyPair(certificateFile, keyFile)
	if err != nil {
		p.add(prefix+"_CERT_FILE", "and "+prefix+"_KEY_FILE must be a PEM certificate and its key: "+err.Error())
	}
	return []tls.Certificate{pair}
}

func rootsAddedTo(pool *x509.CertPool) func(string) (*x509.CertPool, error) {
	return func(file string) (*x509.CertPool, error) {
		if pool == nil {
			pool = x509.NewCertPool()
		}
		pem, err := os.ReadFile(file)
		if err != nil || !pool.AppendCertsFromPEM(pem) {
			return nil, errors.New("must be a readable file of PEM certificates")
		}
		return pool, nil
	}
}
