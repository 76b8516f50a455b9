package httpapi

import (
	"bytes"
	"errors"
	"net/netip"
	"slices"
	"strings"

	"github.com/gofiber/fiber/v2"
)

// ParseProxies reads addresses and CIDR ranges, separated by commas.
func ParseProxies(text string) (proxies []netip.Prefix, _ error) {
	for item := range strings.SplitSeq(text, ",") {
		item = strings.TrimSpace(item)
		prefix, err := netip.ParsePrefix(item)
		if address, notAlone := netip.ParseAddr(item); notAlone == nil {
			prefix, err = address.Unmap().Prefix(address.Unmap().BitLen())
		}
		if err != nil {
			return nil, errors.New("must be addresses or ranges separated by commas, as in 10.0.0.0/8,192.168.1.5")
		}
		proxies = append(proxies, prefix)
	}
	return proxies, nil
}

// sourceOf walks X-Forwarded-For from its end for as long as our own proxies wrote it. What comes before that, a client can invent.
func (s *server) sourceOf(c *fiber.Ctx) string {
	source, _ := netip.AddrFromSlice(c.Context().RemoteIP())
	source = source.Unmap()
	hops := bytes.Split(bytes.Join(c.Request().Header.PeekAll(fiber.HeaderXForwardedFor), []byte(",")), []byte(","))
	for _, hop := range slices.Backward(hops) {
		text := string(bytes.TrimSpace(hop))
		before, err := netip.ParseAddr(text)
		if withPort, noPort := netip.ParseAddrPort(text); noPort == nil {
			before, err = withPort.Addr(), nil
		}
		if err != nil || !slices.ContainsFunc(s.Proxies, func(p netip.Prefix) bool { return p.Contains(source) }) {
			break
		}
		source = before.Unmap().WithZone("")
	}
	return source.String()
}
