package rest

import (
	"encoding/json"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/stretchr/testify/require"

	"devolve/domain/fault"
	"devolve/domain/pix"
)

func FuzzBody(f *testing.F) {
	f.Add([]byte(`{"amount": 1.5, "description": "é", "metadata": {"a": 1e9, "b": "\n"}, "operations": [{"amount": "1"}]}`), "")
	f.Add([]byte("\xff\xfe{\x00}\x00"), "utf-8")
	f.Add([]byte("{\"description\": \"\xe9\"}"), "latin1")
	f.Fuzz(func(t *testing.T, body []byte, charset string) {
		r := &Request{}
		fields := r.parseBody(body, "application/json; charset="+charset)
		Get(fields.Numbers(), "amount", pix.ParseAmount)
		description, metadata := Get(fields, "description", Text(140)), fields.Metadata("metadata")
		List(fields, "operations", 50, func(list *Object, item string) pix.Amount {
			return Need(list.Object(item).Numbers(), "amount", pix.ParseAmount)
		})
		if err := r.Err(); err != nil {
			require.True(t, utf8.ValidString(err.Error()))
			require.Equal(t, 400, Status(fault.From(err).Code))
			return
		}
		require.True(t, utf8.ValidString(description) && !strings.ContainsRune(description, 0))
		stored, err := json.Marshal(metadata)
		require.NoError(t, err)
		require.NotContains(t, strings.ReplaceAll(string(stored), `\\`, ""), `\u0000`, "PostgreSQL could not read it")
	})
}
