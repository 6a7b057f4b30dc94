package pilot_test

import (
	"flag"
	"math"
	"sync"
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

// scenario is a car, a track and the settings to drive them with.
type scenario struct {
	params.Values
	world pilot.World
	plant string
	start vehicle.State
}

var worlds sync.Map

func newScenario(profile, model, costmap, start string) scenario {
	v := params.Defaults()
	if profile != "" {
		if err := v.LoadFile("../../config/"+profile+".yaml", params.Offline); err != nil {
			panic(err)
		}
	}
	v.Model, v.Costmap, v.Samples, v.Threads = model, costmap, 128, 1
	if testing.Short() {
		v.Samples = 32 // for the race detector and emulators
	}
	load, _ := worlds.LoadOrStore(model+costmap, sync.OnceValue(func() pilot.World { return must.Get(pilot.Load(v)) }))
	world := load.(func() pilot.World)()
	return scenario{v, world, "physics", must.Get(sim.Start(start, world.Track))}
}

// onOval has every parameter at its default, but few samples.
func onOval() scenario { return newScenario("", "builtin", "builtin:oval", "") }

// eachModel is the oval, with the network and with physics.
func eachModel() map[string]scenario {
	return map[string]scenario{"network": onOval(), "physics": newScenario("default", "builtin", "builtin:oval", "")}
}

// onCCRF is the real network on the real track.
func onCCRF(t *testing.T, profile string) scenario {
	t.Helper()
	if testing.Short() {
		t.Skip("drives whole laps")
	}
	return newScenario(profile, shareddata.Path(t, "autorally/autorally_nnet_09_12_2018.npz"),
		shareddata.Path(t, "autorally/ccrf_costmap.npz"), "0,-26.3,-0.75")
}

var full = flag.Bool("full", false, "run the fault and delay tests with the paper's 1920 samples, in the nominal car")

// forgiving makes up for the few samples that a test can afford. With so few,
// the paper's settings now and then spin the car or clip the edge by themselves.
func forgiving(s scenario, samples int) scenario {
	if s.Samples = 1920; !*full {
		s.Samples, s.CarGrip, s.TrackThreshold = samples, 1.1, 0.65
	}
	return s
}

// A poseFault spoils a pose, given the last one that was not spoiled. It
// returns false to lose it.
type poseFault func(m, good *msgs.Odometry) bool

// rig stands between a simulated car and a pilot, and spoils what passes.
type rig struct {
	*pilot.Pilot
	loop      *sim.Loop
	spoilPose poseFault
	spoilImu  func(m *msgs.Imu) bool
	good      msgs.Odometry
	goodAt    time.Duration
	reports   bool // whether the car's own ChassisState reaches the pilot
	last      sim.Tick
	skew      time.Duration // of the clock that the pilot and the stamps are on
}

type cleaner interface{ Cleanup(func()) }

func (s scenario) rig(t cleaner) *rig { return s.mismatched(t, s.Values) }

// mismatched gives the car other settings than the pilot.
func (s scenario) mismatched(t cleaner, car params.Values) *rig {
	r := &rig{Pilot: must.Get(pilot.New(s.Values, s.world)), reports: true}
	t.Cleanup(r.Close)
	r.loop = must.Get(sim.New(s.plant, car, s.world, s.start, r))
	return r
}

func (r *rig) Handle(e event.Event) error {
	e.At += r.skew
	switch m := e.Message.(type) {
	case *msgs.Odometry:
		r.restamp(&m.Header)
		if r.spoilPose == nil {
			r.good, r.goodAt = *m, e.At
		} else if e.Message = new(*m); !r.spoilPose(e.Message.(*msgs.Odometry), &r.good) {
			return nil
		}
	case *msgs.Imu:
		r.restamp(&m.Header)
		if r.spoilImu != nil {
			if e.Message = new(*m); !r.spoilImu(e.Message.(*msgs.Imu)) {
				return nil
			}
		}
	case *msgs.ChassisState:
		r.restamp(&m.Header)
		if !r.reports {
			return nil
		}
	}
	return r.Pilot.Handle(e)
}

func (r *rig) restamp(h *msgs.Header) { h.Stamp = msgs.TimeOf(h.Stamp.Duration() + r.skew) }

func (r *rig) Tick(now time.Duration) pilot.Snapshot {
	out := r.Pilot.Tick(now + r.skew)
	if out.Publish {
		h := &out.Message.(*msgs.ChassisCommand).Header
		h.Stamp = msgs.TimeOf(h.Stamp.Duration() - r.skew)
	}
	return out
}

func (r *rig) step() sim.Tick {
	r.last = r.loop.Step()
	return r.last
}

// run takes the ticks of a stretch of time, and shows each to the observers.
func (r *rig) run(d time.Duration, observers ...func(sim.Tick)) sim.Tick {
	for range d / pilot.Period {
		r.step()
		for _, observe := range observers {
			observe(r.last)
		}
	}
	return r.last
}

// until takes ticks until one meets the condition, which one must within the limit.
func (r *rig) until(t *testing.T, limit time.Duration, what string, met func(sim.Tick) bool) sim.Tick {
	t.Helper()
	for range limit / pilot.Period {
		if met(r.step()) {
			return r.last
		}
	}
	t.Fatalf("not within %v: %s; last tick %+v", limit, what, r.last)
	return r.last
}

// selfTestLimit is more than the self-test of a healthy car takes.
const selfTestLimit = 3500 * time.Millisecond

// prove takes the car through its self-test, if it has one.
func (r *rig) prove(t *testing.T) {
	t.Helper()
	r.until(t, selfTestLimit, "the end of the self-test", func(k sim.Tick) bool { return k.Status.Activity == status.Planning })
}

func (r *rig) runstop(sender string, enabled bool) {
	m := msgs.Runstop{Header: msgs.Header{Stamp: msgs.TimeOf(r.loop.Now)}, Sender: sender, MotionEnabled: enabled}
	r.loop.Car.Runstop(&m)
	event.Send(r, event.Runstop, r.loop.Now, &m)
}

func stamp(k sim.Tick) time.Duration { return k.Message.(*msgs.ChassisCommand).Header.Stamp.Duration() }

func inMode(mode status.Mode) func(sim.Tick) bool {
	return func(k sim.Tick) bool { return k.Status.Mode == mode }
}

func faster(speed float64) func(sim.Tick) bool {
	return func(k sim.Tick) bool { return k.Car.VX > speed }
}

func lose(_, _ *msgs.Odometry) bool { return false }

func loseImu(*msgs.Imu) bool { return false }

func change(edit func(m *msgs.Odometry)) poseFault {
	return func(m, _ *msgs.Odometry) bool { edit(m); return true }
}

func restamp(by time.Duration) poseFault {
	return change(func(m *msgs.Odometry) { m.Header.Stamp = msgs.TimeOf(m.Header.Stamp.Duration() + by) })
}

// poseFaults lists the ways that a stream of poses goes bad.
var poseFaults = []struct {
	name  string
	want  status.Fault
	spoil poseFault
}{
	{"absent", status.PoseAbsent, lose},
	{"repeated", status.PoseFrozen, func(m, good *msgs.Odometry) bool { *m = *good; return true }},
	{"frozen with fresh stamps", status.PoseFrozen, func(m, good *msgs.Odometry) bool {
		m.Pose, m.Twist = good.Pose, good.Twist
		return true
	}},
	{"frozen at rest", status.PoseFrozen, func(m, good *msgs.Odometry) bool {
		m.Pose, m.Twist = good.Pose, msgs.TwistWithCovariance{}
		return true
	}},
	{"future", status.PoseFuture, restamp(time.Second)},
	{"other clock", status.PoseOtherClock, restamp(50 * 365 * 24 * time.Hour)},
	{"out of order", status.PoseOutOfOrder, func(m, good *msgs.Odometry) bool {
		m.Header.Stamp = msgs.TimeOf(2*good.Header.Stamp.Duration() - m.Header.Stamp.Duration())
		return true
	}},
	{"NaN position", status.PoseNonFinite, change(func(m *msgs.Odometry) { m.Pose.Pose.Position.Y = math.NaN() })},
	{"infinite twist", status.PoseNonFinite, change(func(m *msgs.Odometry) { m.Twist.Twist.Angular.Z = math.Inf(-1) })},
	{"zero quaternion", status.PoseZeroQuaternion, change(func(m *msgs.Odometry) { m.Pose.Pose.Orientation = msgs.Quaternion{} })},
	{"other frame", status.PoseOtherFrame, change(func(m *msgs.Odometry) { m.Header.FrameID = "gps" })},
	{"lost", status.PoseUncertain, change(func(m *msgs.Odometry) { m.Pose.Covariance[0] = 1e6 })},
	{"jump", status.PoseJump, change(func(m *msgs.Odometry) {
		p := &m.Pose.Pose.Position
		p.X -= math.Copysign(4, p.X)
	})},
	{"turned round", status.PoseJump, change(func(m *msgs.Odometry) {
		roll, pitch, yaw := m.Pose.Pose.Orientation.Euler()
		m.Pose.Pose.Orientation = msgs.QuaternionOf(roll, pitch, yaw+3)
	})},
	{"rolled over", status.RollOver, change(func(m *msgs.Odometry) { m.Pose.Pose.Orientation = msgs.QuaternionOf(2.5, 0, 0) })},
	{"off the map", status.OffMap, change(func(m *msgs.Odometry) { m.Pose.Pose.Position.X = 1e6 })},
}

// allocations counts those of that many ticks. The runtime makes one of its own now and then,
// so the drive is tried again from its start: one of the pilot's would come each time.
func allocations(ticks int, start func() *sim.Loop) (count float64) {
	for range 3 {
		loop := start()
		if count = testing.AllocsPerRun(1, func() {
			for range ticks {
				loop.Step()
			}
		}); count == 0 {
			break
		}
	}
	return count
}
