package live

import (
	"bufio"
	"context"
	"fmt"
	"net"
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/coder/websocket"

	"dmdmpc/internal/base/must"
	"dmdmpc/internal/base/params"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/pilot"
	"dmdmpc/internal/sim"
	"dmdmpc/internal/view/player"
)

// ask sends a request, and reads no more than the answer's header.
func ask(c net.Conn, line, headers string) *http.Response {
	go fmt.Fprintf(c, "%s HTTP/1.1\r\n%s\r\n\r\n", line, headers) // the answer may come before all of it is taken
	return must.Get(http.ReadResponse(bufio.NewReader(c), nil))
}

// view returns a viewer's socket, and the first message on it.
func view(c net.Conn) (*websocket.Conn, string) {
	link := &http.Transport{DialContext: func(context.Context, string, string) (net.Conn, error) { return c, nil }}
	socket, _, err := websocket.Dial(context.Background(), "ws://localhost/frames", &websocket.DialOptions{HTTPClient: &http.Client{Transport: link}}) //nolint:bodyclose // the socket owns it
	must.Do(err)
	socket.SetReadLimit(-1)
	_, first, err := socket.Read(context.Background())
	must.Do(err)
	return socket, string(first)
}

// readAll returns what comes until the socket closes.
func readAll(socket *websocket.Conn) (all string) {
	for {
		_, message, err := socket.Read(context.Background())
		if all += string(message); err != nil {
			return all
		}
	}
}

func dial(tb testing.TB, s *Server) net.Conn {
	tb.Helper()
	c := must.Get(net.Dial("tcp", strings.Trim(strings.TrimPrefix(s.URL, "http:"), "/")))
	tb.Cleanup(func() { c.Close() })
	return c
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

// drive returns the commands and the tick times of a drive. The first of its viewers is stalled.
func drive(tb testing.TB, v params.Values, viewers, ticks int) (commands []vehicle.Command, took []time.Duration) {
	tb.Helper()
	v.Model, v.Costmap, v.View = "builtin", "builtin:oval", "0"
	world := must.Get(pilot.Load(v))
	p := must.Get(pilot.New(v, world))
	defer p.Close()
	w := must.Get(Open(&v, world.Track))
	defer w.Close()
	for i := range viewers {
		if r, _ := view(dial(tb, w.Server)); i > 0 {
			go readAll(r)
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
