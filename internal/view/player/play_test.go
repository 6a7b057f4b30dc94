package player_test

import (
	"fmt"
	"math"
	"path/filepath"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"dmdmpc/internal/base/must"
	"dmdmpc/internal/base/params"
	"dmdmpc/internal/pilot"
	"dmdmpc/internal/pilot/event"
	"dmdmpc/internal/sim"
	"dmdmpc/internal/view/browser"
	"dmdmpc/internal/view/player"
	"dmdmpc/internal/view/report"
	"dmdmpc/msgs"
)

func start(t *testing.T, v *params.Values) (*pilot.Pilot, *sim.Loop, pilot.World) {
	t.Helper()
	v.Model, v.Costmap, v.Samples, v.Threads = "builtin", "builtin:oval", 96, 1
	world := must.Get(pilot.Load(*v))
	p := must.Get(pilot.New(*v, world))
	t.Cleanup(p.Close)
	return p, must.Get(sim.New("physics", *v, world, must.Get(sim.Start("", world.Track)), p)), world
}

// Path traces the network's plan in plain Go, and the fan is the kernel's.
func TestTheWeightedRolloutsEndNearThePlan(t *testing.T) {
	v := params.Defaults()
	v.Dynamics, v.Horizon = "network", 50
	p, loop, _ := start(t, &v)
	for range 100 {
		loop.Step()
	}
	var s pilot.Sight
	p.Show(&s)
	if s.Rollouts.Len() != 32 {
		t.Fatalf("%d rollouts", s.Rollouts.Len())
	}
	plan := p.Path(nil)
	first, last := plan[0], plan[v.Horizon]
	if end := s.Rollouts.Plan[v.Horizon]; math.Hypot(end.X-last.X, end.Y-last.Y) > 0.05 {
		t.Errorf("the fan's plan ends at %v, and not at %+v", end, last)
	}
	var x, y, total float64
	for i := range s.Rollouts.Len() {
		path, weight := s.Rollouts.At(i)
		if math.Hypot(path[0].X-first.X, path[0].Y-first.Y) > 0.001 || weight > 1 || i == 0 && weight != 1 {
			t.Errorf("rollout %d starts at %v, and weighs %v", i, path[0], weight)
		}
		x, y, total = x+weight*path[len(path)-1].X, y+weight*path[len(path)-1].Y, total+weight
	}
	if gap, length := math.Hypot(x/total-last.X, y/total-last.Y), math.Hypot(last.X-first.X, last.Y-first.Y); gap > length/10 {
		t.Errorf("the rollouts end %.2f m from a plan of %.2f m", gap, length)
	}
}

func TestTheReportPlaysAndSeeks(t *testing.T) {
	const name = `</script><img src=x id=planted>`
	v := params.Defaults()
	v.Dynamics, v.Horizon = "physics", 60
	p, loop, world := start(t, &v)
	run := &report.Run{Title: "A drive", Settings: v, Map: world.Track.Map, Film: player.NewFilm(&v, world.Track, p)}
	run.Film.Stage.TakesSpeed = true // for the longer heading
	began := loop.Now
	add := func(tick sim.Tick) {
		tick.Status.Found.Base = name
		run.Car(tick.Now, tick.Car)
		run.Film.Add(tick.Moment())
	}
	laps := must.Get(loop.Run(t.Context(), 2, add)).Laps
	stoppedAt := (loop.Now - began).Seconds()
	event.Send(p, event.Runstop, loop.Now, &msgs.Runstop{Header: msgs.Header{Stamp: msgs.TimeOf(loop.Now)}, Sender: "test"})
	for range 20 {
		add(loop.Step())
	}
	path := filepath.Join(t.TempDir(), "report.html")
	must.Do(run.Save(path))

	page, clock := browser.Open(t, "file://"+path), browser.Text("clock")
	click := func(selector string) { page.Do(chromedp.Click(selector, chromedp.ByQuery)) }
	page.Await(clock+` == "0.00"`, nil)
	click("#play")
	page.Await(clock+" > 0.5", nil)
	page.Seek(10)
	page.Await(clock+` == "10.00" && `+browser.Text("play")+` == "Play"`, nil)
	page.Do(chromedp.KeyEvent(kb.ArrowRight))
	page.Await(clock+` == "10.02" && `+browser.Pixels(browser.Blue)+" > 200", nil)

	click("#events tr:last-child button")
	page.Await(fmt.Sprintf(`%s == "%.2f" && %s == "runstop"`, clock, stoppedAt, browser.Text("fault")), nil)
	click("#laps tr:last-child button")
	page.Await(fmt.Sprintf(`Math.abs(%s - %f) < 0.1 && %s == "%.2f"`, clock, stoppedAt-laps[1], browser.Text("last-lap"), laps[0]), nil)
	for _, then := range []string{"Pause", "Play"} { // though the lap's button was the last to be clicked
		page.Do(chromedp.KeyEvent(" "))
		page.Await(browser.Text("play")+` == "`+then+`"`, nil)
	}
	click("#laps tr:last-child button")
	overlay := browser.Pixels(browser.Violet)
	page.Await(overlay+" < 20", nil)
	page.Choose("overlay", 1)
	page.Await(overlay+" > 200", nil)

	page.Await(fmt.Sprintf(`%s.includes(%q) && !document.getElementById("planted")`, browser.Text("learned"), name), nil)
	page.Fits("report")
}
