package pilot_test

import (
	"fmt"
	"math"
	"slices"
	"testing"
	"time"

	"dmdmpc/internal/base/must"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/pilot"
	"dmdmpc/internal/pilot/event"
	"dmdmpc/internal/pilot/status"
	"dmdmpc/internal/sim"
	"dmdmpc/msgs"
)

func withLidar(t *testing.T, settings string) *tenth {
	t.Helper()
	r := newTenth(t, "use_scan=true car.lidar=true vehicle.lidar_x=0.1 vehicle.pose_x=0.1 "+settings)
	r.score.Watch(r.loop.Car.Scene())
	return r
}

func (r *tenth) untouched() {
	r.t.Helper()
	if result := r.score.Result(); result.Contacts > 0 {
		r.t.Errorf("%d contacts, first %+v", result.Contacts, *result.FirstContact)
	}
}

// instead gives the pilot a changed copy of each scan.
func (r *tenth) instead(change func(m *msgs.LaserScan)) {
	r.spoil = func(e event.Event) bool {
		if m, ok := e.Message.(*msgs.LaserScan); ok {
			changed := *m
			changed.Ranges = slices.Clone(m.Ranges)
			change(&changed)
			event.Send(r.Pilot, event.Scan, e.At, &changed)
		}
		return e.Kind != event.Scan
	}
}

func TestBoxesOnTheLineAreDrivenRound(t *testing.T) {
	const boxes = "car.boxes_at=0.15,0.35,0.6"
	r := withLidar(t, boxes)
	r.drives(22 * time.Second)
	for _, box := range r.loop.Car.Scene().Obstacles() {
		remembered := false
		for _, d := range r.last.Status.Obstacles.All() {
			remembered = remembered || math.Hypot(d.X-box.X, d.Y-box.Y) < 0.3 && d.Speed == 0
		}
		if !remembered {
			t.Errorf("%+v is not among %+v", box, r.last.Status.Obstacles.All())
		}
	}
	blind := withLidar(t, boxes+" use_scan=false")
	if blind.run(8 * time.Second); blind.score.Result().Contacts == 0 {
		t.Error("the boxes are not in the way of a car that ignores its scans")
	}
}

func TestARivalIsPassedWhereThereIsRoomAndFollowedWhereThereIsNone(t *testing.T) {
	if testing.Short() {
		t.Skip("takes seconds")
	}
	for _, line := range []string{"racing", "centerline"} {
		r := withLidar(t, "car.rivals=4 car.rival_speed=0.4 car.rival_line="+line)
		r.until(30*time.Second, "two passes", func(sim.Tick) bool { return r.score.Result().Passes >= 2 })
		r.untouched()
	}
	r := withLidar(t, "car.rivals=4 car.rival_speed=0.4 car.rival_line=centerline vehicle.width=0.62 vehicle.length=0.7 clearance=0.15")
	r.run(20 * time.Second)
	if result := r.score.Result(); result.Meetings == 0 || result.Passes > 0 || r.loop.Stops > 0 || r.driven < 15 {
		t.Errorf("behind a rival too wide to pass: %+v, faults %v, %.0f m", result.Record, r.loop.Faults, r.driven)
	}
	r.untouched()
}

func TestABlockedTrackIsAFaultUntilItIsClear(t *testing.T) {
	r := withLidar(t, "car.wall=true car.wall_at=0.3 car.wall_wait=3")
	if r.until(20*time.Second, "the fault", faulted(status.TrackBlocked)); r.last.Car.Speed() > 0.6 {
		t.Errorf("raised at %.1f m/s", r.last.Car.Speed())
	}
	if k := r.run(2500 * time.Millisecond); k.Status.Mode != status.Stopped || k.Status.Fault != status.TrackBlocked {
		t.Errorf("before the wall: %v on %v", k.Status.Mode, k.Status.Fault)
	}
	r.until(5*time.Second, "driving on", faster(2))
	r.drives(3 * time.Second)
}

func TestTheCarCanStopWithinItsView(t *testing.T) {
	if testing.Short() {
		t.Skip("takes seconds")
	}
	fastest := func(settings string, after time.Duration) (speed float64) {
		r := withLidar(t, "lidar_range=2 car.lidar_range=2 "+settings)
		r.run(after)
		r.run(4*time.Second, func(k sim.Tick) { speed = max(speed, k.Car.VX) })
		return speed
	}
	// From 2.2 m/s, the first braking of 1.5 m/s² takes all the 1.6 m that lie between the nose and the end of the view.
	if speed := fastest("", 0); speed > 2.2 || speed < 1 {
		t.Errorf("%.1f m/s with a view of 2 m", speed)
	}
	if speed := fastest("assume_clear=always", 0); speed < 2.8 {
		t.Errorf("%.1f m/s on a closed track", speed)
	}
	if first, later := fastest("assume_clear=last_lap", 0), fastest("assume_clear=last_lap", 45*time.Second); first > 2.2 || later < 2.8 {
		t.Errorf("%.1f m/s on the first lap, and %.1f on the second", first, later)
	}
}

func TestAnEmptyClosedTrackIsDrivenAsWithNoLidar(t *testing.T) {
	drive := func(settings string) (text string) {
		r := withLidar(t, "assume_clear=always car.lidar_strays=0.01 car.lidar_body=0.2 "+settings)
		r.run(15*time.Second, func(k sim.Tick) { text += fmt.Sprint(k.Command) })
		return text
	}
	if drive("") != drive("use_scan=false") {
		t.Error("the commands differ")
	}
}

func TestBadScansAreDroppedCountedAndNamed(t *testing.T) {
	var first []float32
	million := make([]float32, 1e6)
	for want, spoil := range map[status.Fault]func(*msgs.LaserScan){
		status.ScanEmpty:    func(m *msgs.LaserScan) { m.Ranges = nil },
		status.ScanAngles:   func(m *msgs.LaserScan) { m.AngleIncrement *= 1.01 },
		status.ScanTooLarge: func(m *msgs.LaserScan) { m.Ranges, m.AngleIncrement = million, (m.AngleMax-m.AngleMin)/1e6 },
		status.ScanStamp:    func(m *msgs.LaserScan) { m.Header.Stamp.Sec += 100 },
		status.ScanFrozen: func(m *msgs.LaserScan) {
			if first == nil {
				first = m.Ranges
			}
			m.Ranges = first
		},
	} {
		r := withLidar(t, "")
		r.prove()
		r.run(2 * time.Second)
		r.instead(spoil)
		r.until(600*time.Millisecond, want.String(), faulted(want))
		if s := r.last.Status; s.Scan.Dropped < 5 || s.ScanDrop != want || s.Warnings&status.BadScans == 0 {
			t.Errorf("%v: %+v, dropped on %v, warnings [%v]", want, s.Scan, s.ScanDrop, s.Warnings)
		}
		if k := r.run(3 * time.Second); k.Status.Mode != status.Stopped {
			t.Errorf("%v: %v while it lasts", want, k.Status.Mode)
		}
		r.spoil = nil
		r.until(3*time.Second, "driving on", faster(1))
	}
}

func TestALidarThatFallsSilentOrBlindIsAFault(t *testing.T) {
	r := withLidar(t, "")
	r.run(2 * time.Second)
	r.spoil = func(e event.Event) bool { return e.Kind != event.Scan }
	r.until(300*time.Millisecond, "the fault", faulted(status.ScanAbsent))

	r = withLidar(t, "")
	r.run(2 * time.Second)
	r.instead(func(m *msgs.LaserScan) { clear(m.Ranges) })
	r.until(300*time.Millisecond, "the fault", faulted(status.ScanBlind))
}

func TestAStopSteersRoundABox(t *testing.T) {
	r := withLidar(t, "car.boxes_at=0.15 car.brake=1.2")
	box := r.loop.Car.Scene().Obstacles()[0]
	r.until(10*time.Second, "the box", func(k sim.Tick) bool { return math.Hypot(k.Car.X-box.X, k.Car.Y-box.Y) < 2.2 })
	from := r.driven
	event.Send(r, event.Runstop, r.loop.Now, &msgs.Runstop{Sender: "test"})
	if r.run(2 * time.Second); r.driven-from < 2 {
		t.Errorf("it stopped in %.1f m, short of the box", r.driven-from)
	}
	r.untouched()
}

func TestACarThatStartsAtABoxBacksAwayAndGoesRound(t *testing.T) {
	r := withLidar(t, "car.boxes_at=0.08")
	box := r.loop.Car.Scene().Obstacles()[0]
	r.loop.Car.Place(vehicle.State{X: box.X, Y: box.Y, Yaw: box.Yaw}.Behind(0.7))
	r.until(20*time.Second, "getting past", faster(2.5))
	r.untouched()
}

func TestATickAmongObstaclesAllocatesNothing(t *testing.T) {
	if n := allocations(400, func() *sim.Loop {
		s := newScenario("roboracer_race", "", "builtin:indoor", "")
		s.Samples, s.CarLidar, s.CarBoxes, s.CarRivals = 256, "true", 4, 1
		p := must.Get(pilot.New(s.Values, s.world))
		t.Cleanup(p.Close)
		loop := must.Get(sim.New(s.plant, s.Values, s.world, s.start, p))
		for range 50 {
			loop.Step()
		}
		return loop
	}); n != 0 {
		t.Errorf("%g allocations", n)
	}
}
