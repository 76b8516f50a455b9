package rest

import (
	"fmt"

	"devolve/domain/fault"
)

// InPortuguese is the refusal's message for the dialects that answer in Portuguese.
func InPortuguese(refusal *fault.Error) string {
	format, known := portuguese[refusal.Format]
	if !known {
		return fmt.Sprintf("Requisição recusada (%s): %s", refusal.Code, refusal)
	}
	translated := *refusal
	translated.Format = format
	return translated.Error()
}

// portuguese has, by its English format, every refusal that API Pix or MED can give.
var portuguese = map[string]string{
	"is required":                          "é obrigatório",
	"is not valid text":                    "não é um texto válido",
	"is given twice":                       "foi informado duas vezes",
	"is not a field of this request":       "não é um campo desta requisição",
	"is longer than %d characters":         "tem mais de %d caracteres",
	"contains a NUL character":             "contém um caractere NUL",
	"must be a string":                     "deve ser uma string",
	"must be an object":                    "deve ser um objeto",
	"must be one of %s":                    "deve ser um destes valores: %s",
	"must be a UUID":                       "deve ser um UUID",
	"must be a UUID of version 4":          "deve ser um UUID de versão 4",
	"must have 32 letters and digits":      "deve ter 32 letras e dígitos",
	"must be a date, as in 2026-01-31":     "deve ser uma data, como 2026-01-31",
	"must not be before %s":                "não pode ser anterior a %s",
	"cannot be given together with %s":     "não pode ser informado junto com %s",
	"does not apply when %s is %s":         "não se aplica quando %s é %s",
	"is not valid JSON at byte %d: %v":     "não é um JSON válido no byte %d: %v",
	"the body ends before its JSON does":   "o corpo termina antes do fim do JSON",
	"the body is larger than %d KiB":       "o corpo tem mais de %d KiB",
	"the headers are larger than %d KiB":   "os cabeçalhos têm mais de %d KiB",
	"the request did not arrive in time":   "a requisição não chegou a tempo",
	"the request is not valid HTTP":        "a requisição não é HTTP válido",
	"no such route":                        "rota não encontrada",
	"this route does not take that method": "esta rota não aceita esse método",

	"must have 1 to 35 letters and digits":                     "deve ter de 1 a 35 letras e dígitos",
	"must have 1 to 35 letters, digits, - and _":               "deve ter de 1 a 35 letras, dígitos, - e _",
	"must be a number, or a string that holds one":             "deve ser um número, ou uma string com um número",
	"must be a whole number from %d to %d":                     "deve ser um número inteiro de %d a %d",
	"must be a time with its zone, as in 2026-01-31T12:00:00Z": "deve ser um horário com fuso, como 2026-01-31T12:00:00Z",
	"the body has more after its JSON value":                   "o corpo continua depois do JSON",
	"the body is nested more than %d levels deep":              "o corpo tem mais de %d níveis de aninhamento",
	"is not supported; send the body uncompressed":             "não é aceito; envie o corpo sem compressão",
	"names a charset that we do not know; send UTF-8":          "indica um charset desconhecido; envie UTF-8",

	"the body has bytes that are not valid text in its encoding":                          "o corpo tem bytes que não são texto válido na sua codificação",
	"has bytes that are not valid UTF-8: send UTF-8, or name the charset in Content-Type": "tem bytes que não são UTF-8 válido: envie UTF-8, ou indique o charset em Content-Type",
	"the body has a number with a decimal comma at byte %d: write a point, as in 1234.50": "o corpo tem um número com vírgula decimal no byte %d: use ponto, como em 1234.50",
	"has a comma: write a decimal point and no thousands separator, as in 1234.50":        "tem vírgula: use ponto decimal, sem separador de milhar, como em 1234.50",

	"must be above zero":                            "deve ser maior que zero",
	"must not be negative":                          "não pode ser negativo",
	"has more than two decimals":                    "tem mais de duas casas decimais",
	"has more than 10 integer digits":               "tem mais de 10 dígitos inteiros",
	"must be a plain decimal number, as in 1234.50": "deve ser um número decimal simples, como 1234.50",
	"must have exactly two decimals, as in 1234.50": "deve ter exatamente duas casas decimais, como em 1234.50",

	"must be a CPF (11 digits) or a CNPJ (12 letters or digits, then 2 digits)": "deve ser um CPF (11 dígitos) ou um CNPJ (12 letras ou dígitos, e mais 2 dígitos)",
	"is not a valid %s: all its digits are the same":                            "não é um %s válido: todos os dígitos são iguais",
	"is not a valid %s: its check digits are wrong":                             "não é um %s válido: os dígitos verificadores não conferem",
	"is longer than the 77 characters of a Pix key":                             "tem mais que os 77 caracteres de uma chave Pix",
	"is not a valid e-mail key":                                                 "não é uma chave de e-mail válida",
	"is not a valid phone key, such as +5511987654321":                          "não é uma chave de telefone válida, como +5511987654321",
	"looks like a phone: add + and the country code, as in +5511987654321":      "parece um telefone: inclua + e o código do país, como em +5511987654321",
	"must be an absolute http or https URL":                                     "deve ser uma URL http ou https absoluta",
	"must have no credentials, fragment or spaces":                              "não pode ter credenciais, fragmento nem espaços",
	"must not lead to a private or loopback address":                            "não pode levar a um endereço privado ou de loopback",

	"is a QR code's text, not a key":                                      "é o texto de um QR code, não uma chave",
	"has a label or a link before it: send only the key":                  "tem um rótulo ou link antes: envie apenas a chave",
	"has a 0 before the area code: leave it out, as in +5511987654321":    "tem um 0 antes do DDD: retire-o, como em +5511987654321",
	"is not a valid e-mail key: it can have no accents":                   "não é uma chave de e-mail válida: não pode ter acentos",
	"is not a valid e-mail key: it has a space, a comma or a final point": "não é uma chave de e-mail válida: tem espaço, vírgula ou ponto final",
	"is masked: the whole key is needed":                                  "está mascarada: é necessária a chave inteira",

	"is not a valid CPF; if it is a phone, add + and the country code, as in +5511987654321":           "não é um CPF válido; se for um telefone, inclua + e o código do país, como em +5511987654321",
	"has %d digits: a CPF has 11 and a CNPJ 14, with their leading zeros, and a phone starts with +55": "tem %d dígitos: um CPF tem 11 e um CNPJ 14, com os zeros à esquerda, e um telefone começa com +55",
	"is not a whole random key, which has 32 characters from 0 to 9 and a to f, and 4 hyphens":         "não é uma chave aleatória completa, que tem 32 caracteres de 0 a 9 e de a a f, e 4 hifens",
	"is not a Pix key: a CPF, a CNPJ, an e-mail, a phone starting with +, or a random key":             "não é uma chave Pix: CPF, CNPJ, e-mail, telefone iniciado por + ou chave aleatória",

	"a valid bearer token is required":            "é necessário um token bearer válido",
	"the token lacks the scope %s":                "o token não tem o escopo %s",
	"only the institution may use this route":     "apenas a instituição pode usar esta rota",
	"%s was already used for a different request": "%s já foi usado em uma requisição diferente",
	"no such account":                             "conta não encontrada",
	"no such transfer":                            "Pix não encontrado",
	"no such refund":                              "devolução não encontrada",
	"no such Pix key":                             "chave Pix não encontrada",
	"no such webhook":                             "webhook não encontrado",
	"no such collection":                          "cobrança não encontrada",
	"Devolve does not support %s":                 "o Devolve não oferece %s",
	"asks for %s, which Devolve does not support": "não é aceito: o Devolve não oferece %s",
	"must have 26 to 35 letters and digits":       "deve ter de 26 a 35 letras e dígitos",
	"must be a list":                              "deve ser uma lista",
	"must have 1 to %d items":                     "deve ter de 1 a %d itens",
	"the collection is paid, or being paid":       "a cobrança foi paga, ou está sendo paga",
	"a collection can be changed only %d times":   "uma cobrança só pode ser revisada %d vezes",
	"only a collection that is active, and not being paid, can be changed": "apenas uma cobrança ATIVA, e que não esteja sendo paga, pode ser alterada",
	"no such case": "caso não encontrado",

	"a step of this operation is under way; try again in a moment":                "uma etapa desta operação está em andamento; tente de novo em instantes",
	"a request with the same idempotency key is under way; try again in a moment": "uma requisição com a mesma chave está em andamento; tente de novo em instantes",
	"something went wrong on our side; quote request %s":                          "ocorreu um erro do nosso lado; informe a requisição %s",
	"a service that we depend on did not answer; repeat the request":              "um serviço de que dependemos não respondeu; repita a requisição",

	"the database did not confirm the change; repeat the request as it was, with any idempotency key that it had": "o banco de dados não confirmou a alteração; repita a mesma requisição, com a mesma chave",

	"a refund of %s is more than the %s left to refund":                    "a devolução de %s excede os %s que restam a devolver",
	"reason %s does not apply to this kind of Pix":                         "a natureza (motivo %s) não se aplica a este tipo de Pix",
	"a Pix can be refunded for %d days after the day it settled":           "o prazo de devolução, de %d dias após o dia da liquidação, terminou",
	"refunds of this Pix are stopped until an operator resolves refund %s": "as devoluções deste Pix estão suspensas até que um operador resolva a devolução %s",
	"this cash-in is itself a refund, and cannot be refunded":              "este crédito já é uma devolução, e não pode ser devolvido",
	"an account cannot cover its part of %s":                               "saldo insuficiente para devolver %s",
	"the account cannot cover %s beside the money that is blocked":         "a conta não cobre %s além do valor bloqueado",
	"account %s is closed":                                                 "a conta %s está encerrada",
	"account %s is blocked":                                                "a conta %s está bloqueada",
	"account %s may not send":                                              "a conta %s não pode enviar",
	"the ledger no longer has the account":                                 "a conta não existe mais no ledger",
	"the ledger does not let an account take part in this payment":         "o ledger não permite que uma das contas participe deste pagamento",
	"the ledger refused the transaction":                                   "o ledger recusou a transação",

	"only one of our completed cashouts can be contested":                           "apenas um Pix enviado por nós e concluído pode ser contestado",
	"only the participant that opened a case can cancel it":                         "apenas o participante que abriu o caso pode cancelá-lo",
	"only the contested participant can close a case":                               "apenas o participante contestado pode fechar o caso",
	"this case is already %s":                                                       "este caso já está com status %s",
	"this transfer already has infraction report %s":                                "esta transferência já tem o relato de infração %s",
	"this transfer already has open refund request %s":                              "esta transferência já tem a solicitação de devolução %s em aberto",
	"the refund had to be requested within %s of the report's analysis":             "a devolução devia ser solicitada em até %s após a análise do relato",
	"a Pix can be contested for %d days after the day it settled":                   "o prazo de contestação, de %d dias após o dia da liquidação, terminou",
	"this request was already accepted, and its refund is on its way":               "esta solicitação já foi aceita, e a devolução está em andamento",
	"can be invalid_request only for an operational flaw":                           "só pode ser invalid_request em caso de falha operacional",
	"%s did not go to this request's victim":                                        "%s não foi para a vítima desta solicitação",
	"must be the requested %s when totally accepted":                                "deve ser o valor solicitado, %s, no aceite total",
	"must be below the requested %s when partially accepted":                        "deve ser menor que o valor solicitado, %s, no aceite parcial",
	"refund %s is not a completed refund of this Pix":                               "a devolução %s não é uma devolução concluída deste Pix",
	"refund %s is for %s, not %s":                                                   "a devolução %s é de %s, não de %s",
	"refund %s already answers another request":                                     "a devolução %s já responde a outra solicitação",
	"the contested Pix has not been credited":                                       "o Pix contestado ainda não foi creditado",
	"another refund of this Pix is under way, and decides how much can be refunded": "outra devolução deste Pix está em andamento, e define quanto pode ser devolvido",
	"only %s of %s can be refunded now":                                             "apenas %s de %s podem ser devolvidos agora",

	"this later hop may have been paid by hand, or names no account, so Devolve does not pay it": "esta camada posterior pode ter sido paga manualmente, ou não indica uma conta, e por isso o Devolve não a paga",

	"paying a later hop needs %s":                          "o pagamento de uma camada posterior exige %s",
	"the transfer's funds recovery is already %s":          "a recuperação de valores desta transferência já está com status %s",
	"a refund for an operational flaw cannot be contested": "uma devolução por falha operacional não pode ser contestada",

	"a payment from a later hop to its victim cannot be contested":            "o pagamento de uma camada posterior à vítima não pode ser contestado",
	"a later hop's case cannot be cancelled alone: cancel its funds recovery": "o caso de uma camada posterior não pode ser cancelado sozinho: cancele a recuperação de valores",

	"a fraud request needs an infraction report on this transfer that was closed as agreed": "a solicitação por fraude exige um relato de infração desta transferência fechado como aceito",
}
