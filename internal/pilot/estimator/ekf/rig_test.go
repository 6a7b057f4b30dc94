package ekf

import (
	"math"
	"math/rand/v2"
	"time"

	"dmdmpc/internal/base/params"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/pilot/history"
	"dmdmpc/internal/sim/pacejka"
	"dmdmpc/internal/sim/physics"
)

var tenth = params.Vehicle{Length: 0.58, Width: 0.31, Wheelbase: 0.33, MaxSteering: 0.42}

// rig slaloms a Pacejka car, whose equations are not the filter's, and feeds the filter its noisy sensors.
type rig struct {
	*Filter
	car   pacejka.Governed
	truth physics.State
	clock time.Duration

	servo             func(steering float64) float64
	speed             func(seconds float64) float64
	latency, clockLag time.Duration                   // of the poses: from measuring to arriving, and of their clock
	edit              func(*vehicle.Observation) bool // false drops the pose
	wheels            bool

	sent     history.Commands
	readings history.Series[vehicle.Inertial]
	past     history.Series[vehicle.State]
	random   *rand.Rand
}

func newRig() *rig {
	r := &rig{
		clock: time.Second, random: rand.New(rand.NewPCG(1, 2)),
		servo: func(u float64) float64 { return u }, speed: func(t float64) float64 { return 2.6 + 0.8*math.Sin(0.9*t) },
		edit: func(*vehicle.Observation) bool { return true },
		car: pacejka.Governed{
			Body: pacejka.Body{
				Wheelbase: 0.33, FrontWeight: 0.47, Height: 0.2, Inertia: 0.8, ServoLag: 0.08, ServoRate: 5,
				Front: pacejka.NewTyre(7, 1.5, 0.9, 0.2), Rear: pacejka.NewTyre(10, 1.5, 1, 0.2),
			},
			Motor: pacejka.Motor{Drive: 7, Brake: 6}, Loop: pacejka.SpeedLoop{Scale: 1, Limit: 20, Ramp: 8, Lag: 0.12},
			Lock: 0.42, Left: 2, Right: 2,
		},
	}
	r.Filter = New(tenth, true, 0, &r.sent)
	return r
}

func (r *rig) run(span time.Duration) {
	const delay, tick, posePeriod = 30 * time.Millisecond, 20 * time.Millisecond, 25 * time.Millisecond
	noise := func(deviation float64) float64 { return deviation * r.random.NormFloat64() }
	for end := r.clock + span; r.clock < end; {
		if t := r.clock.Seconds(); r.clock%tick == 0 {
			r.Settle(r.clock)
			r.Trust(r.clock, true)
			r.sent.Sent.Add(r.clock, vehicle.Command{Steering: 0.65*math.Sin(1.7*t) + 0.35*math.Sin(4.3*t), Speed: r.speed(t)})
		}
		u := r.sent.Issued(r.clock - delay)
		u.Steering = r.servo(u.Steering)
		r.car.Advance(&r.truth, u)
		r.clock += physics.Step
		s := &r.truth
		r.past.Add(r.clock, s.State)
		var reading vehicle.Inertial
		reading.Turn.Z, reading.Force.X, reading.Force.Y, reading.HasForce = s.YawRate+noise(0.01), s.AX+noise(0.3), s.AY+noise(0.3), true
		r.readings.Add(r.clock, reading)
		if r.wheels && r.clock%tick == 0 {
			r.Wheels(r.clock, s.VX+noise(0.03))
		}
		if then, _ := r.past.Around(r.clock - r.latency); then.At%posePeriod == 0 && then.At > 0 {
			p := then.Value
			o := vehicle.Observation{Fix: vehicle.Fix{At: then.At - r.clockLag, State: vehicle.State{X: p.X + noise(0.01), Y: p.Y + noise(0.01), Yaw: p.Yaw + noise(0.005)}}}
			if r.edit(&o) {
				r.Correct(o, &r.readings)
			}
		}
	}
}

// positionError is that of the estimate for the present, in m.
func (r *rig) positionError() float64 {
	s := r.Predict(r.clock)
	return math.Hypot(s.X-r.truth.X, s.Y-r.truth.Y)
}

// worstError runs on, and returns the largest positionError.
func (r *rig) worstError(span time.Duration) (worst float64) {
	const step = 20 * time.Millisecond
	for range span / step {
		r.run(step)
		worst = max(worst, r.positionError())
	}
	return worst
}
