package courier

import (
	"errors"
	"net/netip"
	"net/url"
	"slices"
	"strings"
	"syscall"

	"devolve/domain/fault"
)

var errPrivate = errors.New("the URL leads to a private or loopback address")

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
