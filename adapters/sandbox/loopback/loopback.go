// Package loopback runs the sandbox's HTTP servers, which can be taken down and brought back on the same port.
package loopback

import (
	"encoding/json"
	"io"
	"net"
	"net/http"
	"strings"
	"sync"
	"sync/atomic"
	"time"
)

// Server is one of them.
type Server struct {
	address string
	handler http.Handler
	delay   atomic.Int64
	hanging atomic.Bool
	front   atomic.Pointer[Front]

	mu      sync.Mutex
	running *http.Server
	stopped chan struct{}
}

// Serve starts a server on a free port.
func Serve(handler http.Handler) (*Server, error) { return ServeAt("", handler) }

// ServeAt is Serve at an address of the caller's choice, unless that is empty.
func ServeAt(address string, handler http.Handler) (*Server, error) {
	open := listen
	if address != "" {
		open = func() (net.Listener, error) { return net.Listen("tcp", address) }
	}
	listener, err := open()
	if err != nil {
		return nil, err
	}
	s := &Server{address: listener.Addr().String(), handler: handler}
	s.serve(listener)
	return s, nil
}

func (s *Server) serve(listener net.Listener) {
	server := &http.Server{ReadHeaderTimeout: time.Minute, Handler: http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		const maxBody = 1 << 20
		time.Sleep(time.Duration(s.delay.Load()))
		r.Body = http.MaxBytesReader(w, r.Body, maxBody)
		if s.hanging.Load() {
			Silent(w, r, nil)
			return
		}
		if front := s.front.Load(); front != nil && *front != nil {
			(*front)(w, r, s.handler)
			return
		}
		s.handler.ServeHTTP(w, r)
	})}
	stopped := make(chan struct{})
	s.running, s.stopped = server, stopped
	go func() {
		defer close(stopped)
		_ = server.Serve(listener) // It returns when the server is taken down.
	}()
}

// URL has no trailing slash.
func (s *Server) URL() string { return "http://" + strings.Replace(s.address, "[::]", "127.0.0.1", 1) }

// SetDelay adds that much to every answer.
func (s *Server) SetDelay(delay time.Duration) { s.delay.Store(int64(delay)) }

// Front stands before a server as a gateway does. It may answer a request itself, hold it, or pass it on.
type Front func(w http.ResponseWriter, r *http.Request, server http.Handler)

// SetFront puts one before the server, or with nil takes it away.
func (s *Server) SetFront(front Front) { s.front.Store(&front) }

// Silent is a Front that takes each request and never answers it.
func Silent(_ http.ResponseWriter, r *http.Request, _ http.Handler) {
	_, _ = io.Copy(io.Discard, r.Body) // Only then does the server notice that the client has left.
	<-r.Context().Done()
}

// SetHanging has the server answer no request that arrives meanwhile.
func (s *Server) SetHanging(hanging bool) { s.hanging.Store(hanging) }

// SetDown refuses connections, or accepts them again.
func (s *Server) SetDown(down bool) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	switch {
	case down && s.running != nil:
		err := s.running.Close()
		<-s.stopped
		s.running = nil
		AwaitRelease(s.address)
		return err
	case !down && s.running == nil:
		listener, err := net.Listen("tcp", s.address)
		if err != nil {
			return err
		}
		s.serve(listener)
	}
	return nil
}

// Close stops the server.
func (s *Server) Close() error { return s.SetDown(true) }

// Answer is a status with a JSON body, or with none.
type Answer struct {
	Status int
	Body   any
}

// Handler is a route that returns its answer.
type Handler func(r *http.Request) Answer

func (h Handler) ServeHTTP(w http.ResponseWriter, r *http.Request) { h(r).Send(w) }

// Send writes the answer.
func (a Answer) Send(w http.ResponseWriter) {
	if a.Body == nil {
		w.WriteHeader(a.Status)
		return
	}
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(a.Status)
	_ = json.NewEncoder(w).Encode(a.Body) // The client has gone, and there is no one left to tell.
}
