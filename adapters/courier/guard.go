package courier

import (
	"errors"
	"net/http"
	"net/netip"
	"net/url"
	"slices"
	"strings"
	"syscall"

	"devolve/domain/fault"
	"devolve/domain/webhook"
)

var (
	errPrivate    = errors.New("the URL leads to a private or loopback address")
	errUnresolved = errors.New("the URL's host does not resolve here, so it may be private, and is not given to the proxy")
)

// Ranges that netip counts as global, but that lead inside a network or embed an address that may.
var reserved = []netip.Prefix{
	netip.MustParsePrefix("0.0.0.0/8"),
	netip.MustParsePrefix("100.64.0.0/10"),
	netip.MustParsePrefix("192.0.0.0/24"),
	netip.MustParsePrefix("198.18.0.0/15"),
	netip.MustParsePrefix("240.0.0.0/4"),
	netip.MustParsePrefix("::/96"),
	netip.MustParsePrefix("64:ff9b::/32"),
	netip.MustParsePrefix("2001::/32"),
	netip.MustParsePrefix("2002::/16"),
	netip.MustParsePrefix("fec0::/10"),
}

func isPublic(address netip.Addr) bool {
	address = address.Unmap().WithZone("")
	return address.IsGlobalUnicast() && !address.IsPrivate() &&
		!slices.ContainsFunc(reserved, func(p netip.Prefix) bool { return p.Contains(address) })
}

// refusePrivate runs on the resolved address, so a name cannot change its meaning after a check.
func refusePrivate(_, address string, _ syscall.RawConn) error {
	if target, err := netip.ParseAddrPort(address); err != nil || !isPublic(target.Addr()) {
		return errPrivate
	}
	return nil
}

// clientFor uses a proxy only for https. The proxy resolves the name again, and may get a private address
// that we did not, but no server there has a certificate for that name. Plain http has no such second check.
func (c *Courier) clientFor(request *http.Request, endpoint webhook.Endpoint) (*http.Client, error) {
	var proxy *url.URL
	var err error
	if request.URL.Scheme == "https" {
		proxy, err = c.proxyFor(request)
	}
	switch trusted := endpoint.ID == "" || c.allowPrivate; {
	case proxy == nil && trusted:
		return c.trusted, err
	case proxy == nil:
		return c.guarded, err
	case trusted:
		return c.proxied, nil
	}
	addresses, err := c.resolve(request.Context(), "ip", request.URL.Hostname())
	if err != nil || len(addresses) == 0 {
		return nil, errUnresolved
	}
	if slices.ContainsFunc(addresses, func(address netip.Addr) bool { return !isPublic(address) }) {
		return nil, errPrivate
	}
	return c.proxied, nil
}

// CheckURL implements ports.Courier.
func (c *Courier) CheckURL(text string) error {
	parsed, err := url.Parse(text)
	if err != nil {
		return fault.Invalid("must be an absolute http or https URL")
	}
	host := strings.ToLower(strings.TrimSuffix(parsed.Hostname(), "."))
	address, notLiteral := netip.ParseAddr(host)
	if !c.allowPrivate && (strings.HasSuffix("."+host, ".localhost") || notLiteral == nil && !isPublic(address)) {
		return fault.Invalid("must not lead to a private or loopback address")
	}
	return nil
}
