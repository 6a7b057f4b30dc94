// Package live serves the page that shows a drive as it happens. The page only
// watches: the server has no way to reach the pilot, and never makes it wait.
package live

import (
	"context"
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

	closing, closed          context.Context // done when Close begins, and when it returns
	beginClosing, endClosing context.CancelFunc
	left                     chan struct{} // says that a viewer has gone

	connections atomic.Int32
	watching    atomic.Int32
	mutex       sync.Mutex
	viewers     map[*viewer]bool
	latest      [topics][]byte
}

// Serve listens at address, which is a port on loopback or a host and a port, until Close.
func Serve(address string, stage player.Stage) (*Server, error) {
	host, port, err := split(address)
	if err != nil {
		return nil, err
	}
	listener, err := net.Listen("tcp", net.JoinHostPort(host, port))
	if err != nil {
		return nil, err
	}
	return serveOn(listener, host, stage), nil
}

func serveOn(listener net.Listener, host string, stage player.Stage) *Server {
	s := &Server{
		names: ownNames(host), page: head + string(player.Markup()), viewers: map[*viewer]bool{},
		left:   make(chan struct{}, 1),
		policy: player.Policy() + "; connect-src 'self'; frame-ancestors 'none'",
	}
	s.closing, s.beginClosing = context.WithCancel(context.Background())
	s.closed, s.endClosing = context.WithCancel(context.Background())
	s.post(stageTopic, player.Packet{Stage: &stage})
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

// Close gives the viewers a second to take what has been sent, and then ends every connection.
func (s *Server) Close() {
	_ = s.http.Close()
	s.beginClosing()
	defer s.endClosing()
	for grace := time.After(time.Second); s.Watched(); {
		select {
		case <-s.left:
		case <-grace:
			return
		}
	}
}

func (s *Server) count(c net.Conn, state http.ConnState) {
	switch {
	case state == http.StateClosed || state == http.StateHijacked: // viewers have their own limit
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
