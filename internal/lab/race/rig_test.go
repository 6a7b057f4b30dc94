package race

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"dmdmpc/internal/base/must"
	"dmdmpc/internal/base/params"
	"dmdmpc/internal/pilot"
	"dmdmpc/internal/pilot/event"
	"dmdmpc/internal/sim"
)

// settings returns a shipped profile, changed by words such as "car.rivals=2 seed=3".
func settings(profile, changes string) params.Values {
	v := params.Defaults()
	must.Do(v.LoadFile("../../../config/"+profile+".yaml", params.Offline))
	v.Costmap, v.Threads, v.Samples = "builtin:indoor", 1, 64
	set(&v, changes)
	return v
}

func set(v *params.Values, changes string) {
	for change := range strings.FieldsSeq(changes) {
		name, value, _ := strings.Cut(change, "=")
		must.Do(v.Set(name, value))
	}
}

// rig is a pilot in a simulated car.
type rig struct {
	*pilot.Pilot
	t      *testing.T
	values params.Values
	loop   *sim.Loop
	score  *sim.Score
}

func newRig(t *testing.T, profile, changes string) *rig {
	t.Helper()
	if testing.Short() {
		t.Skip("drives whole laps")
	}
	v := settings(profile, changes)
	w := must.Get(pilot.Load(v))
	r := &rig{Pilot: must.Get(pilot.New(v, w)), t: t, values: v, score: sim.NewScore(w.Track, v.Vehicle)}
	t.Cleanup(r.Close)
	r.loop = must.Get(sim.New("physics", v, w, must.Get(sim.Start("", w.Track)), r))
	r.score.Watch(r.loop.Car.Scene())
	return r
}

func (r *rig) run(seconds float64, observe func(sim.Tick)) sim.Result {
	for range time.Duration(seconds*float64(time.Second)) / pilot.Period {
		k := r.loop.Step()
		if r.score.Observe(k.Now, k.Car, k.Command); observe != nil {
			observe(k)
		}
	}
	return r.score.Result()
}

// change sets parameters while the car drives, and reads its files again.
func (r *rig) change(changes string) {
	set(&r.values, changes)
	e := event.Event{Kind: event.Tune, At: r.loop.Now, Values: new(r.values)}
	if c := must.Get(r.Reload(&r.values)); c != nil {
		e.Kind, e.Change = event.Load, c
	}
	must.Do(r.Handle(e))
}

// keptClear wants 3 cm of room all the way, and no stop.
func (r *rig) keptClear() {
	r.t.Helper()
	if result := r.score.Result(); result.LeastClearance < 0.03 || r.loop.Stops > 0 {
		r.t.Errorf("least clearance %.3f m, first contact %+v, faults %v", result.LeastClearance, result.FirstContact, r.loop.Faults)
	}
}

func write(t *testing.T, name, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	must.Do(os.WriteFile(path, []byte(text), 0o600))
	return path
}

// hall writes a track of that width: straights of 12 m along y = ±2, joined by half circles.
func hall(t *testing.T, width float64) string {
	t.Helper()
	text := "x,y,width\n"
	for _, side := range []float64{1, -1} {
		for x := -6.0; x < 6; x += 0.2 {
			text += fmt.Sprintf("%f,%f,%f\n", side*x, -2*side, width)
		}
		for angle := 0.0; angle < math.Pi-0.05; angle += 0.1 {
			text += fmt.Sprintf("%f,%f,%f\n", side*(6+2*math.Sin(angle)), -2*side*math.Cos(angle), width)
		}
	}
	return write(t, "hall.csv", text)
}
