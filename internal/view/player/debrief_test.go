package player_test

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
	"gonum.org/v1/gonum/spatial/r2"

	"dmdmpc/internal/base/must"
	"dmdmpc/internal/base/params"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/pilot"
	"dmdmpc/internal/pilot/status"
	"dmdmpc/internal/view/browser"
	"dmdmpc/internal/view/player"
	"dmdmpc/internal/view/report"
)

// The made-up car laps a circle at its top speed. It slows at once, and gains speed evenly.
const (
	radius, topSpeed, acceleration = 4.0, 4.0, 3.0
	lapLength                      = 2 * math.Pi * radius
)

// A slowStretch holds the car to a speed, between two distances in laps from its start.
type slowStretch struct {
	from, to, speed float64
	limit           status.SpeedLimit
}

// loss is the time that the stretch costs, with the acceleration after it.
func (s slowStretch) loss() float64 {
	return (s.to-s.from)*lapLength*(1/s.speed-1/topSpeed) + (topSpeed-s.speed)*(topSpeed-s.speed)/(2*acceleration*topSpeed)
}

// lapRing returns the report of that many laps after an out-lap, begun that far round the ring.
// The change may alter each moment.
func lapRing(t *testing.T, name string, start float64, laps int, slow []slowStretch, change func(*player.Moment)) string {
	t.Helper()
	const steps = 100 // in a tick
	v, ring := params.Defaults(), player.Ring()
	var m player.Moment
	film := player.NewBareFilm(&v, ring, func(s *pilot.Sight) {
		dx, dy := vehicle.Rotate(20, 0, m.Car.Yaw)
		s.Rollouts.Plan = []r2.Vec{{X: m.Car.X, Y: m.Car.Y}, {X: m.Car.X + dx, Y: m.Car.Y + dy}}
	})
	run := &report.Run{Title: name, Settings: v, Map: ring.Map, Film: film}
	s := status.Status{Mode: status.Driving, Healthy: true, Pose: status.Input{Accepted: 1}}
	for now, driven, speed := time.Duration(0), 0.0, topSpeed; len(film.Laps()) < laps; now += pilot.Period {
		angle := 2 * math.Pi * (start + driven)
		car, shown := vehicle.State{X: radius * math.Cos(angle), Y: radius * math.Sin(angle), Yaw: angle + math.Pi/2, VX: speed}, s
		m = player.Moment{Now: now, Car: car, CarAt: now, Status: &shown, Truth: true}
		change(&m)
		film.Add(m)
		run.Car(now, car)
		run.Tick(now, &pilot.Snapshot{Status: shown})
		for range steps {
			dt := pilot.Period.Seconds() / steps
			if speed, s.Limit = speed+acceleration*dt, status.LimitMotor; speed >= topSpeed {
				speed, s.Limit = topSpeed, status.LimitMaxSpeed
			}
			if i := slices.IndexFunc(slow, func(s slowStretch) bool { return s.from <= driven && driven < s.to }); i >= 0 {
				speed, s.Limit = slow[i].speed, slow[i].limit
			}
			driven += speed * dt / lapLength
		}
	}
	run.Laps = film.Laps()
	run.End(player.Ending{Text: "That was all."})
	path := filepath.Join(t.TempDir(), name+".html")
	must.Do(run.Save(path))
	return path
}

// expectLosses checks the debrief's table of causes. Those that are not named must have lost nothing.
func expectLosses(t *testing.T, page *browser.Page, want map[string]float64) {
	t.Helper()
	page.Paint()
	got := page.Column("causes", 2)
	for cause := range want {
		if _, ok := got[cause]; !ok {
			t.Errorf("the debrief lacks %q: %v", cause, got)
		}
	}
	for cause, loss := range got {
		if math.Abs(loss-want[cause]) > 0.02 {
			t.Errorf("%.2f s are put down to %s, want %.2f", loss, cause, want[cause])
		}
	}
}

func TestTheDebriefAndTheReportsControls(t *testing.T) {
	zone, rival := slowStretch{2.1, 2.25, 2, status.LimitZone}, slowStretch{2.5, 2.8, 3, status.LimitRival}
	sight := slowStretch{1.6, 1.65, 2.5, status.LimitSight}
	path := lapRing(t, "ours", 0, 6, []slowStretch{zone, rival, {3.4, 3.5, 3, status.LimitGrip}}, func(m *player.Moment) {
		s := m.Status
		switch at := m.Now.Seconds(); {
		case 2 <= at && at < 3:
			s.Warnings = status.ImuAbsent | status.SamplesShed
		case 4 <= at && at < 5:
			m.Truth, m.CarAt = false, 3980*time.Millisecond
		case 17 <= at && at < 19:
			s.Following, s.NoPass = true, status.NoPassRoom
		case at >= 19:
			s.Passes = 1
		}
		if m.Now == 25*time.Second {
			m.Touched = "box"
		}
	})
	page, clock := browser.Open(t, "file://"+path), browser.Text("clock")
	page.Await(clock+` == "0.00"`, nil)
	click := func(selector string) { page.Do(chromedp.Click(selector, chromedp.ByQuery)) }
	const best = lapLength / topSpeed

	t.Log("the slowest lap is set against the best")
	expectLosses(t, page, map[string]float64{"a zone": zone.loss(), "a rival": rival.loss()})
	page.Expect(browser.Text("causes")+`.includes("follow_gap")`, fmt.Sprintf("Math.abs(%s - %f) < 0.02", `document.querySelector("#sectors td:last-child").textContent`, best))
	page.Expect(browser.Text("stretches") + `.includes("2–6 ma zone+0.9")`)
	page.Fits("debrief")

	t.Log("another drive, whose timing line is elsewhere")
	theirs := lapRing(t, "theirs", 0.3, 1, []slowStretch{sight}, func(*player.Moment) {})
	page.Do(chromedp.SetUploadFiles("#other-report", []string{theirs}, chromedp.ByQuery))
	page.Await(browser.Text("debrief-against")+`.includes("Lap 1 of theirs.html")`, nil)
	expectLosses(t, page, map[string]float64{"a zone": zone.loss(), "a rival": rival.loss(), "the range of sight": -sight.loss()})
	notes := filepath.Join(t.TempDir(), "<b id=planted>.html")
	must.Do(os.WriteFile(notes, []byte(`data-film="notes"`), 0o600))
	page.Do(chromedp.SetUploadFiles("#other-report", []string{notes}, chromedp.ByQuery))
	page.Await(browser.Text("refusal")+`.startsWith("<b id=planted>.html is not a report")`, nil)

	t.Log("events can be jumped to, under six laps")
	page.Expect(browser.Text("events")+`.includes("no pass: the road leaves no room17.00 spassed a car19.00 scontact with a box25.00 s")`,
		`document.getElementById("events").getBoundingClientRect().bottom < innerHeight`)
	click("#events tr:last-child button")
	page.Await(clock+` == "25.00" && `+browser.Text("state")+` == "contact"`, nil)
	click("#events tr:first-child button")
	page.Await(browser.Text("advice")+` == "No pass: the road leaves no room." && `+browser.Text("lap-now")+` == "2"`, nil)

	t.Log("the last lap as an overlay, late in a slower one; then the keys, with the focus on the menu")
	page.Choose("overlay", 6)
	page.Seek(3*best + zone.loss() + rival.loss() - 0.1)
	gap, _ := strconv.ParseFloat(strings.Fields(page.Value(browser.Text("gap")))[0], 64)
	if want := zone.loss() + rival.loss(); math.Abs(gap-want) > 0.02 {
		t.Errorf("the gap is %.2f s, want %.2f", gap, want)
	}
	click("#follow")
	page.Paint()
	// The lap that is overlaid has ended 1.7 s ago, and its car is a quarter of the way round again.
	page.Expect(browser.Pixels(browser.Violet+" && i < d.length * 0.3") + " > " + browser.Pixels(browser.Violet+" && i > d.length * 0.7") + " + 30")
	before := page.Value(clock)
	page.Do(chromedp.Focus("#overlay", chromedp.ByQuery), chromedp.KeyEvent(kb.ArrowLeft))
	page.Await(clock+" < "+before, nil)
	page.Do(chromedp.KeyEvent(" "))
	page.Await(browser.Text("play")+` == "Pause" && document.getElementById("overlay").selectedIndex == 6`, nil)
	page.Choose("overlay", 0)

	t.Log("what is not known is not shown")
	page.Seek(4.7)
	page.Expect(browser.Text("pace")+` == "–"`, `document.getElementById("tick-chart").hidden`)
	page.Seek(1000)
	page.Expect(browser.Text("state")+` == "ended"`, browser.Text("lap-now")+` == "6"`)

	t.Log("a drag leaves the track in view, and a zoom the car")
	held := chromedp.ButtonLeft
	page.Value("scrollTo(0, 0)")
	for range 4 {
		page.Do(chromedp.MouseEvent(input.MousePressed, 100, 400, held), chromedp.MouseEvent(input.MouseMoved, 1200, 700, held), chromedp.MouseEvent(input.MouseReleased, 1200, 700, held))
	}
	page.Paint()
	page.Expect(browser.Pixels("r + g + b > 760") + " > 1000")
	click("#follow")
	for range 8 {
		click("#closer")
		page.Paint()
		page.Expect(car + "[2] > 10")
	}

	t.Log("on a phone nothing moves as it plays, and a tap on a lap shows it")
	for _, size := range browser.Sizes[:2] {
		page.Do(chromedp.EmulateViewport(size[0], size[1]))
		const layout = `["map", "slider", "laps", "debrief"].map(id => Math.round(document.getElementById(id).getBoundingClientRect().top + scrollY))`
		page.Seek(0)
		still := page.Value(layout)
		for _, at := range []float64{2.5, 4.7, 18, 25.5, 1000} {
			if page.Seek(at); page.Value(layout) != still {
				t.Errorf("at %d pixels and %g s the layout is %s, and at first %s", size[0], at, page.Value(layout), still)
			}
		}
		click("#laps tr:nth-child(2) button")
		page.Await(browser.Text("lap-now")+` == "2" && Math.abs(document.getElementById("banner").getBoundingClientRect().top) < 20`, nil)
	}
}
