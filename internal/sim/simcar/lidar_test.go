package simcar

import (
	"fmt"
	"math"
	"strconv"
	"testing"
	"time"

	"dmdmpc/internal/base/must"
	"dmdmpc/internal/base/params"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/pilot/event"
	"dmdmpc/internal/sim/physics"
	"dmdmpc/internal/sim/scene"
	"dmdmpc/internal/world/line"
	"dmdmpc/internal/world/track"
	"dmdmpc/msgs"
	"dmdmpc/pkg/costmap"
)

// room is an empty square, with walls at ±6 m.
func room(v params.Values) (*scene.Scene, error) {
	return scene.New(v, &track.Track{Map: must.Get(costmap.New(-6, -6, 20, 240, 240, make([]float32, 240*240)))}, vehicle.State{}, line.Limits{})
}

// scans moves a lidar through the room, and returns what it sent in that time.
func scans(t *testing.T, at func(seconds float64) vehicle.State, span time.Duration, pairs ...string) []heard {
	t.Helper()
	v := racerValues(t, pairs...)
	l, r, among := newLidar(v, 0), newRacer(t), must.Get(room(v))
	for now := physics.Step; now <= span; now += physics.Step {
		l.observe(now, at(now.Seconds()), among, r)
	}
	return r.said[event.Scan]
}

func TestEachBeamIsCastAtItsOwnTime(t *testing.T) {
	circling := func(s float64) vehicle.State {
		return vehicle.State{X: 2 * math.Sin(3*s), Y: -2 * math.Cos(3*s), Yaw: 3 * s, VX: 6, YawRate: 3}
	}
	got := scans(t, circling, time.Second, "car.lidar_noise", "0", "car.lidar_strays", "0", "car.lidar_range", "30", "vehicle.lidar_x", "0.2")
	m := got[7].message.(*msgs.LaserScan)
	if len(got) != 40 || len(m.Ranges) != 1081 {
		t.Fatalf("%d scans of %d beams", len(got), len(m.Ranges))
	}
	within(t, "the sweep", float64(m.AngleMax-m.AngleMin), 1.5*math.Pi, 1e-6)
	for i, distance := range m.Ranges {
		car := circling(m.Header.Stamp.Duration().Seconds() + float64(i)*float64(m.TimeIncrement))
		x, y := vehicle.Rotate(float64(distance), 0, float64(m.AngleMin)+float64(i)*float64(m.AngleIncrement))
		x, y = vehicle.Rotate(x+0.2, y, car.Yaw)
		within(t, fmt.Sprint("the wall at beam ", i), max(math.Abs(car.X+x), math.Abs(car.Y+y)), 6, 0.001)
	}
}

func TestLidarHabits(t *testing.T) {
	still := func(float64) vehicle.State { return vehicle.State{} }
	for word, want := range map[string]string{"far": "65.533", "not_a_number": "NaN", "zero": "0", "infinity": "+Inf"} {
		ranges := scans(t, still, 20*ms, "car.lidar_range", "5", "car.lidar_strays", "0", "car.lidar_no_echo", word, "car.lidar_body", "0.1")[0].message.(*msgs.LaserScan).Ranges
		if got := fmt.Sprint(ranges[540]); got != want || ranges[1080] > 0.2 || ranges[1080] < 0.05 {
			t.Errorf("%s: no echo reads %s, and the body %g", word, got, ranges[1080])
		}
	}
	var short, lost float64
	for _, h := range scans(t, still, time.Second, "car.lidar_strays", "0.02") {
		for _, distance := range h.message.(*msgs.LaserScan).Ranges {
			if distance < 3 {
				short++
			} else if distance > 30 {
				lost++
			}
		}
	}
	within(t, "the share of lost echoes", lost/40/1081, 0.02, 0.003)
	within(t, "the share of strays within 3 m", short/40/1081, 0.02*3/6.7, 0.002)
}

func BenchmarkStep(b *testing.B) {
	indoor := must.Get(track.Open("builtin:indoor", params.Track{}))
	for _, name := range []string{"dirt", "pacejka", "ackermann", "lidar"} {
		b.Run(name, func(b *testing.B) {
			v := params.Defaults()
			if name != "dirt" {
				v.CarTyres = "pacejka"
			}
			if v.CarLidar = strconv.FormatBool(name == "lidar"); v.HasLidar() || name == "ackermann" {
				v.Chassis = "ackermann"
			}
			var start vehicle.State
			start.X, start.Y, start.Yaw = indoor.Circuit.Start()
			c := New(v, start, 0)
			c.Enter(must.Get(scene.New(v, indoor, start, line.Limits{})))
			for b.Loop() {
				c.Advance(c.now+physics.Step, discard{})
			}
		})
	}
}

// Each beam is laid on the room as its driver's habits and the published transform say.
func TestEachDriversScanLiesOnTheWallsInEachMounting(t *testing.T) {
	circling := func(s float64) vehicle.State {
		return vehicle.State{X: 2 * math.Sin(3*s), Y: -2 * math.Cos(3*s), Yaw: 3 * s, VX: 6, YawRate: 3}
	}
	for model, habit := range map[string]struct{ descending, stampsEnd bool }{"rplidar": {true, false}, "ld19": {true, true}, "ydlidar": {true, false}, "sick": {}} {
		for _, mounting := range []string{"upright", "inverted", "backward"} {
			pairs := []string{"car.lidar_noise", "0", "car.lidar_strays", "0", "car.lidar_range", "30", "car.lidar_model", model, "car.lidar_mounting", mounting}
			m := scans(t, circling, 500*ms, pairs...)[2].message.(*msgs.LaserScan)
			roll, _, yaw := newLidar(racerValues(t, pairs...), 0).transform.Transforms[0].Transform.Rotation.Euler()
			began, off := m.Header.Stamp.Duration().Seconds(), 0.0
			if habit.stampsEnd {
				began -= float64(m.TimeIncrement) * float64(len(m.Ranges))
			}
			for i, distance := range m.Ranges {
				order := i
				if habit.descending {
					order = len(m.Ranges) - 1 - i
				}
				car := circling(began + float64(order)*float64(m.TimeIncrement))
				x, y := vehicle.Rotate(float64(distance), 0, car.Yaw+yaw+math.Cos(roll)*float64(m.AngleMin+float32(i)*m.AngleIncrement))
				off += math.Abs(max(math.Abs(car.X+x), math.Abs(car.Y+y))-6) / float64(len(m.Ranges))
			}
			within(t, model+", "+mounting+": the mean distance from the walls", off, 0, 0.05)
		}
	}
}
