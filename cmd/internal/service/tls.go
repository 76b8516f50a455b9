package service

import (
	"crypto/tls"
	"crypto/x509"
	"errors"
	"os"
)

func (c *Config) readTLS(p problems) {
	certs := newCertificates(c.settings, p)
	if c.certificates = certs; c.ClientCert+c.ClientKey+c.ClientCA != "" {
		c.clientTLS = &tls.Config{MinVersion: tls.VersionTLS12, GetClientCertificate: certs.forRemote}
		system, _ := x509.SystemCertPool() // A host without roots has only those that we add.
		c.clientTLS.RootCAs = check(p, "CLIENT_TLS_CA_FILE", c.ClientCA, rootsAddedTo(system))
	}
	if c.ServerCert+c.ServerKey != "" {
		c.serverTLS = &tls.Config{MinVersion: tls.VersionTLS12, GetConfigForClient: certs.forClient}
	}
	if c.EventCA+c.EventClientName != "" {
		p.unless(c.EventCA != "", "BTG_WEBHOOK_CA_FILE", "is required with BTG_WEBHOOK_CLIENT_NAME")
		p.unless(c.EventClientName != "", "BTG_WEBHOOK_CLIENT_NAME", "is required with BTG_WEBHOOK_CA_FILE")
		p.unless(c.serverTLS != nil, "SERVER_TLS_CERT_FILE", "is required to check BTG's client certificate")
	}
}

// forRemote presents nothing to a remote that asks for another issuer's certificate.
func (c *certificates) forRemote(request *tls.CertificateRequestInfo) (*tls.Certificate, error) {
	if pair := c.current.Load().client; pair != nil && request.SupportsCertificate(pair) == nil {
		return pair, nil
	}
	return &tls.Certificate{}, nil
}

// forClient asks for a certificate and takes any, since some libraries always send one. Only BTG's route judges it.
func (c *certificates) forClient(*tls.ClientHelloInfo) (*tls.Config, error) {
	now := c.current.Load()
	config := &tls.Config{MinVersion: tls.VersionTLS12, Certificates: []tls.Certificate{*now.server}, ClientCAs: now.btgRoots}
	if now.btgRoots != nil {
		config.ClientAuth = tls.RequestClientCert
	}
	return config, nil
}

// vouchedNames gives the names on a client certificate, if BTG's CA vouches for it.
func (c *certificates) vouchedNames(presented []*x509.Certificate) []string {
	roots := c.current.Load().btgRoots
	if roots == nil || len(presented) == 0 {
		return nil
	}
	leaf, intermediates := presented[0], x509.NewCertPool()
	for _, certificate := range presented[1:] {
		intermediates.AddCert(certificate)
	}
	if _, err := leaf.Verify(x509.VerifyOptions{Roots: roots, Intermediates: intermediates, KeyUsages: []x509.ExtKeyUsage{x509.ExtKeyUsageClientAuth}}); err != nil {
		return nil
	}
	return append([]string{leaf.Subject.CommonName}, leaf.DNSNames...)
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
