package race

import (
	"fmt"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"dmdmpc/internal/base/must"
	"dmdmpc/internal/pilot"
	"dmdmpc/internal/pilot/status"
	"dmdmpc/internal/sim"
)

// On the built-in indoor track's long straight, which runs east along y = -5.
const onStraight = "zones:\n- polygon: [[0, -7], [4, -7], [4, -3], [0, -3]]\n"

func inZone(k sim.Tick) bool { return k.Car.X > 0 && k.Car.X < 4 && k.Car.Y < -3 }

func TestAZoneLimitsTheSpeedFromItsFirstMetreAndCanBeReloaded(t *testing.T) {
	path := write(t, "zones.yaml", onStraight+"  max_speed: 2\n")
	r := newRig(t, "roboracer_race", "use_scan=false car.speed_scale=1.07 zones="+path)
	drive := func(seconds float64) (inside, outside float64, named bool) {
		r.run(seconds, func(k sim.Tick) {
			if outside = max(outside, k.Car.Speed()); inZone(k) {
				inside, named = max(inside, k.Car.Speed()), named || k.Status.Limit == status.LimitZone
			}
		})
		return inside, outside, named
	}
	if inside, outside, named := drive(42); inside > 2.15 || inside < 1.8 || outside < 5 || !named {
		t.Errorf("%.2f m/s in the zone and %.2f outside; the status names it: %v", inside, outside, named)
	}
	must.Do(os.WriteFile(path, []byte(onStraight+"  max_speed: 3\n"), 0o600))
	r.change("")
	if inside, _, _ := drive(14); math.Abs(inside-3) > 0.15 {
		t.Errorf("%.2f m/s after the limit was raised to 3", inside)
	}
	r.keptClear()
}

func TestAZoneWithLessGripSlowsItsBend(t *testing.T) {
	r := newRig(t, "roboracer_race", "use_scan=false zones="+write(t, "zones.yaml", "zones: [{polygon: [[7, -7], [12, -7], [12, -1], [7, -1]], grip: 0.5}]"))
	r.run(20, nil)
	var inside, outside float64
	r.run(13, func(k sim.Tick) {
		if sideways := math.Abs(k.Car.VX * k.Car.YawRate); k.Car.X > 7.5 && k.Car.Y < -2 {
			inside = max(inside, sideways)
		} else {
			outside = max(outside, sideways)
		}
	})
	if inside > 0.62*outside {
		t.Errorf("%.1f m/s² in the zone, and %.1f outside", inside, outside)
	}
}

func TestTheCarKeepsOutOfAZoneThatLeavesAWayPast(t *testing.T) {
	r := newRig(t, "roboracer", "zones="+write(t, "zones.yaml", "zones: [{polygon: [[0, -5.1], [4, -5.1], [4, -3], [0, -3]], keep_out: true}]"))
	highest := math.Inf(-1)
	r.run(12, func(k sim.Tick) {
		if inZone(k) {
			highest = max(highest, k.Car.Y+r.values.Width/2)
		}
	})
	if r.keptClear(); highest > -5.1 || highest < -5.9 {
		t.Errorf("the car's left side reached y = %.2f", highest)
	}
}

func TestRulesThatCannotBeKeptAreRefused(t *testing.T) {
	for change, want := range map[string]string{
		"zones=" + write(t, "zones.yaml", onStraight+"  keep_out: true\n"):    "line 2: the racing line finds no way past",
		"line=" + write(t, "line.csv", "x,y\n0,0\n3,0\n3,3\n0,3\n0,0.1\n"):    "the line leaves the track",
		"line=" + write(t, "line.csv", "x,y,v\n0,0,1\n3,0,0\n3,3,1\n0,1,1\n"): "line 3, column 3: a speed of 0",
	} {
		if _, err := pilot.Load(settings("roboracer", change)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%v, want %q", err, want)
		}
	}
}

// The line is a stadium that is given clockwise, off the middle of the road, and slow along its upper straight.
func TestAGivenLineIsFollowedAtItsSpeeds(t *testing.T) {
	const radius = 2.35
	text := "x_m;y_m;vx_mps\n"
	for angle := 2 * math.Pi; angle > 0.01; angle -= 0.05 {
		x, y := math.Copysign(6, math.Cos(angle))+radius*math.Cos(angle), radius*math.Sin(angle)
		text += fmt.Sprintf("%f;%f;%g\n", x, y, 2.2-0.7*math.Round(math.Sin(angle)*0.51))
	}
	r := newRig(t, "roboracer", "use_scan=false costmap="+hall(t, 2)+" line="+write(t, "line.csv", text))
	r.run(7, nil)
	var misses []float64
	var upper, lower float64
	r.run(22, func(k sim.Tick) {
		misses = append(misses, math.Abs(math.Hypot(max(math.Abs(k.Car.X)-6, 0), k.Car.Y)-radius))
		if math.Abs(k.Car.X) < 5 && k.Car.Y > 0 {
			upper = max(upper, k.Car.VX)
		} else if math.Abs(k.Car.X) < 5 {
			lower = max(lower, k.Car.VX)
		}
	})
	slices.Sort(misses)
	if miss := misses[len(misses)*95/100]; miss > 0.2 || math.Abs(upper-1.5) > 0.15 || math.Abs(lower-2.9) > 0.15 {
		t.Errorf("within %.2f m of the line, at %.2f and %.2f m/s", miss, upper, lower)
	}
	t.Logf("95%% of the time within %.3f m", misses[len(misses)*95/100])
}

func TestClearanceCanChangeWhileDriving(t *testing.T) {
	r := newRig(t, "roboracer", "use_scan=false clearance=0.15 costmap="+hall(t, 2))
	nearest := func() float64 {
		least := math.Inf(1)
		r.run(14, func(k sim.Tick) { least = min(least, 1-math.Abs(math.Hypot(max(math.Abs(k.Car.X)-6, 0), k.Car.Y)-2)) })
		return least - r.values.Width/2
	}
	before := nearest()
	r.change("clearance=0.5")
	r.run(2, nil)
	if after := nearest(); before > 0.3 || after < 0.4 {
		t.Errorf("%.2f m from the edge before, and %.2f after", before, after)
	}
}

func TestASlipperyBendSlowsOnlyThatBend(t *testing.T) {
	lastLap := func(changes string) float64 {
		r := newRig(t, "roboracer_race", "use_scan=false "+changes)
		laps := r.run(85, nil).Laps
		r.keptClear()
		return laps[len(laps)-1]
	}
	if dry, patched := lastLap(""), lastLap("car.patch_at=0.38 car.patch_length=4"); patched > 1.12*dry {
		t.Errorf("%.2f s with the patch, and %.2f without", patched, dry)
	}
}
