package postgres

import (
	"cmp"
	"encoding/json"
	"fmt"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"devolve/domain/access"
	"devolve/domain/cashin"
	"devolve/domain/ledger"
	"devolve/domain/webhook"
)

// The database can keep an older binary from dropping a new field only if the format of that kind of row was raised with it.
// testdata/formats.txt has a line for each format of each kind, with its fields. Lines are added, and never changed.
func TestANewFieldComesWithANewFormat(t *testing.T) {
	text, err := os.ReadFile("testdata/formats.txt")
	require.NoError(t, err)
	recorded := strings.Split(string(text), "\n")
	check := func(kind string, format int, state any) {
		line := fmt.Sprintf("%s %d: %s", kind, format, strings.Join(slices.Sorted(slices.Values(fieldsOf(reflect.TypeOf(state), ""))), " "))
		assert.True(t, slices.Contains(recorded, line), "give %s a format that no release has, and add its line:\n%s", kind, line)
		assert.LessOrEqual(t, format, storedFormat, kind)
	}
	for kind, codec := range codecs {
		empty, err := codec.decode([]byte("{}"))
		require.NoError(t, err)
		check(string(kind), codec.format, codec.state(empty))
	}
	check("client", clientFormat, access.Client{})
	check("fee", feeFormat, cashin.Fee{})
	check("key", keyFormat, ledger.KeyEntry{})
	check("endpoint", endpointFormat, webhook.Endpoint{})
}

func fieldsOf(t reflect.Type, path string) (fields []string) {
	switch {
	case t.Implements(reflect.TypeFor[json.Marshaler]()):
	case t.Kind() == reflect.Pointer, t.Kind() == reflect.Slice, t.Kind() == reflect.Map:
		return fieldsOf(t.Elem(), path)
	case t.Kind() == reflect.Struct:
		for field := range t.Fields() {
			name, _, _ := strings.Cut(field.Tag.Get("json"), ",")
			if field.Anonymous && name == "" {
				fields = append(fields, fieldsOf(field.Type, path)...)
			} else if field.IsExported() && name != "-" {
				fields = append(fields, fieldsOf(field.Type, path+"."+cmp.Or(name, field.Name))...)
			}
		}
		return fields
	}
	return []string{path[1:]}
}
