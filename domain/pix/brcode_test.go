package pix

import (
	"net/url"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"devolve/domain/fault"
)

// The examples that Banco Central do Brasil publishes in its BR Code manual and in API Pix.
const (
	publishedStatic     = "00020126580014br.gov.bcb.pix0136123e4567-e12b-12d1-a456-4266554400005204000053039865802BR5913Fulano de Tal6008BRASILIA62070503***63041D3D"
	publishedDynamic    = "00020101021226700014br.gov.bcb.pix2548pix.example.com/8b3da2f39a4140d1a91abd93113bd4415204000053039865802BR5913Fulano de Tal6008BRASILIA62070503***630464E4"
	publishedRecurring  = "00020101021226760014br.gov.bcb.pix2554pix.example.com/qr/v2/8b3da2f39a4140d1a91abd93113bd4415204000053039865802BR5913Fulano de Tal6008BRASILIA62070503***80800014br.gov.bcb.pix2558pix.example.com/qr/v2/rec/94ed2badcbc04c15b0bb7fa35319489063047741"
	publishedRecurrence = "00020126180014br.gov.bcb.pix5204000053039865802BR5913Fulano de Tal6008BRASILIA62070503***80800014br.gov.bcb.pix2558pix.example.com/qr/v2/rec/2353c790eefb11eaadc10242ac120002630462C9"
)

func sealed(fields string) string { return fields + crcHeader + crc(fields+crcHeader) }

const toKey, toCharge = "00020126280014BR.GOV.BCB.PIX0106a@b.co5303986", "00020126280014br.gov.bcb.pix2506q.br/15303986"

func TestBRCodesThatCanBePaid(t *testing.T) {
	const name = "Fulano de Tal"
	for text, want := range map[string]BRCode{
		publishedStatic + "\r\n":                                  {Key: "123e4567-e12b-12d1-a456-426655440000", Name: name},
		publishedDynamic:                                          {Location: "pix.example.com/8b3da2f39a4140d1a91abd93113bd441", Name: name, SingleUse: true},
		"\u2068" + sealed(toKey+"5903A–B") + "\u2069":             {Key: "a@b.co", Name: "A–B"},
		"“" + strings.ReplaceAll(publishedStatic, "-", "‐") + "”": {Key: "123e4567-e12b-12d1-a456-426655440000", Name: name},
		publishedStatic[:70] + "\n" + strings.ReplaceAll(publishedStatic[70:], " ", "\u00a0"): {Key: "123e4567-e12b-12d1-a456-426655440000", Name: name},
		sealed("00020126380014br.gov.bcb.pix0106a@b.co0206Mesa 75303986"):                     {Key: "a@b.co", Note: "Mesa 7"},
		sealed(toCharge + "54047,0062060502**"):                                               {Location: "q.br/1"},
		sealed(toCharge + "62160512PED-2024-001"):                                             {Location: "q.br/1"},
		sealed(toKey + "5403198"):                                                             {Key: "a@b.co", Amount: 198_00},
		sealed(toKey + "54021."):                                                              {Key: "a@b.co", Amount: 1_00},
		sealed(toKey + "5403.10"):                                                             {Key: "a@b.co", Amount: 10},
		sealed(toKey + "62100506Pedido"):                                                      {Key: "a@b.co", TxID: "Pedido"},
		sealed(toKey + "5904João6002SP"):                                                      {Key: "a@b.co", Name: "João"},
		sealed(toKey + "5905João6002SP"):                                                      {Key: "a@b.co", Name: "João"},
	} {
		got, err := ParseBRCode(text)
		require.NoError(t, err, text)
		assert.Equal(t, want, got)
	}
}

func TestABRCodeThatPassedThroughAURL(t *testing.T) {
	for _, key := range []Key{"+5511987654321", "ana+pix@example.com"} {
		want := BRCode{Key: key, Name: "ANA DE SOUZA"}
		code := want.String()
		for _, text := range []string{
			strings.ReplaceAll(code, "+", " "), strings.ReplaceAll(code, " ", "+"), url.QueryEscape(code), url.PathEscape(code),
			strings.NewReplacer("+", "%20", " ", "%20").Replace(code),
		} {
			got, err := ParseBRCode(text)
			assert.Equal(t, []any{want, nil}, []any{got, err}, text)
		}
	}
	_, err := ParseBRCode(strings.ReplaceAll(BRCode{Key: "a@b.co", Name: "A+B LTDA"}.String(), "+", " "))
	assert.ErrorContains(t, err, "a URL turns a + into a space")
}

func TestBRCodesThatCannot(t *testing.T) {
	for text, says := range map[string]string{
		publishedRecurrence:                           "Pix Automático",
		sealed("00020126180014br.gov.bcb.pix5303986"): "nothing to pay",
		publishedRecurring:                            "Pix Automático",
		sealed("00020126400014br.gov.bcb.pix0106a@b.co0308123456785303986"): "Pix Saque",
		sealed("00020126330014br.gov.bcb.pix2511q.br/cobv/15303986"):        "due date",
		sealed(toKey + "550202560410.0"):                                    "tip",
		sealed(toKey + "62060902ME"):                                        "payer's address",
		sealed(toKey + "5802AR"):                                            "abroad",
		"ana@example.com":                                                   "is a Pix key",
		"Pague: " + publishedStatic:                                         "other text before",
		"https://banco.example/pagar/1":                                     "is a link",
		"23793.38128 60082.704599 81000.063305 5 84660000019900":            "boleto",
		publishedStatic[:60]:                                                "not a whole BR Code",
		"1" + publishedStatic[1:]:                                           "wrong CRC",
		sealed(toKey + "54041,50"):                                          "amount that has a comma",
		sealed(toKey + "5401154012"):                                        "field 54 twice",
		sealed(toKey + "5999x"):                                             "cut short in field 59",
		sealed("0002015303986"):                                             "no Pix template",
		sealed("0002015303840"):                                             "in reais",
		sealed(toKey + "62070503a-b"):                                       "txid that must have",
	} {
		_, err := ParseBRCode(text)
		assert.ErrorContains(t, err, says)
	}
}

func TestAWrittenBRCodeIsASCII(t *testing.T) {
	read, err := ParseBRCode(BRCode{Location: "qr.example/1", Name: "João da Conceição Comércio de Peças"}.String())
	require.NoError(t, err)
	assert.Equal(t, BRCode{Location: "qr.example/1", Name: "JOAO DA CONCEICAO COMERCI", SingleUse: true}, read)
}

// The CRC is added to the input, or the fuzzer would never get past it.
func FuzzBRCode(f *testing.F) {
	for _, seed := range []string{publishedStatic, publishedDynamic, publishedRecurring, sealed(toKey + "5403198")} {
		f.Add(seed[:len(seed)-8])
	}
	f.Fuzz(func(t *testing.T, fields string) {
		_, err := ParseBRCode(fields)
		require.True(t, err == nil || fault.From(err) != nil)
		code, err := ParseBRCode(sealed(fields))
		if err != nil {
			require.NotNil(t, fault.From(err))
			return
		}
		require.NotEqual(t, code.Key == "", code.Location == "", "it has a key or a location")
		require.True(t, 0 <= code.Amount && code.Amount <= MaxAmount)
	})
}
