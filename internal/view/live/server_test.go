package live

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
	"net"
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"dmdmpc/internal/base/must"
	"dmdmpc/internal/base/params"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/pilot"
	"dmdmpc/internal/sim"
	"dmdmpc/internal/view/player"
)

func serve(t *testing.T) *Server {
	t.Helper()
	s := must.Get(Serve("0", player.Stage{}))
	t.Cleanup(s.Close)
	return s
}

func dial(tb testing.TB, s *Server) net.Conn {
	tb.Helper()
	c := must.Get(net.Dial("tcp", strings.Trim(strings.TrimPrefix(s.URL, "http:"), "/")))
	tb.Cleanup(func() { c.Close() })
	return c
}

// ask sends a request, and reads no more than the answer's header.
func ask(tb testing.TB, s *Server, line, headers string) (code int, body io.Reader) {
	tb.Helper()
	c := dial(tb, s)
	fmt.Fprintf(c, "%s HTTP/1.1\r\n%s\r\n\r\n", line, headers)
	answer := must.Get(http.ReadResponse(bufio.NewReader(c), nil)) //nolint:bodyclose // a stream has no end to drain; dial closes the connection
	return answer.StatusCode, answer.Body
}

// view returns a viewer's stream, and the first line of it.
func view(tb testing.TB, s *Server) (*bufio.Reader, string) {
	tb.Helper()
	_, body := ask(tb, s, "GET /frames", "Host: localhost")
	r := bufio.NewReader(body)
	return r, must.Get(r.ReadString('\n'))
}

func TestABarePortMeansLoopback(t *testing.T) {
	for address, want := range map[string]string{"8080": "127.0.0.1", ":8080": "127.0.0.1", "0.0.0.0:8080": "0.0.0.0", "[::1]:8080": "::1"} {
		if host, port, err := split(address); host != want || port != "8080" || err != nil {
			t.Errorf("%q: %q, %q, %v", address, host, port, err)
		}
	}
	if _, port, err := split(" 8080 "); port != "8080" || err != nil {
		t.Errorf("with spaces round it: %q, %v", port, err)
	}
	for _, address := range []string{"true", "localhost", "80800", "-1", "http://localhost:8080", "localhost:"} {
		if _, _, err := split(address); err == nil || !strings.Contains(err.Error(), address) {
			t.Errorf("%q: %v", address, err)
		}
	}
}

func TestOnlyReadingOurOwnHostIsAllowed(t *testing.T) {
	s := serve(t)
	for _, c := range []struct {
		line, headers string
		want          int
	}{
		{"GET /", "Host: 127.0.0.1:1", 200},
		{"GET /", "Host: LOCALHOST", 200},
		{"GET /", "Host: elsewhere.example", 403},
		{"GET /frames", "Host: localhost.elsewhere.example", 403},
		{"GET /frames", "Host: 192.0.2.1", 403},
		{"GET /frames", "Host: localhost\r\nOrigin: http://elsewhere.example", 403},
		{"POST /", "Host: localhost", 405},
		{"GET /frames", "Host: localhost\r\nContent-Length: 9", 405},
		{"GET /resume", "Host: localhost", 404},
	} {
		if got, _ := ask(t, s, c.line, c.headers); got != c.want {
			t.Errorf("%s, %q: %d, want %d", c.line, c.headers, got, c.want)
		}
	}
}

func TestViewersAndConnectionsAreLimited(t *testing.T) {
	s := serve(t)
	if s.Watched() {
		t.Error("watched by nobody")
	}
	for i := range maxViewers + 1 {
		if _, first := view(t, s); strings.Contains(first, "full") != (i == maxViewers) {
			t.Errorf("viewer %d: %q", i, first)
		}
	}
	for range maxConnections - maxViewers {
		dial(t, s)
	}
	c := dial(t, s)
	fmt.Fprint(c, "GET / HTTP/1.1\r\nHost: localhost\r\n\r\n")
	if n, err := c.Read(make([]byte, 1)); n > 0 || err == nil {
		t.Error("one connection too many was served")
	}
}

func TestAStalledViewerLosesFramesAndHoldsNobodyUp(t *testing.T) {
	const frames = 200 // far more than a socket holds
	s := serve(t)
	stalled, _ := view(t, s)
	quick, _ := view(t, s)
	frame := bytes.Repeat([]byte("x"), 64<<10)
	for range frames {
		s.Send(frame)
		for read := 0; read < len(frame); {
			read = len(must.Get(quick.ReadBytes('\n')))
		}
	}
	s.Close()
	rest, _ := io.ReadAll(stalled)
	if got := bytes.Count(rest, []byte("event: frame")); got > frames/2 {
		t.Errorf("the stalled viewer got %d frames of %d", got, frames)
	}
}

// drive returns the commands and the tick times of a drive. The first of its viewers is stalled.
func drive(tb testing.TB, v params.Values, viewers, ticks int) (commands []vehicle.Command, took []time.Duration) {
	tb.Helper()
	v.Model, v.Costmap, v.View = "builtin", "builtin:oval", "0"
	world := must.Get(pilot.Load(v))
	p := must.Get(pilot.New(v, world))
	defer p.Close()
	w := must.Get(Open(&v, world.Track, p))
	defer w.Close()
	for i := range viewers {
		if r, _ := view(tb, w.Server); i > 0 {
			go func() { _, _ = io.Copy(io.Discard, r) }()
		}
	}
	loop, buffer := must.Get(sim.New("physics", v, world, must.Get(sim.Start("", world.Track)), p)), pilot.NewSight(v.Horizon)
	for i := range ticks {
		t := loop.Step()
		var sight *pilot.Sight
		if w.Watched() && i%TicksPerFrame == 0 {
			sight = buffer
			p.Show(sight)
		}
		w.Add(player.MomentOf(t.Now, &t.Status, t.Command), sight)
		commands, took = append(commands, t.Command), append(took, t.Took)
	}
	if viewers > 0 && buffer.Rollouts.Len() == 0 {
		tb.Error("no rollouts were shown")
	}
	if n := testing.AllocsPerRun(3, func() { p.Show(buffer) }); viewers == 0 && n > 0 {
		tb.Errorf("Show allocates %v times", n)
	}
	return commands, took
}

func TestViewersChangeNoCommand(t *testing.T) {
	for _, dynamics := range []string{"network", "physics", "hybrid"} {
		v := params.Defaults()
		v.Dynamics, v.Samples, v.Horizon, v.Threads = dynamics, 96, 40, 1
		alone, _ := drive(t, v, 0, 200)
		if watched, _ := drive(t, v, 5, 200); !slices.Equal(alone, watched) {
			t.Errorf("%s: the commands differ", dynamics)
		}
	}
}

func BenchmarkFiveViewers(b *testing.B) {
	var took [2][]time.Duration
	for b.Loop() {
		for i, viewers := range []int{0, 5} {
			_, more := drive(b, params.Defaults(), viewers, 1000)
			took[i] = append(took[i], more...)
		}
	}
	p99 := func(all []time.Duration) float64 { slices.Sort(all); return all[len(all)*99/100].Seconds() }
	b.ReportMetric(p99(took[1])/p99(took[0]), "p99-watched/alone")
}
