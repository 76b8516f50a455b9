package chaos

import (
	"sync"

	"devolve/domain/operation"
	"devolve/domain/pix"
)

// witness is what the outside world saw, apart from the books.
type witness struct {
	mu sync.Mutex
	// received has each Pix that the other bank settled toward us.
	received map[pix.EndToEndID]pix.Amount
	// refundable has what the old system had left of each imported Pix.
	refundable map[pix.EndToEndID]pix.Amount
	// accepted has each operation that a client was told of.
	accepted []operation.ID
	// answers has, for each request whose client was last told what came of it, the only operation that it may have made.
	answers map[string]operation.ID
	// events has the ids under which each "resource type" webhook arrived.
	events map[string]map[string]bool
	medWitness
}

func newWitness() *witness {
	return &witness{
		received: map[pix.EndToEndID]pix.Amount{}, refundable: map[pix.EndToEndID]pix.Amount{},
		answers: map[string]operation.ID{}, events: map[string]map[string]bool{}, medWitness: newMEDWitness(),
	}
}

func (w *witness) sawPix(id pix.EndToEndID, amount pix.Amount) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.received[id] = amount
}

func (w *witness) sawAccepted(id operation.ID) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.accepted = append(w.accepted, id)
}

// sawAnswer takes no id for an answer that says that nothing was done.
func (w *witness) sawAnswer(intent string, id operation.ID) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.answers[intent] = id
}

func (w *witness) sawNoAnswer(intent string) {
	w.mu.Lock()
	defer w.mu.Unlock()
	delete(w.answers, intent)
}

func (w *witness) sawWebhook(resource, eventType, eventID string) {
	w.mu.Lock()
	defer w.mu.Unlock()
	key := resource + " " + eventType
	if w.events[key] == nil {
		w.events[key] = map[string]bool{}
	}
	w.events[key][eventID] = true
}
