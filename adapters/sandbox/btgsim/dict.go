package btgsim

import (
	"cmp"
	"crypto/rand"
	"encoding/json"
	"net/http"
	"time"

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

	ID           string          `json:"clientRequestId,omitzero"`
	Revision     int             `json:"revision,omitzero"`
	Status       string          `json:"status,omitzero"`
	ExpiresAt    time.Time       `json:"expiresAt,omitzero"`
	ChangeType   int             `json:"changeType,omitzero"`
	PayerRequest string          `json:"payerRequest,omitzero"`
	Debtor       json.RawMessage `json:"debtor,omitzero"`
	Information  json.RawMessage `json:"additionalInformation,omitzero"`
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
	if c.Location = "qr.btg.example/v2/" + cmp.Or(c.ID, c.TxID); c.Revision >= s.charges[c.Location].Revision {
		s.charges[c.Location] = c
	}
	return c
}

// NewKey registers a key at the other bank, and gives a QR code that pays it. A zero amount is left to the payer, and a dynamic code lasts a day.
func (s *Simulator) NewKey(amount pix.Amount, dynamic bool) (pix.Key, pix.BRCode) {
	s.mu.Lock()
	defer s.mu.Unlock()
	key := uuid.NewString()
	s.keys[key] = stranger
	code := pix.BRCode{Key: pix.Key(key), Amount: amount, Name: stranger.Name}
	if dynamic {
		hosted := s.host(charge{TxID: rand.Text(), Key: key, Amount: number(amount), ExpiresAt: s.config.Now().Add(24 * time.Hour)})
		code = pix.BRCode{Location: pix.Location(hosted.Location), Name: stranger.Name}
	}
	return pix.Key(key), code
}
