package sim

import (
	"slices"
	"testing"

	"dmdmpc/internal/base/must"
	"dmdmpc/internal/base/params"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/pilot"
)

// raceOval returns the commands of 30 s, and the network's share after each.
func raceOval(t *testing.T, plant string, change func(*params.Values)) (commands []vehicle.Command, shares []float64) {
	t.Helper()
	v := params.Defaults()
	v.Dynamics, v.Model, v.Costmap = "hybrid", "builtin", "builtin:oval"
	v.Samples, v.Horizon, v.TimeStep, v.StepSize, v.Lambda, v.Threads = 32, 40, 0.04, 0.3, 10, 1
	v.TargetSpeed, v.GripUse, v.MaxThrottle = 11, 0.85, 0.65
	change(&v)
	w := must.Get(pilot.Load(v))
	p := must.Get(pilot.New(v, w))
	defer p.Close()
	loop := must.Get(New(plant, v, w, must.Get(Start("", w.Track)), p))
	for range 1500 {
		tick := loop.Step()
		commands, shares = append(commands, tick.Command), append(shares, tick.Status.NetworkShare)
		if w.Track.Map.At(tick.Car.X, tick.Car.Y) > 1 {
			t.Fatalf("off the track after %v", tick.Now)
		}
	}
	if n := testing.AllocsPerRun(3, func() { p.Tick(loop.Now) }); n > 0 {
		t.Errorf("a tick allocates %g times", n)
	}
	return commands, shares
}

func TestANetworkThatFitsEarnsItsShare(t *testing.T) {
	plain, _ := raceOval(t, "model", func(v *params.Values) { v.Dynamics = "physics" })
	aided, shares := raceOval(t, "model", func(*params.Values) {})
	first := slices.IndexFunc(shares, func(share float64) bool { return share > 0 })
	if first < 250 || slices.Max(shares) < 0.9 || !slices.Equal(plain[:first], aided[:first]) || slices.Equal(plain, aided) {
		t.Errorf("the share rose from tick %d to %g", first, slices.Max(shares))
	}
}

func TestANetworkThatDoesNotFitChangesNothing(t *testing.T) {
	plain, _ := raceOval(t, "physics", func(v *params.Values) { v.CarTyres, v.Dynamics = "pacejka", "physics" })
	for _, model := range []string{"builtin", ""} {
		aided, shares := raceOval(t, "physics", func(v *params.Values) { v.CarTyres, v.Model = "pacejka", model })
		if slices.Max(shares) > 0 || !slices.Equal(plain, aided) {
			t.Errorf("model %q: the commands differ, with a share of up to %g", model, slices.Max(shares))
		}
	}
}
