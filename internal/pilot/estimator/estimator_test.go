package estimator

import (
	"testing"
	"time"

	"dmdmpc/internal/base/must"
	"dmdmpc/internal/base/params"
	"dmdmpc/internal/car/chassis"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/pilot/calibration"
	"dmdmpc/internal/pilot/event"
	"dmdmpc/internal/pilot/feedback"
	"dmdmpc/internal/pilot/inputs"
	"dmdmpc/internal/pilot/status"
	"dmdmpc/msgs"
	"dmdmpc/pkg/costmap"
)

// straightOn is a model of a car that keeps its twist.
type straightOn struct{ *network }

func (straightOn) Step(f vehicle.Fix, _ vehicle.Command, dt float64) vehicle.State {
	return f.Extrapolate(f.At + time.Duration(dt*1e9)).State
}
func (straightOn) Learn(time.Duration, vehicle.Fix, Motion) {}
func (straightOn) Car() *Car                                { return new(Car) }

// stages is the first three, on poses that are given by hand.
type stages struct {
	*Estimator
	in   *inputs.Inputs
	cal  *calibration.Calibration
	last feedback.Last
	now  time.Duration
}

func newStages(mode status.Mode) *stages {
	v, s := params.Defaults(), &stages{now: time.Second}
	car := chassis.New(&v)
	s.in, s.cal = inputs.New(&v, car, &s.last), calibration.New(&v, car.Traits())
	model := straightOn{&network{passThrough: passThrough{model: straightOn{}, commands: &s.in.Commands.Commands}}}
	s.Estimator = New(&v, model, must.Get(costmap.New(-50, -50, 1, 100, 100, make([]float32, 100*100))))
	s.last = feedback.Last{Mode: mode, Settled: true, Healthy: true, Trajectory: &s.Trajectory}
	return s
}

// run gives poses along the x axis, at a position for each second since the first, or none.
func (s *stages) run(d time.Duration, speed float64, position func(t float64) float64) {
	for start := s.now; s.now < start+d; s.now += status.Period {
		if position != nil {
			m := msgs.Odometry{Header: msgs.Header{Stamp: msgs.TimeOf(s.now)}}
			m.Pose.Pose = msgs.Pose{Position: msgs.Point{X: position((s.now - start).Seconds()), Y: float64(s.now%7) * 1e-4}, Orientation: msgs.Quaternion{W: 1}}
			m.Twist.Twist.Linear.X = speed
			s.in.Handle(event.Event{Kind: event.Pose, At: s.now, Message: &m})
		}
		s.in.Update(s.now)
		s.cal.Update(s.in, &s.last)
		s.Update(s.in, s.cal, &s.last)
	}
}

func from(x, speed float64) func(float64) float64 {
	return func(t float64) float64 { return x + speed*t }
}

func TestTheGateTakesACorrectionAndRefusesAJump(t *testing.T) {
	for by, want := range map[float64]status.Fault{0.6: status.NoFault, 3: status.PoseJump} {
		s := newStages(status.Driving)
		s.run(time.Second, 2, from(0, 2))
		if s.run(200*time.Millisecond, 2, from(2+by, 2)); s.Fault != want {
			t.Errorf("a step of %g m: %v", by, s.Fault)
		}
	}
}

func TestALocaliserThatComesBackElsewhereIsDoubtedUnlessAPersonHadTheCar(t *testing.T) {
	for _, handled := range []bool{false, true} {
		s := newStages(status.Stopped)
		s.run(time.Second, 0, from(10, 0))
		s.last.Handled = handled
		s.run(2*time.Second, 0, nil)
		if s.run(time.Second, 0, from(0, 0)); s.Gate.Unresolved == handled || s.Located != handled {
			t.Errorf("handled %t: unresolved %t", handled, s.Gate.Unresolved)
		}
		s.in.Handle(event.Event{Kind: event.Resume})
		if s.run(status.Period, 0, from(0, 0)); !s.Located {
			t.Error("not located after the resume service")
		}
	}
}

func TestAPoseThatStaysBehindItsTwistIsFrozen(t *testing.T) {
	s := newStages(status.Driving)
	s.run(time.Second, 1, from(0, 1))
	if s.run(600*time.Millisecond, 1, from(1, 0.01)); s.Fault != status.PoseFrozen || s.Measured.X < 1.2 {
		t.Errorf("%v, with the car at %.2f m", s.Fault, s.Measured.X)
	}
}
