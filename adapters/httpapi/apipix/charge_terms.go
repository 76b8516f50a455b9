package apipix

import (
	"cmp"

	"devolve/adapters/httpapi/rest"
	"devolve/domain/collection"
	"devolve/domain/fault"
	"devolve/domain/pix"
)

// readTerms gives an edit that sets each field that the body has.
func readTerms(body *rest.Object) func(*collection.Terms) {
	calendar, value := body.Object("calendario"), body.Object("valor")
	refuseAny(body, "locations avulsas (loc)", "loc")
	refuseAny(calendar, "cobranças com vencimento (cobv)", "dataDeVencimento", "validadeAposVencimento")
	refuseAny(value, "cobranças com vencimento (cobv)", "multa", "juros", "abatimento", "desconto")
	refuseAny(value, "Pix Saque nem Pix Troco (retirada)", "retirada")

	var given collection.Terms
	given.Key, given.Life = rest.Get(body, "chave", pix.ParseKey), rest.Get(calendar.Numbers(), "expiracao", rest.Seconds(collection.LongestLife))
	given.Amount, given.AmountOpen = rest.Get(value, "original", parseOriginal), rest.Get(value.Numbers(), "modalidadeAlteracao", rest.Between(0, 1)) == 1
	given.Note, given.Debtor = rest.Get(body, "solicitacaoPagador", rest.Text(collection.LongestNote)), readDebtor(body.Object("devedor"))
	given.Items = rest.ListOrNone(body, "infoAdicionais", collection.MostItems, func(list *rest.Object, name string) pix.Item {
		item := list.Object(name)
		return pix.Item{Name: rest.Need(item, "nome", rest.Text(collection.LongestItemName)), Value: rest.Need(item, "valor", rest.Text(collection.LongestItemValue))}
	})
	return func(t *collection.Terms) {
		t.Key, t.Life = cmp.Or(given.Key, t.Key), cmp.Or(given.Life, t.Life)
		rest.SetIf(value.Has("original"), &t.Amount, given.Amount)
		rest.SetIf(value.Has("modalidadeAlteracao"), &t.AmountOpen, given.AmountOpen)
		rest.SetIf(body.Has("solicitacaoPagador"), &t.Note, given.Note)
		rest.SetIf(body.Has("devedor"), &t.Debtor, given.Debtor)
		rest.SetIf(body.Has("infoAdicionais"), &t.Items, given.Items)
	}
}

// readNewTerms is readTerms for a body that says everything.
func readNewTerms(body *rest.Object) collection.Terms {
	terms := collection.Terms{Life: collection.UsualLife}
	readTerms(body)(&terms)
	rest.Need(body, "chave", pix.ParseKey)
	if terms.Check() != nil {
		body.Refuse("valor.original", fault.Invalid("must be above zero"))
	}
	return terms
}

func refuseAny(object *rest.Object, what string, fields ...string) {
	for _, field := range fields {
		if object.Has(field) {
			object.Refuse(field, fault.New(fault.NotSupported, "asks for %s, which Devolve does not support", what))
		}
	}
}

// parseOriginal allows zero, for a charge whose payer chooses the amount.
func parseOriginal(text string) (pix.Amount, error) {
	if text == "0.00" {
		return 0, nil
	}
	return parseValor(text)
}

func readDebtor(debtor *rest.Object) pix.Debtor {
	cpf, cnpj := readTaxID(debtor)
	read := pix.Debtor{Document: cmp.Or(cpf, cnpj), Name: rest.Get(debtor, "nome", rest.Text(collection.LongestDebtorName))}
	switch {
	case read.Document != "" && read.Name == "":
		debtor.Refuse("nome", fault.Required("nome"))
	case read.Document == "" && read.Name != "":
		debtor.Refuse("cpf", fault.Required("cpf"))
	}
	return read
}
