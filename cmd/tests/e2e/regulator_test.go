package e2e

import (
	"os"
	"path/filepath"
	"slices"
	"sync"
	"testing"

	"github.com/getkin/kin-openapi/openapi3"
	"github.com/stretchr/testify/assert"
)

// regulators is the central bank's OpenAPI file, or nil without REFERENCE_DIR. Only its known slips are mended.
var regulators = sync.OnceValue(func() *contract {
	dir := os.Getenv("REFERENCE_DIR")
	if dir == "" {
		return nil
	}
	doc, err := openapi3.NewLoader().LoadFromFile(filepath.Join(dir, "bacen-openapi.yaml"))
	if err != nil {
		panic(err)
	}
	doc.Servers = openapi3.Servers{{URL: "/api/v2"}}
	schemas := doc.Components.Schemas
	unrequire := func(schema, field string) {
		schemas[schema].Value.Required = slices.DeleteFunc(schemas[schema].Value.Required, func(name string) bool { return name == field })
	}
	unrequire("PixConsultados", "cobs")  // Its property is pix.
	unrequire("WebhookCompleto", "cnpj") // Its own example has chave instead.
	for _, schema := range []string{"Pix", "ParametrosConsultaPix"} {
		txid := schemas[schema].Value.Properties["txid"].Value
		txid.AllOf = txid.AllOf[1:] // The first forbids the short txids that the second is there to allow.
	}
	for _, schema := range []string{"ParametrosConsultaPix", "ParametrosConsultaCob", "PessoaFisica"} {
		schemas[schema].Value.Properties["cpf"].Value.Pattern = `^\d{11}$` // It is written between slashes.
	}
	schemas["CobsConsultadas"].Value.Properties["cobs"].Value.Items.Value.AllOf[1].Value.Required = []string{"status", "txid"} // No schema has idCob.
	return new(route(doc))
})

// Where the file is at hand, every answer under /api/v2 in every test is held to it. This shows that it can object.
func TestTheRegulatorsFileRejectsAWrongAnswer(t *testing.T) {
	if regulators() == nil {
		t.Skip("REFERENCE_DIR is not set, so answers are not checked against the central bank's OpenAPI file")
	}
	schema := regulators().Components.Schemas["Devolucao"].Value
	right := map[string]any{
		"id": "a1", "rtrId": "D12345678202009091000abcde123456", "valor": "1.00", "status": "DEVOLVIDO", "horario": map[string]any{},
	}
	assert.NoError(t, schema.VisitJSON(right))
	assert.Error(t, schema.VisitJSON(with(right, map[string]any{"status": "COMPLETED"})))
}
