package postgres

import (
	"fmt"
	"os"
	"reflect"
	"regexp"
	"slices"
	"strings"

	"github.com/lib/pq"
)

// EnvironmentError is about one of the PG* variables, which lib/pq reads beside the URL.
type EnvironmentError struct{ Variable, Problem string }

func (e EnvironmentError) Error() string { return e.Variable + " " + e.Problem }

// variable is a PG* variable, and the URL's option that it stands for.
type variable struct{ name, option string }

// variablesSet gives those that lib/pq reads and that the process has.
func variablesSet() (set []variable) {
	for _, field := range reflect.VisibleFields(reflect.TypeFor[pq.Config]()) {
		name := field.Tag.Get("env")
		if _, isSet := os.LookupEnv(name); isSet && strings.HasPrefix(name, "PG") {
			set = append(set, variable{name, field.Tag.Get("postgres")})
		}
	}
	return set
}

// environmentNote is for a failure to connect, whose cause may be a variable that only the server can refuse, such as PGOPTIONS.
func environmentNote() string {
	var names []string
	for _, v := range variablesSet() {
		names = append(names, v.name)
	}
	if len(names) == 0 {
		return ""
	}
	return " (the connection also takes " + strings.Join(names, ", ") + " from the environment)"
}

// lib/pq's errors have no types, so these read their text.
var (
	unsupportedVariable = regexp.MustCompile(`^pq: environment variable \$(\w+) is not supported`)
	wrongVariable       = regexp.MustCompile(`^pq: wrong value for \$(\w+)`)
	wrongOption         = regexp.MustCompile(`^pq: (?:wrong value for "|unsupported )(\w+)`)
	word                = regexp.MustCompile(`\w+`)
)

// explain turns lib/pq's refusal of its settings into an error that names the cause, and quotes no value.
func explain(refusal error, url string) error {
	const wrongValue = "has a value that the PostgreSQL driver cannot use, alone or with DATABASE_URL: correct it, or unset it"
	text := refusal.Error()
	if found := unsupportedVariable.FindStringSubmatch(text); found != nil {
		return EnvironmentError{found[1], "is not supported by the PostgreSQL driver: unset it"}
	}
	if found := wrongVariable.FindStringSubmatch(text); found != nil {
		return EnvironmentError{found[1], wrongValue}
	}
	if !strings.HasPrefix(text, "pq: ") { // The URL could not even be taken apart.
		return errBadURL
	}
	// The remaining checks run on the merged settings, and name options. One that the URL does not give came from its variable.
	if !strings.HasPrefix(text, "pq: wrong value") {
		words := word.FindAllString(text, -1)
		for _, v := range slices.Backward(variablesSet()) { // Backward, so that PGHOSTADDR is blamed before PGHOST.
			if slices.Contains(words, v.option) && !strings.Contains(url, v.option+"=") {
				return EnvironmentError{v.name, wrongValue}
			}
		}
	}
	if found := wrongOption.FindStringSubmatch(text); found != nil {
		return fmt.Errorf("has a wrong %s, and %w", found[1], errBadURL)
	}
	return errBadURL
}
