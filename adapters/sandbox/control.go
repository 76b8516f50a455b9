package sandbox

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"slices"
	"time"

	"devolve/adapters/sandbox/btgsim"
	"devolve/adapters/sandbox/loopback"
	"devolve/adapters/sandbox/midazsim"
	"devolve/domain/fault"
)

type answer = loopback.Answer

type items[T any] struct {
	Items []T `json:"items"`
}

type noInput struct{}

func (w *World) controlAPI() http.Handler {
	mux := http.NewServeMux()
	mux.Handle("POST /accounts", w.ofSimulatedMidaz(control(w.openAccount)))
	mux.Handle("PATCH /accounts/{id}", w.ofSimulatedMidaz(control(w.setAccountState)))
	mux.Handle("POST /accounts/{id}/spend", w.ofSimulatedMidaz(control(w.adjustBalance(-1))))
	mux.Handle("POST /accounts/{id}/deposit", w.ofSimulatedMidaz(control(w.adjustBalance(+1))))
	mux.Handle("GET /balances", w.ofSimulatedMidaz(control(w.readBalance)))
	mux.Handle("POST /cashins", control(w.payIn))
	mux.Handle("POST /btg/keys", control(w.newForeignKey))
	mux.Handle("POST /btg/refunds", control(w.refundOurCashout))
	mux.Handle("PUT /btg/behaviour", control(w.setBTGBehaviour))
	mux.HandleFunc("GET /btg/statement", func(out http.ResponseWriter, _ *http.Request) {
		out.Header().Set("Content-Type", "text/csv; charset=utf-8")
		_, _ = io.WriteString(out, w.BTG.Statement()) // The caller has left.
	})
	mux.Handle("GET /btg/messages", control(w.listMessages))
	mux.Handle("POST /btg/messages/{id}/resolve", control(w.resolveMessage))
	mux.Handle("PUT /midaz/behaviour", w.ofSimulatedMidaz(control(w.setMidazBehaviour)))
	mux.Handle("POST /med/infraction-reports", control(w.reportInfraction))
	mux.Handle("POST /med/refund-requests", control(w.requestRefund))
	mux.Handle("POST /med/answers", control(w.answerCase))
	mux.Handle("POST /med/recoveries/{id}/hops", control(w.analyseRecovery))
	mux.Handle("POST /med/recoveries/{id}/end", control(w.endRecovery))
	mux.Handle("GET /webhooks", control(func(*http.Request, noInput) (any, error) { return items[Webhook]{w.Receiver.Got()}, nil }))
	mux.Handle("POST /clock", control(w.advanceClock))
	mux.Handle("POST "+receiverPath, loopback.Handler(w.Receiver.receive))
	mux.Handle("POST "+receiverPath+"/", loopback.Handler(w.Receiver.receive))
	return mux
}

func (w *World) ofSimulatedMidaz(handle loopback.Handler) loopback.Handler {
	return func(r *http.Request) answer {
		if w.OwnMidaz {
			return refuse(http.StatusUnprocessableEntity, "this sandbox uses your own Midaz: make and read accounts there, and pay them with branch, number and document")
		}
		return handle(r)
	}
}

// control reads the input, and answers 200 or what the error calls for.
func control[Input any](handle func(*http.Request, Input) (any, error)) loopback.Handler {
	return func(r *http.Request) answer {
		var input Input
		body, _ := io.ReadAll(r.Body) // A cut body fails as bad JSON.
		decoder := json.NewDecoder(bytes.NewReader(bytes.TrimPrefix(body, []byte("\uFEFF"))))
		decoder.DisallowUnknownFields()
		if err := decoder.Decode(&input); fault.From(err) != nil {
			return refuse(http.StatusBadRequest, "an amount "+err.Error())
		} else if err != nil && !errors.Is(err, io.EOF) {
			return refuse(http.StatusBadRequest, err.Error())
		}
		output, err := handle(r, input)
		switch {
		case err == nil:
			return answer{Status: http.StatusOK, Body: output}
		case errors.Is(err, btgsim.ErrUnknown), errors.Is(err, midazsim.ErrNoAccount):
			return refuse(http.StatusNotFound, err.Error())
		case fault.From(err) != nil:
			return refuse(http.StatusBadRequest, err.Error())
		}
		return refuse(http.StatusUnprocessableEntity, err.Error())
	}
}

func refuse(status int, message string) answer {
	return answer{Status: status, Body: map[string]string{"error": message}}
}

func oneOf[T ~string](field string, value T, allowed ...T) error {
	if !slices.Contains(allowed, value) {
		return fault.Invalid("must be one of %q", allowed).On(field)
	}
	return nil
}

// await gives the service a moment to do what it does in the background.
func await(ctx context.Context, patience time.Duration, done func() bool) {
	for end := time.Now().Add(patience); !done() && ctx.Err() == nil && time.Now().Before(end); {
		time.Sleep(5 * time.Millisecond)
	}
}

func (w *World) setMidazBehaviour(_ *http.Request, in midazsim.Behaviour) (any, error) {
	err := errors.Join(
		oneOf("fault", in.Fault, midazsim.None, midazsim.Down, midazsim.Refuse, midazsim.Fail, midazsim.LoseAnswer, midazsim.HalfApply,
			midazsim.ApplyTwice, midazsim.Forget, midazsim.Crash, midazsim.Hang,
			midazsim.KeyTaken, midazsim.EmptyRecord, midazsim.CrossedAnswer),
		oneOf("on", in.On, "", midazsim.Create, midazsim.Commit, midazsim.Cancel),
	)
	if err != nil {
		return nil, err
	}
	w.Midaz.Behave(in)
	// Refused connections can be neither told apart nor counted, so with on or times each call is dropped instead.
	wholly := in.On == "" && in.Times == 0 && in.After == 0
	return in, disable(w.MidazServer, wholly && in.Fault == midazsim.Down, wholly && in.Fault == midazsim.Hang)
}

// disable has the server refuse connections, or take them and never answer.
func disable(server *loopback.Server, down, hanging bool) error {
	server.SetHanging(hanging)
	return server.SetDown(down)
}

func (w *World) advanceClock(_ *http.Request, in struct{ Advance string }) (any, error) {
	const most = 10 * 365 * 24 * time.Hour
	by, err := time.ParseDuration(in.Advance)
	if err != nil || by < 0 || by > most {
		return nil, fault.Invalid("must be a duration of up to ten years, such as 90s or 25h").On("advance")
	}
	w.Clock.Advance(by)
	return map[string]time.Time{"now": w.Clock.Now().UTC()}, nil
}

func checkDeliveries(deliveries int) error {
	const most = 100
	if deliveries < 0 || deliveries > most {
		return fault.Invalid("must be from 1 to %d", most).On("deliveries")
	}
	return nil
}

func denied(reason string) error { return fmt.Errorf("the service denied it: %s", reason) }
