package replay

import (
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/stat"

	"dmdmpc/internal/base/must"
	"dmdmpc/internal/base/params"
	"dmdmpc/internal/base/shareddata"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/logs/bag"
	"dmdmpc/internal/pilot"
	"dmdmpc/internal/pilot/history"
	"dmdmpc/internal/pilot/status"
	"dmdmpc/internal/world/track"
	"dmdmpc/msgs"
)

// localise replays a real bag on its map, and returns the estimate of each tick, from the start.
func localise(t *testing.T, name, costmap, settings string) (*Result, []history.Timed[status.Estimate]) {
	t.Helper()
	if testing.Short() {
		t.Skip("replays whole drives")
	}
	var estimates []history.Timed[status.Estimate]
	result, err := Run(t.Context(), must.Get(bag.Open(t.Context(), shareddata.Path(t, name))), Options{
		Watch: func(params.Vehicle, *track.Track) (func(time.Duration, *pilot.Snapshot), error) {
			return func(at time.Duration, out *pilot.Snapshot) {
				estimates = append(estimates, history.Timed[status.Estimate]{At: at, Value: out.Status.Estimate})
			}, nil
		},
		Settings: func(v *params.Values) error {
			must.Do(v.LoadFile("../../../config/roboracer_race.yaml", params.Offline))
			v.Costmap, v.Samples, v.Horizon, v.Threads = shareddata.Path(t, costmap), 16, 10, 1
			for setting := range strings.FieldsSeq(settings) {
				name, value, _ := strings.Cut(setting, "=")
				must.Do(v.Set(name, value))
			}
			return nil
		},
	})
	if err != nil {
		t.Fatal(err)
	}
	return result, estimates
}

func TestABagWithScansAndNoPosesIsLocalised(t *testing.T) {
	for name, c := range map[string]struct {
		start string
		end   vehicle.State
	}{"corridor": {"-54.65,2.05,2.1", vehicle.State{X: -55.02, Y: 16.81}}, "turn": {"-21.3,33.8,0.05", vehicle.State{X: -20.42, Y: 32.48}}} {
		result, estimates := localise(t, "scans/stata_"+name+".db3", "tracks/maps/stata_yaw/stata_basement.yaml", "initial_pose="+c.start)
		last := estimates[len(estimates)-1].Value
		t.Logf("%s ends %.2f m away; faults %v", name, last.Distance(c.end), result.Faults)
		if !last.Known || last.Distance(c.end) > 0.5 || result.Faults["pose_lost"] > 0 || result.Topics.Wheels != "/vesc/odom" {
			t.Errorf("%s ends at %+v, on %v", name, last, result.Topics)
		}
	}
}

func TestThePilotFollowsRealDrivesByTheirScans(t *testing.T) {
	const poseX = -0.15 // m ahead of the car's middle, of the logged pose
	for _, drive := range []string{"a", "b", "c", "spin"} {
		name := "drives/ipz20_" + drive + ".db3"
		result, estimates := localise(t, name, "tracks/indoor/IPZ20.yaml", "pose_source=lidar vehicle.wheelbase=0.307 vehicle.lidar_x=0.05")
		b, gaps, found := must.Get(bag.Open(t.Context(), shareddata.Path(t, name))), []float64(nil), time.Hour
		var logged msgs.Odometry
		must.Do(b.Read(t.Context(), b.Candidates(&logged), func(m bag.Message) error {
			must.Do(m.Decode(&logged))
			state, _ := vehicle.FromOdometry(&logged, false)
			if e := estimates[min(int((m.LogTime-b.Start)/pilot.Period), len(estimates)-1)]; e.Value.Known {
				then := vehicle.Fix{At: e.At, State: e.Value.State}.Extrapolate(m.LogTime - b.Start)
				found, gaps = min(found, e.At), append(gaps, then.Distance(state.Behind(poseX)))
			} else if gaps != nil {
				gaps = append(gaps, math.Inf(1))
			}
			return nil
		}))
		slices.Sort(gaps)
		median, worst := stat.Quantile(0.5, stat.Empirical, gaps, nil), stat.Quantile(0.99, stat.Empirical, gaps, nil)
		t.Logf("%s: found after %v; gap: median %.3f m, 99th percentile %.3f m; faults %v", drive, found, median, worst, result.Faults)
		if found > 3*time.Second || median > 0.1 || worst > 0.5 {
			t.Error("want at most 3 s, 0.1 m and 0.5 m")
		}
	}
}
