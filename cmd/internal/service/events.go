package service

import (
	"devolve/adapters/btg"
	"devolve/domain/fault"
	"devolve/ports"
)

// eventReader takes BTG's events under the certificates and the secrets that count now.
type eventReader struct {
	btg.Events
	previousSecret string
	certificates   *certificates
}

// Read implements ports.EventReader.
func (e eventReader) Read(inbound ports.InboundCall) (ports.ProviderEvent, error) {
	inbound.CertificateNames = e.certificates.vouchedNames(inbound.Presented)
	event, err := e.Events.Read(inbound)
	if fault.Is(err, fault.Unauthorized) && e.previousSecret != "" {
		return btg.Events{Secret: e.previousSecret, CertificateName: e.CertificateName}.Read(inbound)
	}
	return event, err
}
