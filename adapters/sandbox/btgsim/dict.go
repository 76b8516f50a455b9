package btgsim

import (
	"cmp"
	"crypto/rand"
	"encoding/json"
	"net/http"

	"github.com/google/uuid"

	"devolve/domain/pix"
)

type entry struct {
	Key   string `json:"key"`
	Owner party  `json:"owner"`
}

type charge struct {
	TxID     string      `json:"transactionIdentification"`
	Key      string      `json:"key"`
	Amount   json.Number `json:"amount"`
	Location string      `json:"location"`
}

func (s *Simulator) routeDICT() {
	route(s, "POST /pc/pix/dict/entries", func(e entry, _ *http.Request) answer {
		e.Key = cmp.Or(e.Key, uuid.NewString())
		if owner, taken := s.keys[e.Key]; taken && owner != e.Owner {
			return refusal(http.StatusBadRequest, "EntryAlreadyExists")
		}
		s.keys[e.Key] = e.Owner
		return answer{Status: http.StatusCreated, Body: e}
	})
	route(s, "GET /pc/pix/dict/entries/{key}", func(_ noBody, r *http.Request) answer {
		switch owner, found := s.keys[r.PathValue("key")]; {
		case !found:
			return errNotFound
		case owner.Bank == string(s.config.ISPB):
			return refusal(http.StatusBadRequest, "EntryCannotBeQueriedForBookTransfer")
		default:
			return ok(entry{r.PathValue("key"), owner})
		}
	})
	route(s, "DELETE /pc/pix/dict/entries/{key}", func(_ noBody, r *http.Request) answer {
		if s.keys[r.PathValue("key")].Bank != string(s.config.ISPB) {
			return errNotFound
		}
		delete(s.keys, r.PathValue("key"))
		return answer{Status: http.StatusNoContent}
	})
	route(s, "POST /pc/pix/qrcodes", func(c charge, _ *http.Request) answer {
		return answer{Status: http.StatusCreated, Body: s.host(c)}
	})
	route(s, "GET /pc/pix/qrcodes", func(_ noBody, r *http.Request) answer {
		if c, found := s.charges[r.FormValue("location")]; found {
			return ok(c)
		}
		return errNotFound
	})
}

func (s *Simulator) host(c charge) charge {
	c.Location = "qr.btg.example/v2/" + c.TxID
	s.charges[c.Location] = c
	return c
}

// NewKey registers a key at the other bank, and gives a QR code that pays it. A zero amount is left to the payer.
func (s *Simulator) NewKey(amount pix.Amount, dynamic bool) (pix.Key, pix.BRCode) {
	s.mu.Lock()
	defer s.mu.Unlock()
	key := uuid.NewString()
	s.keys[key] = stranger
	code := pix.BRCode{Key: pix.Key(key), Amount: amount, Name: stranger.Name}
	if dynamic {
		code = pix.BRCode{Location: pix.Location(s.host(charge{TxID: rand.Text(), Key: key, Amount: number(amount)}).Location), Name: stranger.Name}
	}
	return pix.Key(key), code
}
