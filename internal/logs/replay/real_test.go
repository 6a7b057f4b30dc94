package replay

import (
	"math"
	"slices"
	"testing"
	"time"

	"dmdmpc/internal/base/params"
	"dmdmpc/internal/base/shareddata"
	"dmdmpc/internal/pilot"
	"dmdmpc/internal/world/track"
)

// These replay drives of two real cars.

func racing(t *testing.T, profile, costmap string) func(*params.Values) error {
	t.Helper()
	if testing.Short() {
		t.Skip("replays whole drives")
	}
	costmap = shareddata.Path(t, costmap)
	return func(v *params.Values) error {
		err := v.LoadFile("../../../config/"+profile+".yaml", params.Offline)
		if v.Costmap, v.Samples, v.Threads = costmap, 16, 1; profile == "roboracer_race" {
			v.Wheelbase, v.PoseX, v.LidarX = 0.307, -0.15, 0.05
		}
		return err
	}
}

func watching(each func(time.Duration, *pilot.Snapshot)) func(params.Vehicle, *track.Track) (func(time.Duration, *pilot.Snapshot), error) {
	return func(params.Vehicle, *track.Track) (func(time.Duration, *pilot.Snapshot), error) { return each, nil }
}

func TestARealTenthFromCold(t *testing.T) {
	settings, mean, falls := racing(t, "roboracer_race", "tracks/indoor/IPZ20.yaml"), 0.0, 0
	// Each drive is clean up to that time, in s: then it crashes, or its pose leaps.
	for name, clean := range map[string]float64{"a": 52, "b": 23.5, "c": 25, "spin": 30} {
		peak, slidAt := 0.0, time.Duration(0)
		r := run(t, shareddata.Path(t, "drives/ipz20_"+name+".db3"), Options{Settings: settings, Watch: watching(func(at time.Duration, out *pilot.Snapshot) {
			if s := &out.Status; out.Command.Speed < 0 && s.Measured.VX > 1 {
				t.Errorf("%s at %v: reverse at %.1f m/s", name, at, s.Measured.VX)
			}
			if s := &out.Status.Measured; math.Abs(s.VY-0.15*s.YawRate) > 0.2*s.VX { // the rear axle slips twice as much as usual
				slidAt = at
			}
			if at-slidAt < time.Second {
				peak = 0
			}
			if peak = max(peak, out.Status.Envelope); out.Status.Envelope < 0.85*peak && at.Seconds() < clean {
				t.Logf("%s at %v: the limit fell from %.1f m/s²", name, at, peak)
				peak, falls = out.Status.Envelope, falls+1
			}
			if out.Status.Envelope > 6.5 {
				t.Fatalf("%s at %v: plans on %.1f m/s², at which this car slides", name, at, out.Status.Envelope)
			}
		})})
		p, friction := r.Prediction[2], r.Learned.Get("front_friction")
		t.Logf("%s: %.3f m, bicycle %.3f m; friction %v; stops %+v", name, p.Model.Position, p.Bicycle.Position, friction, len(r.Stops))
		mean += p.Model.Position / 4
		// This cone is on the map, and was not on the floor.
		if !slices.ContainsFunc(r.MapChanges, func(c MapChange) bool { return c.Kind == Removed && math.Hypot(c.X-1.05, c.Y-3.35) < 0.3 }) || len(r.MapChanges) > 15 {
			t.Errorf("%s: the map's changes are %+v", name, r.MapChanges)
		}
	}
	if mean > 0.3 || falls > 1 {
		t.Errorf("%.3f m out after 1 s; the limit fell %d times on clean laps", mean, falls)
	}
}

func TestAPersonsDriveTeachesTheCar(t *testing.T) {
	r := run(t, shareddata.Path(t, "drives/ccrf_joystick.db3"), Options{Settings: racing(t, "race", "autorally/ccrf_costmap.npz")})
	p := r.Prediction[2]
	if t.Logf("%+v", p); p.Model.Position > 0.61 || warned(r, "steering_sign") || r.Faults["steering_sign"] > 0 || len(r.Learned) == 0 {
		t.Errorf("faults %v, warnings %q", r.Faults, r.Warnings)
	}
}
