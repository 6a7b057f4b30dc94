// Package live serves the page that shows a drive as it happens. The page only
// watches: the server has no way to reach the pilot, and never makes it wait.
package live

import (
	"encoding/json"
	"fmt"
	"io"
	"log"
	"net"
	"net/http"
	"sync"
	"sync/atomic"
	"time"

	"dmdmpc/internal/view/player"
)

const (
	maxViewers     = 8
	maxConnections = 32
	backlog        = 2               // frames that wait for a viewer; it loses the rest
	socketBuffer   = 32 << 10        // bytes; the kernel's own choice would hold a minute of old frames
	patience       = 5 * time.Second // with a viewer that sends or takes nothing
)

const head = `<!doctype html>
<html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,"><title>dmdmpc</title><body class="live">
`

// Server serves the page, and sends each viewer the frames.
type Server struct {
	// URL is where the page is.
	URL string

	http         http.Server
	names        []string
	page, policy string
	stage        []byte

	connections atomic.Int32
	watching    atomic.Int32
	mutex       sync.Mutex
	viewers     map[chan []byte]bool
}

// Serve listens at address, which is a port on loopback or a host and a port, until Close.
func Serve(address string, stage player.Stage) (*Server, error) {
	host, port, err := split(address)
	if err != nil {
		return nil, err
	}
	encoded, err := json.Marshal(stage)
	if err != nil {
		return nil, err
	}
	listener, err := net.Listen("tcp", net.JoinHostPort(host, port))
	if err != nil {
		return nil, err
	}
	return serveOn(listener, host, encoded), nil
}

func serveOn(listener net.Listener, host string, stage []byte) *Server {
	s := &Server{
		names: ownNames(host), page: head + string(player.Markup()), stage: stage, viewers: map[chan []byte]bool{},
		policy: player.Policy() + "; connect-src 'self'; frame-ancestors 'none'",
	}
	bound := listener.Addr().(*net.TCPAddr)
	if bound.IP.IsUnspecified() {
		host = s.names[len(s.names)-1]
	}
	s.URL = "http://" + net.JoinHostPort(host, fmt.Sprint(bound.Port)) + "/"
	s.http = http.Server{
		Handler: http.HandlerFunc(s.route), ConnState: s.count, ErrorLog: log.New(io.Discard, "", 0), MaxHeaderBytes: 16 << 10,
		ReadTimeout: patience, WriteTimeout: patience,
	}
	go func() { _ = s.http.Serve(listener) }() // the drive goes on without it
	return s
}

// Close ends every connection.
func (s *Server) Close() { _ = s.http.Close() }

// Watched reports whether anyone is looking. It takes no lock, so the control thread may ask.
func (s *Server) Watched() bool { return s.watching.Load() > 0 }

// Send offers a frame to each viewer, and waits for none. The caller must not change it afterwards.
func (s *Server) Send(frame []byte) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	for viewer := range s.viewers {
		select {
		case viewer <- frame:
		default:
		}
	}
}

func (s *Server) count(c net.Conn, state http.ConnState) {
	switch {
	case state == http.StateClosed:
		s.connections.Add(-1)
	case state == http.StateNew && s.connections.Add(1) > maxConnections:
		_ = c.Close()
	case state == http.StateNew:
		_ = c.(interface{ SetWriteBuffer(int) error }).SetWriteBuffer(socketBuffer)
	}
}

func (s *Server) route(w http.ResponseWriter, r *http.Request) {
	w.Header().Set("Content-Security-Policy", s.policy)
	w.Header().Set("X-Content-Type-Options", "nosniff")
	w.Header().Set("Cache-Control", "no-store")
	refuse := func(text string, code int) {
		w.Header().Set("Connection", "close") // so that no body is waited for
		http.Error(w, text, code)
	}
	switch origin := r.Header.Get("Origin"); {
	case !ours(r, s.names):
		refuse("Ask for this page by the car's address or its host name.", http.StatusForbidden)
	case origin != "" && origin != "http://"+r.Host:
		refuse("Other sites may not read this page.", http.StatusForbidden)
	case r.Method != http.MethodGet || r.ContentLength != 0:
		w.Header().Set("Allow", http.MethodGet)
		refuse("This page only watches.", http.StatusMethodNotAllowed)
	case r.URL.Path == "/":
		w.Header().Set("Content-Type", "text/html; charset=utf-8")
		_, _ = io.WriteString(w, s.page)
	case r.URL.Path == "/frames":
		s.stream(w, r)
	default:
		http.NotFound(w, r)
	}
}

// stream sends server-sent events: the stage, and then the frames.
func (s *Server) stream(w http.ResponseWriter, r *http.Request) {
	w.Header().Set("Content-Type", "text/event-stream")
	control := http.NewResponseController(w)
	send := func(event string, data []byte) bool {
		_ = control.SetWriteDeadline(time.Now().Add(patience))
		_, err := fmt.Fprintf(w, "event: %s\ndata: %s\n\n", event, data)
		return err == nil && control.Flush() == nil
	}
	frames := make(chan []byte, backlog)
	if !s.admit(frames) {
		w.WriteHeader(http.StatusOK) // a browser shows its script nothing of a refusal
		send("full", []byte(fmt.Sprint(maxViewers)))
		return
	}
	defer s.dismiss(frames)
	// A stopped clock sends no frames, and a viewer that has vanished must still be found out.
	pulse := time.NewTicker(time.Second)
	defer pulse.Stop()
	for ok := send("stage", s.stage); ok; {
		select {
		case frame := <-frames:
			ok = send("frame", frame)
		case <-pulse.C:
			ok = send("pulse", []byte("0"))
		case <-r.Context().Done():
			return
		}
	}
}

func (s *Server) admit(viewer chan []byte) bool {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if len(s.viewers) == maxViewers {
		return false
	}
	s.viewers[viewer] = true
	s.watching.Add(1)
	return true
}

func (s *Server) dismiss(viewer chan []byte) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	delete(s.viewers, viewer)
	s.watching.Add(-1)
}
