package postgres

import (
	"cmp"
	"errors"
	"net"
	"regexp"
	"strings"

	"github.com/lib/pq"
)

// The driver's own error may quote the password.
var errBadURL = errors.New("must be a URL such as postgres://user:password@host/database, or postgres://user:password@host1:port,host2:port/database")

// CheckURL refuses what Open would. It gives an EnvironmentError if the fault is not the URL's.
func CheckURL(url string) error {
	_, err := hostsOf(url)
	return err
}

// hostsOf gives the settings for each server that the URL names.
func hostsOf(url string) ([]pq.Config, error) {
	url = withHostsInQuery(url)
	config, err := pq.NewConfig(url)
	if err != nil {
		return nil, explain(err, url)
	}
	others := config.Multi
	if config.Multi = nil; len(others) > 0 && config.TargetSessionAttrs == "" {
		config.TargetSessionAttrs = pq.TargetSessionAttrsReadWrite // A standby is of no use to us.
	}
	hosts := []pq.Config{config}
	for _, other := range others {
		config.Host, config.Hostaddr, config.Port = other.Host, other.Hostaddr, other.Port
		hosts = append(hosts, config)
	}
	return hosts, nil
}

var hostList = regexp.MustCompile(`^(postgres(?:ql)?://(?:[^/?]*@)?)([^/?@]*,[^/?@]*)(/[^?]*)?(?:\?(.*))?$`)

// withHostsInQuery rewrites libpq's "host1:port,host2:port", which lib/pq would take for one host.
func withHostsInQuery(url string) string {
	parts := hostList.FindStringSubmatch(url)
	if parts == nil {
		return url
	}
	var hosts, ports []string
	for address := range strings.SplitSeq(parts[2], ",") {
		host, port, err := net.SplitHostPort(address)
		if err != nil {
			host, port = strings.Trim(address, "[]"), "5432"
		}
		hosts, ports = append(hosts, host), append(ports, port)
	}
	return parts[1] + cmp.Or(parts[3], "/") + "?host=" + strings.Join(hosts, ",") + "&port=" + strings.Join(ports, ",") + "&" + parts[4]
}
