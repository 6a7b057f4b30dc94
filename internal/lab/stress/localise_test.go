package stress

import (
	"cmp"
	"errors"
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"dmdmpc/internal/base/must"
	"dmdmpc/internal/base/params"
	"dmdmpc/internal/base/shareddata"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/pilot"
	"dmdmpc/internal/pilot/event"
	"dmdmpc/internal/pilot/status"
	"dmdmpc/internal/sim"
	"dmdmpc/msgs"
)

var (
	lidarCars = flag.String("lidar-cars", "", "drive these randomised cars with pose_source: lidar, as FIRST-LAST; 0 is the nominal car from the usual start")
	lidarMaps = flag.String("lidar-maps", "builtin:indoor", "their maps in turn, between commas: built in, or under ../shared/data/tracks")
	lidarSet  = flag.String("lidar-set", "", "their further parameters, as NAME=VALUE between spaces")
	lidarLaps = flag.Int("lidar-laps", 1, "their timed laps")
)

// localised is a drive on the node's own localiser.
type localised struct {
	sim.Result
	stuck  bool
	faults map[string]int
	found  time.Duration // until the pose was first tracked
	errors []float64     // m, sorted, of the estimate while it was tracked
	raced  float64       // the greatest speed on a pose that was over 1 m and 4 standard deviations out, or not tracked
}

func (d *localised) errorP99() float64 {
	if len(d.errors) == 0 {
		return math.Inf(1)
	}
	return d.errors[len(d.errors)*99/100]
}

func (d *localised) String() string {
	return fmt.Sprintf("tracked after %.1f s; error %.3f m at the 99th percentile; at most %.1f m/s on a guess; %d contacts, clearance %.2f m; laps %.2f; stuck %t; %v",
		d.found.Seconds(), d.errorP99(), d.raced, d.Contacts, d.LeastClearance, d.Laps, d.stuck, d.faults)
}

func lidarCar(tb testing.TB, costmap, settings string) (params.Values, pilot.World) {
	tb.Helper()
	v := params.Defaults()
	must.Do(v.LoadFile("../../../config/roboracer_race.yaml", params.Offline))
	if v.Costmap, v.Threads, v.PoseSource = costmap, 1, "lidar"; !strings.HasPrefix(costmap, "builtin") {
		v.Costmap = shareddata.Path(tb, "tracks/"+costmap)
	}
	for setting := range strings.FieldsSeq(settings) {
		name, value, _ := strings.Cut(setting, "=")
		must.Do(v.Set(name, value))
	}
	return v, must.Get(pilot.Load(v))
}

// anywhere returns a place near the centre line, facing roughly along it either way.
func anywhere(w pilot.World, n int) vehicle.State {
	random, line := rand.New(rand.NewPCG(uint64(n), 0)), w.Track.Circuit.Centerline()
	for {
		i := random.IntN(len(line))
		along := line.Tangent(i)
		s := vehicle.State{X: line[i].X + 0.2*random.NormFloat64(), Y: line[i].Y + 0.2*random.NormFloat64()}
		s.Yaw = math.Atan2(along.Y, along.X) + 0.2*random.NormFloat64() + math.Pi*float64(random.IntN(2))
		if w.Track.Map.At(s.X, s.Y) < 0.5 && w.Track.Walls().Distance(s.X, s.Y) > 0.55 {
			return s
		}
	}
}

func driveLocalised(t *testing.T, v params.Values, w pilot.World, start vehicle.State, laps int, meddle func(*sim.Loop, sim.Tick)) *localised {
	t.Helper()
	p := must.Get(pilot.New(v, w))
	defer p.Close()
	loop := must.Get(sim.New("physics", v, w, start, p))
	d, began := &localised{faults: loop.Faults}, loop.Now
	var err error
	d.Result, err = loop.Run(t.Context(), laps, func(k sim.Tick) {
		e, phase := &k.Status.Estimate, k.Status.Localisation.Phase
		miss, deviation := e.Distance(k.Car), math.Sqrt(e.Covariance[0][0]+e.Covariance[1][1])
		tracked := e.Known && (phase == status.Tracking || phase == status.Unused)
		if tracked {
			d.found, d.errors = min(k.Now-began, cmp.Or(d.found, time.Hour)), append(d.errors, miss)
		}
		if k.Status.Mode.Drives() && (!tracked || miss > max(1, 4*deviation)) {
			d.raced = max(d.raced, k.Car.Speed())
		}
		if meddle != nil {
			meddle(loop, k)
		}
	})
	if d.stuck = errors.Is(err, sim.ErrStuck); err != nil && !d.stuck {
		t.Fatal(err)
	}
	slices.Sort(d.errors)
	return d
}

// creeping is more than a car does on a guess, in m/s.
const creeping = 1.5

func TestLidarCampaign(t *testing.T) {
	var first, last int
	if _, err := fmt.Sscanf(*lidarCars, "%d-%d", &first, &last); err != nil {
		t.Skip("give -lidar-cars")
	}
	maps := strings.Split(*lidarMaps, ",")
	for i, name := range maps {
		nominal, w := lidarCar(t, name, *lidarSet)
		for n := first; n <= last; n++ {
			v, start := nominal, must.Get(sim.Start("", w.Track))
			if n > 0 && n%len(maps) != i {
				continue
			} else if n > 0 {
				v, start = Draw(v, w.Track.Circuit.Length(), n, *lidarLaps), anywhere(w, n)
			}
			d := driveLocalised(t, v, w, start, *lidarLaps, nil)
			if t.Logf("%s, car %d: %v", name, n, d); d.Contacts > 0 || d.raced > creeping || d.stuck {
				t.Errorf("car %d: first contact %+v", n, d.FirstContact)
			}
		}
	}
}

func hall(t *testing.T, settings string) (params.Values, pilot.World, vehicle.State) {
	t.Helper()
	if testing.Short() {
		t.Skip("drives whole laps")
	}
	v, w := lidarCar(t, "builtin:indoor", "samples=128 "+settings)
	return v, w, vehicle.State{X: 6.3, Y: 2, Yaw: -1.6}
}

func TestACarRacesOnItsLidarAlone(t *testing.T) {
	for settings, bound := range map[string]float64{"": 0.1, "car.lidar_model=ld19": 0.2, "car.imu=none car.speed_reversed=true": 0.2} {
		v, w, start := hall(t, settings)
		if d := driveLocalised(t, v, w, start, 1, nil); d.stuck || d.Contacts > 0 || d.errorP99() > bound || d.raced > creeping || d.MaxSpeed < 5 {
			t.Errorf("%q: %v", settings, d)
		}
	}
}

func TestMovedWallsAndBoxesDoNotDragThePose(t *testing.T) {
	if testing.Short() {
		t.Skip("drives whole laps")
	}
	v, w := lidarCar(t, "indoor/IPZ33.yaml", "samples=128 max_speed=3 car.walls_moved=0.15 car.boxes=2 seed=4")
	if d := driveLocalised(t, v, w, must.Get(sim.Start("", w.Track)), 1, nil); d.stuck || d.Contacts > 0 || d.errorP99() > 0.25 || d.raced > creeping {
		t.Error(d)
	}
}

func TestACarThatIsCarriedElsewhereStopsAndDrivesOn(t *testing.T) {
	v, w, start := hall(t, "max_speed=2.5 stand_time=1")
	carried := false
	d := driveLocalised(t, v, w, start, 1, func(l *sim.Loop, k sim.Tick) {
		if !carried && k.Progress > 0.3 {
			carried = true
			l.Car.Place(vehicle.State{X: 10, Y: 0, Yaw: math.Pi / 2})
		}
	})
	if d.stuck || d.Contacts > 0 || d.raced > creeping || d.faults["pose_lost"] == 0 {
		t.Error(d)
	}
}

func TestASymmetricTrackIsNotRacedWithoutAHint(t *testing.T) {
	if testing.Short() {
		t.Skip("searches for many seconds")
	}
	v, w := lidarCar(t, "builtin:oval", "samples=32")
	p := must.Get(pilot.New(v, w))
	defer p.Close()
	loop := must.Get(sim.New("physics", v, w, vehicle.State{X: 13.5, Yaw: math.Pi / 2}, p))
	fastest := func(ticks int) (speed float64, last sim.Tick) {
		for range ticks {
			last = loop.Step()
			speed = max(speed, last.Car.Speed())
		}
		return speed, last
	}
	speed, last := fastest(500)
	if speed > creeping || speed < 0.5 || last.Status.Warnings&status.PoseAmbiguous == 0 {
		t.Fatalf("%.1f m/s, with the warnings %v", speed, last.Status.Warnings)
	}
	hint := &msgs.PoseWithCovarianceStamped{Header: msgs.Header{FrameID: "map"}}
	hint.Pose.Pose = msgs.Pose{Position: msgs.Point{X: last.Car.X + 0.2, Y: last.Car.Y}, Orientation: msgs.QuaternionOf(0, 0, last.Car.Yaw)}
	event.Send(p, event.InitialPose, loop.Now, hint)
	if speed, last = fastest(450); speed < 2.5 || last.Status.Estimate.Distance(last.Car) > 0.5 {
		t.Errorf("after the hint %.1f m/s, and %.2f m out; %v", speed, last.Status.Estimate.Distance(last.Car), last.Status.Faults)
	}
}

func TestAMapWithNoWallsIsRefused(t *testing.T) {
	v, _ := lidarCar(t, "builtin:indoor", "")
	v.Costmap = filepath.Join(t.TempDir(), "centre.csv")
	must.Do(os.WriteFile(v.Costmap, []byte("x,y\n0,0\n5,0\n10,0\n12,4\n10,8\n5,8\n0,8\n-2,4\n"), 0o600))
	v.TrackWidth = 2
	if _, err := pilot.Load(v); err == nil || !strings.Contains(err.Error(), "no walls") {
		t.Error(err)
	}
}
