package estimator

import (
	"math"
	"time"

	"dmdmpc/internal/base/num"
	"dmdmpc/internal/base/params"
	"dmdmpc/internal/car/chassis"
	"dmdmpc/internal/car/hybrid"
	"dmdmpc/internal/car/singletrack"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/pilot/estimator/ekf"
	"dmdmpc/internal/pilot/history"
	"dmdmpc/internal/pilot/memory"
	"dmdmpc/internal/pilot/status"
	"dmdmpc/internal/world/line"
)

// Physical is a single-track model, which a Kalman filter identifies together with the state.
type Physical struct {
	*ekf.Filter
	v           *params.Values
	envelope    envelope
	trial       trial // of the network, under dynamics: hybrid
	checkpoints checkpoints
	car         Car

	declaredDelay float64 // actuator_delay, to notice that it was changed
	learnedAt     time.Duration
}

// NewPhysical returns the model of a car that is known only by its size. The network may be nil.
func NewPhysical(v *params.Values, drive chassis.Traits, n *hybrid.Network, commands *history.Commands) *Physical {
	p := &Physical{
		Filter: ekf.New(v.Vehicle, drive.TakesSpeed, v.ActuatorDelay, commands), v: v, declaredDelay: v.ActuatorDelay,
		envelope: envelope{Lateral: firstLateral, Braking: firstBraking}, trial: trial{network: n, commands: commands},
	}
	if !drive.TrustsSensors {
		p.DoubtPoseArm()
	}
	commands.Delay = num.Seconds(p.Filter.Car.Delay)
	return p
}

// Step returns the state dt seconds after f, under the command u.
func (p *Physical) Step(f vehicle.Fix, u vehicle.Command, dt float64) vehicle.State {
	c := &p.Filter.Car
	s := singletrack.State{State: f.State, Steer: c.WheelAngle(u.Steering), Push: c.Drive.Acceleration(u, f.VX)}
	c.Step(&s, u, dt)
	return s.State
}

// Learn is called once a tick with the last good pose.
func (p *Physical) Learn(now time.Duration, measured vehicle.Fix, motion Motion) {
	if p.v.ActuatorDelay != p.declaredDelay {
		p.declaredDelay = p.v.ActuatorDelay
		p.SetDelay(p.declaredDelay)
	}
	if motion == Disowned {
		p.rollBack()
	}
	p.checkpoint()
	p.Trust(now, motion == Commanded)
	if dt := measured.At - p.learnedAt; dt != 0 {
		p.learnedAt = measured.At
		p.envelope.observe(p.Filter, p.v.GripUse, p.v.SlipAngle, num.Clamp(dt.Seconds(), 0, history.LongestGap.Seconds()))
	}
	if p.trial.network != nil {
		p.trial.observe(&p.Filter.Car, p.State, measured.At, motion == Commanded && p.Learning())
	}
}

// Car returns what is known of the car now.
func (p *Physical) Car() *Car {
	const modestSpeed = 3 // m/s
	c := &p.Filter.Car
	p.car = Car{
		Physical: c, Delay: num.Seconds(c.Delay), SureGrip: p.envelope.friction, NetworkShare: p.trial.share,
		MostBrake: max(-c.Drive.Acceleration(vehicle.Command{Throttle: p.v.MinThrottle, FrontBrake: p.v.FrontBrake}, modestSpeed), 0.2),
	}
	p.car.FrontFriction, p.car.RearFriction = p.Friction(0)
	p.car.FrontBrake, p.car.RearBrake = c.Drive.FrontBrake, c.Drive.Brake
	p.car.Limits = p.limits(p.car.MostBrake)
	return &p.car
}

// limits are the accelerations that the car has shown, within the hard limits and what the brake can do.
func (p *Physical) limits(mostBrake float64) line.Limits {
	const brakeShare = 1.2 // the planned braking eases off before a bend, so it may start harder
	const reserve = 0.8    // of a hard limit, so that the path-tracking controller has some left to correct with
	v, e := p.v, &p.envelope
	lim := line.Limits{Lateral: min(e.Lateral, reserve*v.MaxAcceleration), TopSpeed: min(v.TargetSpeed, 0.99*v.MaxSpeed)}
	lim.Drive, lim.Braking = Traction(&p.Filter.Car, e.Lateral, v.FrontBrake)
	lim.Drive = min(lim.Drive, reserve*v.MaxAcceleration)
	lim.Braking = min(lim.Braking*brakeShare, 0.9*e.Lateral, e.Braking, reserve*min(mostBrake, v.MaxAcceleration))
	return lim
}

// Learned reports on the model.
func (p *Physical) Learned() status.Learned {
	car, disturbance := p.Car(), &p.Disturbance
	c := car.Physical
	return status.Learned{
		ModelError: math.Hypot(disturbance[0], disturbance[1]), Grip: c.Grip, Delay: car.Delay,
		Physical: status.Physical{
			Known: true, SpeedLoop: c.Drive.SpeedLoop, Envelope: car.Limits.Lateral, Braking: car.Limits.Braking,
			FrontFriction: car.FrontFriction, RearFriction: car.RearFriction,
			FrictionDoubt:  min(car.FrontFriction, car.RearFriction) - min(p.Friction(1)),
			FrontStiffness: c.Grip / c.Front.Compliance, RearStiffness: c.Grip / c.Rear.Compliance,
			SteeringGain: c.Lock(), SteeringOffset: c.SteeringOffset, SteeringLag: c.SteeringLag,
			DriveGain: c.Drive.Gain, BrakeGain: c.Drive.Brake, NetworkShare: car.NetworkShare,
		},
	}
}

// AssumeBraking takes the deceleration, in m/s², that a stop at full braking has shown. If that is
// less than an unknown car is asked for, as with an ESC that only coasts, it becomes the limit.
func (p *Physical) AssumeBraking(deceleration float64) {
	if deceleration < firstBraking {
		p.envelope.Braking = max(deceleration, leastBraking)
		p.Assume("most_brake", deceleration, deceleration/2)
	}
}

// Driven returns the time spent learning, in s, earlier drives included.
func (p *Physical) Driven() float64 { return p.envelope.driven }

// Network returns the one that aids the model, or nil.
func (p *Physical) Network() *hybrid.Network { return p.trial.network }

// Remember overwrites what m says has been learned, and allocates nothing.
func (p *Physical) Remember(m *memory.Memory) {
	m.Driven, m.Envelope = p.envelope.driven, memory.Envelope{Lateral: p.envelope.Lateral, Braking: p.envelope.Braking}
	m.Estimates = p.Estimates(m.Estimates[:0])
}

// Recall starts from m. It precedes the first tick.
func (p *Physical) Recall(m *memory.Memory) {
	const trust = 0.9 // of the limits; the rest is shown again on today's floor
	p.Filter.Recall(m.Estimates)
	e := &p.envelope
	e.driven, e.Lateral, e.Braking = m.Driven, max(e.Lateral, trust*m.Envelope.Lateral), max(e.Braking, trust*m.Envelope.Braking)
	e.observe(p.Filter, p.v.GripUse, p.v.SlipAngle, 0) // today's profile may allow less
}
