package pilot_test

import (
	"fmt"
	"math"
	"slices"
	"testing"
	"time"

	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/pilot/event"
	"dmdmpc/internal/pilot/status"
	"dmdmpc/internal/sim"
	"dmdmpc/internal/sim/scene"
	"dmdmpc/msgs"
)

var (
	lidarModels    = []string{"hokuyo", "sick", "rplidar", "ld19", "ydlidar"}
	lidarMountings = []string{"upright", "inverted", "backward"}
)

// scanning returns randomised 1:10 car number n, with a lidar.
func scanning(profile string, n int, settings ...string) scenario {
	return unknown(profile, n, append([]string{"use_scan=true"}, settings...)...)
}

// With -cars 15 or more, each driver is tried in each mounting with each transform.
func TestEachLidarLapsAmongBoxesOrIsNamed(t *testing.T) {
	if testing.Short() {
		t.Skip("drives whole laps")
	}
	for i := range *cars {
		n, model, mounting := *firstCar+i, lidarModels[(i+2)%5], lidarMountings[i%3]
		for j, tf := range []string{"right", "none", "wrong"} {
			if *cars < 15 && j != (i+i/3)%3 {
				continue
			}
			t.Run(fmt.Sprint(model, "/", mounting, "/", tf), func(t *testing.T) {
				s := scanning(profileOf(2*n+1), n, "car.boxes=3 car.lidar_model="+model, "car.lidar_mounting="+mounting, "car.lidar_tf="+tf)
				d := s.drive()
				want, plain := mishap{}, mounting == map[bool]string{false: "upright", true: "backward"}[model == "rplidar"] // its transform has no rotation
				if mounting == "backward" && slices.Index(lidarModels, model) < 2 {                                          // their 270° leave out the way ahead
					want.stopsOn = map[string]string{"right": "scan_blind", "none": "pose_mismatch", "wrong": "pose_mismatch"}[tf]
				}
				declared, warned := tf == "right" || tf == "none" && plain, d.warnings&status.LidarMounting != 0
				if wrong := d.judge(&s, want); wrong != "" || declared == warned || tf == "right" && d.faults&^status.TrackBlocked.Set() != 0 {
					t.Errorf("car %d: %s; %s", n, wrong, &d)
				}
			})
		}
	}
}

// lapTime returns that of the third lap of the nominal car, with its last status.
func lapTime(t *testing.T, profile, settings string) (float64, status.Status) {
	t.Helper()
	r := tenthOf(t, newScenario(profile, "", "builtin:indoor", ""), "use_scan=true vehicle.lidar_x=0.1 vehicle.pose_x=0.1 "+settings)
	r.score.Watch(r.loop.Car.Scene())
	r.until(3*time.Minute, "three laps", func(sim.Tick) bool { return len(r.score.Result().Laps) == 2 })
	if r.untouched(); r.loop.Stops > 0 {
		t.Errorf("%s: stopped on %v", settings, r.loop.Faults)
	}
	return r.score.Result().Laps[1], r.last.Status
}

func TestSlowLidarsAreTimedRightAndKeepThePace(t *testing.T) {
	if testing.Short() {
		t.Skip("drives whole laps")
	}
	timing := map[string]struct{ order, stamp float64 }{"sick": {1, 0.0375}, "rplidar": {-1, 0.05}, "ld19": {-1, -0.05}, "ydlidar": {-1, 0.05}}
	models := []string{"ld19"}
	if *cars >= 15 {
		models = lidarModels[1:]
	}
	for profile, slower := range map[string]float64{"roboracer": 1.05, "roboracer_race": 1.1} {
		hokuyo, _ := lapTime(t, profile, "car.boxes=3")
		for _, model := range models {
			lap, s := lapTime(t, profile, "car.boxes=3 car.lidar_rate=10 car.lidar_model="+model)
			t.Logf("%s: %.2f s with %s, %.2f s with a Hokuyo", profile, lap, model, hokuyo)
			order, stamp := s.SelfTest[status.CheckLidarOrder], s.SelfTest[status.CheckLidarStamp]
			if want := timing[model]; lap > slower*hokuyo || order.Value != want.order || math.Abs(stamp.Value-want.stamp) > 0.005 {
				t.Errorf("%s, %s: order %+v, stamp %+v", profile, model, order, stamp)
			}
		}
	}
}

// Poses that the scans contradict. A car that the check cannot correct must stop, and touch nothing.
var wrongPoses = []mishap{
	{name: "origin 0.2 m off", settings: "car.origin_y=0.2"},
	{name: "origin 0.5 m off", settings: "car.origin_x=-0.35 car.origin_y=0.35", stopsOn: "pose_mismatch no_path", mayLap: true},
	{name: "origin 0.8 m off", settings: "car.origin_x=0.57 car.origin_y=-0.57", stopsOn: "pose_mismatch no_path", mayLap: true},
	{name: "3 m back", settings: "back", stopsOn: "pose_mismatch"},
	{name: "across the track", settings: "elsewhere", stopsOn: "pose_mismatch"},
	{name: "heading a quarter turn off", settings: "car.pose_yaw=90", stopsOn: "pose_mismatch pose_heading"},
	{name: "heading half a turn off", settings: "car.pose_yaw=180", stopsOn: "pose_mismatch pose_heading motor_reversed"},
	{name: "tf stalled from the start", settings: "car.localiser=tf car.odom_wheelbase=0.25 car.incident=localiser_stalls car.incident_time=0.1", stopsOn: "pose_mismatch localiser_stalled"},
	{name: "cap on", settings: "car.lidar_cover=cap car.lidar_no_echo=not_a_number car.wall=true", stopsOn: "scan_blind"},
	{name: "front masked", settings: "car.lidar_cover=front car.lidar_model=ydlidar car.wall=true", stopsOn: "scan_blind"},
}

// misplace starts the localiser that far along the track from the car.
func (s *scenario) misplace(along float64) {
	circuit := s.world.Track.Circuit
	centre := circuit.Centerline()
	here := 0
	for i, p := range centre {
		if math.Hypot(p.X-s.start.X, p.Y-s.start.Y) < math.Hypot(centre[here].X-s.start.X, centre[here].Y-s.start.Y) {
			here = i
		}
	}
	at := centre[(here+len(centre)+int(along/circuit.Length()*float64(len(centre))))%len(centre)]
	_, x, y := circuit.Locate(at.X, at.Y)
	s.CarOriginX, s.CarOriginY, s.CarOriginYaw = at.X-s.start.X, at.Y-s.start.Y, math.Remainder(math.Atan2(y, x)-s.start.Yaw, 2*math.Pi)*180/math.Pi
}

func TestAPoseThatTheScansContradictIsCorrectedOrNamed(t *testing.T) {
	if testing.Short() {
		t.Skip("drives whole laps")
	}
	for i, m := range wrongPoses {
		t.Run(m.name, func(t *testing.T) {
			for n := *firstCar + i; n < *firstCar+i+*places; n++ {
				s := scanning(profileOf(2*n+1), n)
				switch m.settings {
				case "back":
					s.misplace(-3)
				case "elsewhere":
					s.misplace(s.world.Track.Circuit.Length() / 2)
				default:
					s.set(m.settings)
				}
				d := s.drive()
				if t.Logf("car %d: up to %.1f m/s, and ends on %v", n, d.top, d.fault); d.judge(&s, m) != "" {
					t.Errorf("car %d: %s at up to %.1f m/s; %s", n, d.judge(&s, m), d.top, &d)
				}
			}
		})
	}
}

func TestRivalsMovedWallsAndATiltingBodyRaiseNoAlarm(t *testing.T) {
	if testing.Short() {
		t.Skip("drives whole laps")
	}
	const alarms = 1<<status.PoseMismatch | 1<<status.ScanBlind
	driven, waited := 0.0, map[int]bool{}
	habits := []string{"", "car.black_walls=0.4", "car.lidar_tilt=2", "car.lidar_graze=0.4", "car.lidar_model=ld19 car.lidar_cover=rear", stock}
	for n := *firstCar; n < *firstCar+*cars; n++ {
		s := scanning(profileOf(2*n+1), n, fmt.Sprint("car.rivals=3 car.rival_speed=0.7 car.walls_moved=", 0.1*float64(1+n/6%3)), habits[n%len(habits)])
		r := tenthOf(t, s, "use_scan=true")
		var raised status.Faults
		// Nothing gives way in the simulator, so after a contact the lidar may be inside a wall.
		for walls := r.loop.Car.Scene().Walls(); r.last.Elapsed() < 18*time.Second && walls.Clearance(scene.Outline(r.step().Car, s.Vehicle)) > 0; {
			// At rest, a black wall ahead cannot be told from a masked lidar.
			if raised |= r.last.Status.Present; r.driven < 0.1 && s.CarBlackWalls > 0 && raised.Has(status.ScanBlind) {
				raised, waited[n] = raised&^status.ScanBlind.Set(), true
			}
		}
		if driven += r.driven; raised&alarms != 0 || r.warnings&status.LidarMounting != 0 {
			t.Errorf("car %d with %.40q, walls moved by %.1f m: faults [%v], warnings [%v]", n, habits[n%len(habits)], s.CarWallsMoved, raised, r.warnings)
		}
	}
	if t.Logf("%.0f m driven; %d cars waited at the start before a black wall", driven, len(waited)); driven < 20*float64(*cars) {
		t.Error("too little to tell")
	}
}

func TestALidarsHabitsStopNoCar(t *testing.T) {
	for _, habit := range []string{
		"car.lidar_graze=0.5", "car.lidar_model=ydlidar car.lidar_rate=5 car.lidar_skips=0.2",
		"pose_source=lidar car.lidar_model=rplidar car.lidar_mounting=inverted",
	} {
		r := withLidar(t, habit)
		r.until(8*time.Second, habit, faster(2.5))
		r.drives(4 * time.Second)
		if r.loop.Stops > 0 || r.warnings != 0 {
			t.Errorf("%s: faults %v, warnings [%v]", habit, r.loop.Faults, r.warnings)
		}
	}
}

func TestTheFitIsKnownBeforeTheCarMoves(t *testing.T) {
	if fit := withLidar(t, "car.dead_man=released").run(time.Second).Status.ScanFit; !fit.Known || fit.Low || fit.Share < 0.95 {
		t.Errorf("at the right pose: %+v", fit)
	}
	r := withLidar(t, "car.origin_yaw=40")
	if s := r.run(2 * time.Second).Status; !s.ScanFit.Low || s.ScanFit.Share > 0.5 || s.Present != status.PoseMismatch.Set() || r.driven > 0 {
		t.Errorf("at a wrong one: %+v, faults [%v], %.2f m driven", s.ScanFit, s.Present, r.driven)
	}
}

// The estimator's gate lets a jump of under max_pose_jump through.
func TestASmallJumpOfThePoseIsCaughtBeforeAWall(t *testing.T) {
	for i := range *places {
		r := withLidar(t, "car.localiser=odometry")
		r.run(time.Duration(5+i) * time.Second)
		x, y := vehicle.Rotate(0, 0.6*float64(i%2*2-1), r.last.Car.Yaw)
		r.spoil = edit(event.Pose, func(m *msgs.Odometry) { m.Pose.Pose.Position.X += x; m.Pose.Pose.Position.Y += y })
		r.until(time.Second, "the fault", faulted(status.PoseMismatch))
		r.until(12*time.Second, "driving on", func(k sim.Tick) bool {
			return k.Status.Warnings&status.MapOffset != 0 && k.Status.Mode == status.Driving
		})
		r.run(3 * time.Second)
		r.untouched()
	}
}

// While a person has the car a jump is accepted, so only the scans can tell.
func TestALocaliserThatRestartsWhileTheSwitchIsReleasedIsCaught(t *testing.T) {
	r := withLidar(t, "car.incident=localiser_restarts car.incident_time=9")
	r.run(7 * time.Second)
	r.loop.Car.DeadMan(true)
	r.run(5 * time.Second)
	r.loop.Car.DeadMan(false)
	if from, k := r.driven, r.run(2*time.Second); k.Status.Fault != status.PoseMismatch || r.driven > from+0.01 {
		t.Errorf("%v, and %.2f m driven", k.Status.Fault, r.driven-from)
	}
}

// The edges of a centre line or of AutoRally's costmap need not be walls.
func TestScansOfOtherThingsAreNoFaultOnAMapWithNoWalls(t *testing.T) {
	for name, reads := range map[string]float32{"nothing": float32(math.NaN()), "trees": 9} {
		r := tenthOf(t, newScenario("roboracer", "", "builtin:oval", ""), "use_scan=true")
		r.instead(func(m *msgs.LaserScan) {
			for i := range m.Ranges {
				m.Ranges[i] = reads + float32(math.Sin(float64(i)/40+r.driven))/2
			}
		})
		if k := r.run(5 * time.Second); r.loop.Stops > 0 || k.Car.VX < 1 || k.Status.ScanFit.Low {
			t.Errorf("%s: faults %v at %.1f m/s", name, r.loop.Faults, k.Car.VX)
		}
	}
}
