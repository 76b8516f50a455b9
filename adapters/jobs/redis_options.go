package jobs

import (
	"errors"
	"fmt"
	"maps"
	"net/url"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// optionName keeps the tail of a password that has a bare "?" from being quoted as an option.
var optionName = regexp.MustCompile(`^[a-zA-Z_]+$`)

// parseChecked is go-redis's parse, with an error that names the option at fault and quotes no value.
func parseChecked[Options any](redisURL string, parse func(string) (*Options, error)) (*Options, error) {
	base, rawQuery, _ := strings.Cut(redisURL, "?")
	if _, err := parse(base); err != nil {
		return nil, errBadRedisURL
	}
	query, err := url.ParseQuery(rawQuery)
	if err != nil { // go-redis would drop that option without a word.
		return nil, errors.New("has an option with a % or a ; that is not percent-encoded")
	}
	for _, name := range slices.Sorted(maps.Keys(query)) {
		values := query[name]
		_, err := parse(base + "?" + url.Values{name: values}.Encode())
		if err != nil && optionName.MatchString(name) {
			return nil, fmt.Errorf("has the option %s, which this kind of URL does not take, or not with that value", name)
		}
		if problem := problemWith(name, values[len(values)-1]); problem != "" { // Of several values, go-redis takes the last.
			return nil, fmt.Errorf("has the option %s, which %s", name, problem)
		}
	}
	options, err := parse(redisURL)
	if err != nil {
		return nil, errBadRedisURL
	}
	return options, nil
}

// problemWith knows the options that go-redis parses, and that would then make it panic, fail every write, or have no effect.
func problemWith(name, value string) string {
	// go-redis allocates by these numbers, and panics at those that it cannot hold.
	const mostConnections, mostBufferBytes = 1_000_000, 1 << 30
	switch name {
	case "route_randomly", "route_by_latency", "route_by_latency_tolerance", "replica_only", "use_disconnected_replicas":
		if !slices.Contains([]string{"", "0", "false"}, value) {
			return "is for reading from replicas, and the queues need the master: remove it"
		}
	case "context_timeout_enabled":
		if value == "0" || value == "false" {
			return "cannot be turned off: remove it"
		}
	case "protocol":
		if !slices.Contains([]string{"", "0", "2", "3"}, value) {
			return "must be 2 or 3"
		}
	case "pool_size", "min_idle_conns", "max_idle_conns", "max_active_conns", "pipeline_pool_size", "pipeline_min_idle_conns":
		return outOfRange(value, mostConnections)
	case "read_buffer_size", "write_buffer_size", "pipeline_read_buffer_size", "pipeline_write_buffer_size":
		return outOfRange(value, mostBufferBytes)
	}
	return ""
}

// outOfRange allows -1, with which go-redis turns some things off.
func outOfRange(value string, most int) string {
	number, _ := strconv.Atoi(value) // go-redis has refused what is not a number.
	if number < -1 || number > most {
		return fmt.Sprintf("is out of range: the most is %d", most)
	}
	return ""
}
