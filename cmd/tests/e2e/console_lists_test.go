package e2e

import (
	"encoding/csv"
	"net/url"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"devolve/domain/pix"
)

// export gives the rows after the header, each by its columns' names.
func (w *world) export(query string) (rows []map[string]string) {
	r := w.operator.with("Accept-Language", "pt-BR").ok(get, "/admin/operations.csv?"+query, nil)
	text, marked := strings.CutPrefix(r.Raw, "\uFEFF")
	require.True(w.t, marked && strings.HasSuffix(text, "\r\n"))
	reader := csv.NewReader(strings.NewReader(text))
	reader.Comma = ';'
	lines, err := reader.ReadAll()
	require.NoError(w.t, err)
	for _, line := range lines[1:] {
		row := map[string]string{}
		for i, name := range lines[0] {
			row[name] = line[i]
		}
		rows = append(rows, row)
	}
	return rows
}

func TestWhatDidThisAccountRefundLastWeek(t *testing.T) {
	w := newWorld(t)
	p, other := w.customer(nil).receive("5000.00"), w.pixOf100()
	p.refund("7.00").becomes("COMPLETED")
	w.advance("48h")
	day := w.App.Now().In(pix.Brasilia)
	wanted := p.refundFor("MD06", body{"amount": "1234.50", "description": `=1+1; @SUM(A1) "São João"`})
	other.refund("1.00").becomes("COMPLETED")
	w.idle()
	w.btg("reject")
	p.refund("20.00").becomes("FAILED")

	base := "show=Refunds&account=" + p.customer.id
	for filter, amounts := range map[string]string{
		"": "20,00 1234,50 7,00", "from=" + day.Format("2006-01-02"): "20,00 1234,50", "to=" + day.AddDate(0, 0, -1).Format("02/01/2006"): "7,00",
		"status=COMPLETED": "1234,50 7,00", "min=20&max=1.234,49": "20,00", "min=1.234,50": "1234,50",
	} {
		var got []string
		page := w.operator.ok(get, "/admin/operations?"+base+"&"+filter, nil).Raw
		for _, row := range w.export(base + "&" + filter) {
			got = append(got, row["Valor"])
		}
		assert.Equal(t, amounts, strings.Join(got, " "), filter)
		assert.Equal(t, strings.Contains(amounts, "1234"), strings.Contains(page, wanted.id), filter)
	}
	assert.Equal(t, `'=1+1;' @SUM(A1) "São João"`, w.export("min=1.234,50&show=Refunds")[0]["Descrição"])
	for _, wrong := range []string{"from=31/02/2026", "min=1.234", "account=ana", "status=LOST", "min=5&max=4", "from=" + url.QueryEscape("\x00")} {
		for _, path := range []string{"/admin/operations?", "/admin/operations.csv?"} {
			assert.Contains(t, w.operator.expect(422, get, path+wrong, nil).Raw, `role="alert"`)
		}
	}
}

func TestAnExportHasAllThatMatches(t *testing.T) {
	w := newWorld(t)
	w.differs = true
	p := w.pixOf100()
	w.idle()
	const copies = 2500 // They share one instant, so that batches must part ties.
	w.exec(`INSERT INTO operations (id, kind, version, account_id, status, listed, amount, created_at, updated_at, state)
		SELECT copy, kind, version, account_id, status, listed, amount, created_at, updated_at, replace(state::text, id::text, copy::text)::json
		FROM operations, (SELECT gen_random_uuid() AS copy FROM generate_series(1, $2)) copies WHERE id = $1`, p.id, copies)
	ids := map[string]bool{}
	rows := w.export("")
	for _, row := range rows {
		ids[row["Id da operação"]] = true
	}
	assert.Equal(t, []int{copies + 1, copies + 1}, []int{len(rows), len(ids)})
	assert.Empty(t, w.operator.ok(get, "/admin/operations.csv", nil).Header.Get("Content-Length"), "it is streamed")
}
