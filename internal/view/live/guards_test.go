package live

import (
	"fmt"
	"io"
	"net"
	"os"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/coder/websocket"

	"dmdmpc/internal/base/must"
	"dmdmpc/internal/view/player"
)

// network is a listener in memory, so that the server can have any address, and simulated time.
type network struct {
	address *net.TCPAddr
	calls   chan net.Conn
	buffer  int // that the server last asked for
}

func (n *network) Addr() net.Addr { return n.address }
func (n *network) Close() error   { close(n.calls); return nil }

func (n *network) Accept() (net.Conn, error) {
	if c, ok := <-n.calls; ok {
		return c, nil
	}
	return nil, net.ErrClosed
}

func (n *network) dial() net.Conn {
	ours, theirs := net.Pipe()
	n.calls <- socket{theirs, n}
	synctest.Wait()
	return ours
}

type socket struct {
	net.Conn
	network *network
}

func (s socket) LocalAddr() net.Addr           { return s.network.address }
func (s socket) SetWriteBuffer(size int) error { s.network.buffer = size; return nil }

// simulate returns a server that was told to listen on car.example.
func simulate(t *testing.T, ip string) (*Server, *network) {
	t.Helper()
	n := &network{address: &net.TCPAddr{IP: net.ParseIP(ip)}, calls: make(chan net.Conn)}
	s := serveOn(n, "car.example", player.Stage{})
	t.Cleanup(func() {
		s.Close()
		time.Sleep(3 * patience) // for which the server may linger over a connection
	})
	return s, n
}

func TestOnlyReadingOurOwnHostIsAllowed(t *testing.T) {
	const upgrade = "\r\nConnection: Upgrade\r\nUpgrade: websocket\r\nSec-WebSocket-Version: 13\r\nSec-WebSocket-Key: AAAAAAAAAAAAAAAAAAAAAA=="
	const loopback, wifi = "127.0.0.1", "192.0.2.7"
	for _, c := range []struct {
		ip, line, headers string
		want              int
	}{
		{loopback, "GET /", "Host: 127.0.0.1:1", 200},
		{loopback, "GET /", "Host: LOCALHOST", 200},
		{loopback, "GET /", "Host: [::1]:8080", 200},
		{loopback, "GET /", "Host: elsewhere.example", 403},
		{loopback, "GET /frames", "Host: localhost.elsewhere.example", 403},
		{loopback, "GET /frames", "Host: " + wifi, 403},
		{wifi, "GET /", "Host: " + wifi + ":8080", 200},
		{wifi, "GET /", "Host: car.example", 200},
		{wifi, "GET /", "Host: " + must.Get(os.Hostname()) + ".local", 200},
		{wifi, "GET /", "Host: 192.0.2.8", 403},
		{wifi, "GET /", "Host: localhost", 403},
		{loopback, "GET /frames", "Host: localhost\r\nOrigin: http://localhost" + upgrade, 101},
		{loopback, "GET /frames", "Host: localhost\r\nOrigin: http://elsewhere.example" + upgrade, 403},
		{loopback, "POST /", "Host: localhost", 405},
		{loopback, "GET /frames", "Host: localhost\r\nContent-Length: 9", 405},
		{loopback, "GET /resume", "Host: localhost", 404},
		{loopback, "GET /", "Host: localhost\r\nCookie: " + strings.Repeat("x", 32<<10), 431},
	} {
		synctest.Test(t, func(t *testing.T) {
			_, n := simulate(t, c.ip)
			if got := ask(n.dial(), c.line, c.headers).StatusCode; got != c.want { //nolint:bodyclose // the server closes it
				t.Errorf("on %s, %s, %.80q: %d, want %d", c.ip, c.line, c.headers, got, c.want)
			}
		})
	}
}

func TestThePageRunsOnlyItsOwnScript(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		_, n := simulate(t, "127.0.0.1")
		header := fmt.Sprint(ask(n.dial(), "GET /", "Host: localhost").Header) //nolint:bodyclose // the server closes it
		for _, want := range []string{"default-src 'none'", "script-src 'sha256-", "frame-ancestors 'none'", "nosniff", "no-store"} {
			if !strings.Contains(header, want) {
				t.Errorf("%s lacks %s", header, want)
			}
		}
	})
}

func TestViewersAreLimited(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s, n := simulate(t, "127.0.0.1")
		if s.Watched() {
			t.Error("watched by nobody")
		}
		first := n.dial()
		view(first)
		for i := 1; i <= maxViewers; i++ {
			if _, line := view(n.dial()); strings.Contains(line, "full") != (i == maxViewers) {
				t.Errorf("viewer %d: %q", i, line)
			}
		}
		first.Close()
		synctest.Wait()
		if _, line := view(n.dial()); !strings.Contains(line, "stage") {
			t.Errorf("in the place of one who left: %q", line)
		}
	})
}

func TestConnectionsAreLimitedAndNoneIsHeldIdle(t *testing.T) {
	const request = "GET / HTTP/1.1\r\nHost: localhost\r\n\r\n"
	for name, hold := range map[string]func(net.Conn){
		"silent":  func(net.Conn) {},
		"unread":  func(c net.Conn) { fmt.Fprint(c, request) },
		"done":    func(c net.Conn) { must.Get(io.ReadAll(ask(c, "GET /", "Host: localhost").Body)) }, //nolint:bodyclose // the server closes it
		"no body": func(c net.Conn) { ask(c, "GET /", "Host: localhost\r\nContent-Length: 9") },       //nolint:bodyclose // likewise
	} {
		synctest.Test(t, func(t *testing.T) {
			s, n := simulate(t, "127.0.0.1")
			for range maxConnections {
				hold(n.dial())
			}
			if _, err := fmt.Fprint(n.dial(), request); err == nil {
				t.Errorf("%s: one connection too many was served", name)
			}
			time.Sleep(patience + time.Second)
			if open := s.connections.Load(); open != 0 {
				t.Errorf("%s: %d connections are still held", name, open)
			}
		})
	}
}

func TestAStalledViewerLosesFramesAndThenItsPlace(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s, n := simulate(t, "127.0.0.1")
		view(n.dial())
		quick, _ := view(n.dial())
		got := make(chan string)
		go func() { got <- readAll(quick) }()
		const frames = 100
		for range frames {
			s.send(player.Packet{Format: 1})
			time.Sleep(2 * patience / frames)
		}
		if watching := s.watching.Load(); watching != 1 || n.buffer != socketBuffer {
			t.Errorf("%d are watching, through buffers of %d bytes", watching, n.buffer)
		}
		s.Close()
		if all := <-got; strings.Count(all, "format") != frames {
			t.Errorf("the quick viewer got %s", all)
		}
	})
}

func TestAViewerThatSendsAnythingIsDropped(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s, n := simulate(t, "127.0.0.1")
		socket, _ := view(n.dial())
		go readAll(socket)
		_ = socket.Write(t.Context(), websocket.MessageText, []byte("resume")) // the server may hang up first
		if time.Sleep(3 * patience); s.Watched() {
			t.Error("it still watches")
		}
	})
}

func TestALateViewerGetsTheLatestOfEachTopic(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s, n := simulate(t, "127.0.0.1")
		w := Window{Server: s}
		w.Notify([]player.Notice{{Name: "over"}})
		w.Notify([]player.Notice{{Name: "no_subscriber"}})
		socket, _ := view(n.dial())
		go s.Close()
		if all := readAll(socket); !strings.Contains(all, "no_subscriber") || strings.Contains(all, "over") {
			t.Errorf("it got %s", all)
		}
	})
}

func TestAVanishedViewerIsFoundOutWithNoFrames(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s, n := simulate(t, "127.0.0.1")
		view(n.dial())
		if time.Sleep(2 * patience); s.Watched() {
			t.Error("it still counts")
		}
	})
}
