package midazsim

import (
	"net/http"

	"devolve/adapters/sandbox/loopback"
)

// Fault is a way for a call to go wrong.
type Fault string

const (
	// None lets calls work.
	None Fault = "none"
	// Down drops the connection before the call is looked at.
	Down Fault = "down"
	// Refuse answers 400 and does nothing. Like any refusal of Midaz's, it comes after the key is looked up.
	Refuse Fault = "refuse"
	// Fail answers 500, and does nothing.
	Fail Fault = "fail"
	// LoseAnswer does everything, and answers 500.
	LoseAnswer Fault = "loseAnswer"
	// HalfApply moves the balances, fails to write the record, and answers 500.
	HalfApply Fault = "halfApply"
	// ApplyTwice moves the balances twice, writes one record, and answers as if all were well.
	ApplyTwice Fault = "applyTwice"
	// Forget moves the balances, keeps neither record, key nor lock, and answers 500.
	Forget Fault = "forget"
	// Crash leaves a new transaction half-written: searches for it fail until it is repaired, half an hour later.
	Crash Fault = "crash"
	// Hang does nothing, and never answers.
	Hang Fault = "hang"
	// KeyTaken takes a new transaction's key, or a hold's lock, moves nothing, and answers 500.
	KeyTaken Fault = "keyTaken"
	// EmptyRecord is KeyTaken after Midaz's repair job: the record has the status that was asked for, and none of the call's operations.
	EmptyRecord Fault = "emptyRecord"
	// CrossedAnswer moves nothing, and answers with another transaction. A new transaction's key keeps that answer.
	CrossedAnswer Fault = "crossedAnswer"
)

// Call is one of the calls that move money.
type Call string

// The three of them.
const (
	Create Call = "create"
	Commit Call = "commit"
	Cancel Call = "cancel"
)

// Behaviour is how the next calls go wrong.
type Behaviour struct {
	Fault Fault `json:"fault"`
	// On is empty for all three calls.
	On Call `json:"on"`
	// After lets that many calls through first. Times is zero for no end.
	After int `json:"after"`
	Times int `json:"times"`
	// Spare is an account whose own debits go through, and are not counted.
	Spare string `json:"spare"`
	// SearchDown makes searches answer as they do without the metadata store.
	SearchDown bool `json:"searchDown"`
	// Capacity, if set, has a call crash when more than that many are under way.
	Capacity int `json:"capacity"`
	// Unservable has EmptyRecord make records that fail every list and search for good, as on v3.8.0. Otherwise they read as on v4.
	Unservable bool `json:"unservable"`
	// PageLimit, if set, is the longest page that may be asked for, in place of 100.
	PageLimit int `json:"pageLimit"`
}

// Behave replaces the behaviour.
func (s *Simulator) Behave(b Behaviour) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.behaviour = b
}

// misbehave runs do under the present behaviour. The faults that depend on the books happen inside it.
func (s *Simulator) misbehave(call Call, r *http.Request, do func(Fault) answer) answer {
	fault := s.behaviour.take(call)
	if capacity := s.behaviour.Capacity; capacity > 0 && int(s.underWay.Load()) > capacity {
		fault = Crash
	}
	switch fault {
	case Hang:
		s.mu.Unlock()
		defer s.mu.Lock()
		loopback.Silent(nil, r, nil)
		fallthrough
	case Down:
		panic(http.ErrAbortHandler)
	case LoseAnswer:
		do(None)
		fallthrough
	case Fail:
		return unhandled(http.StatusInternalServerError)
	case None, Refuse, HalfApply, ApplyTwice, Forget, Crash, KeyTaken, EmptyRecord, CrossedAnswer:
	}
	return do(fault)
}

func (b *Behaviour) take(call Call) Fault {
	fault := b.Fault
	switch {
	case b.On != "" && b.On != call:
		return None
	case b.After > 0:
		b.After--
		return None
	case b.Times == 1:
		b.Fault = None
	}
	b.Times = max(0, b.Times-1)
	return fault
}
