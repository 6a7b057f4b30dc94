package planner

import (
	"math"
	"time"

	"dmdmpc/internal/base/num"
	"dmdmpc/internal/car/singletrack"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/pilot/estimate"
	"dmdmpc/internal/pilot/estimator/ekf"
	"dmdmpc/internal/pilot/history"
	"dmdmpc/internal/pilot/status"
	"dmdmpc/internal/plan/rollout"
	"dmdmpc/internal/world/line"
	"dmdmpc/internal/world/track"
	"dmdmpc/pkg/costmap"
)

// physics plans through a single-track model that it identifies while driving.
// The model carries a guide that follows the racing line, so the plan holds only
// offsets from that line and from its speeds. Rollouts then differ in ways that
// matter, and the sampler's noise hardly reaches the actuators.
type physics struct {
	*rollout.CarProblem
	settings  Settings
	planner   planner
	filter    *ekf.Filter
	envelope  envelope
	route     route
	clearance *costmap.Map
	calm      calm
	traffic   traffic

	checkpoints checkpoints
	learnedAt   time.Duration
	mostLateral float64 // of the last request
}

// NewPhysics returns the dynamics of a car that is known only by its size. It keeps the delay of commands up to date.
func NewPhysics(v Settings, t *track.Track, commands *history.Commands) (Dynamics, error) {
	planner, err := newPlanner(physicsConfig(v), v.TimeStep)
	if err != nil {
		return nil, err
	}
	s := surveyOf(t, line.Car(v.Vehicle), v.Clearance)
	reach, _ := discs(v.Vehicle)
	problem, err := rollout.NewCar(v.Planner, s.clearance, stations, reach)
	if err != nil {
		return nil, err
	}
	p := &physics{
		CarProblem: problem, settings: v, planner: planner, route: s.route, clearance: s.clearance,
		filter: ekf.New(v.Vehicle, v.SpeedLoop, v.ActuatorDelay, commands), envelope: envelope{Lateral: firstLateral, Braking: firstBraking},
	}
	if v.Discovers {
		p.filter.DoubtPoseArm()
	}
	p.traffic = newTraffic(&v, t, s)
	commands.Delay = num.Seconds(p.filter.Car.Delay)
	return p, nil
}

func (p *physics) Estimator() estimate.Estimator { return p.filter }
func (p *physics) Interrupt()                    {}

func (p *physics) Restart(now time.Duration) {
	p.planner.restart(now)
	p.calm = calm{}
}

func (p *physics) Tune(v Settings) error {
	if err := p.planner.tune(physicsConfig(v)); err != nil {
		return err
	}
	if v.ActuatorDelay != p.settings.ActuatorDelay {
		p.filter.SetDelay(v.ActuatorDelay)
	}
	p.settings = v
	return nil
}

func (p *physics) Step(f vehicle.Fix, u vehicle.Command, dt float64) vehicle.State {
	c := &p.filter.Car
	s := singletrack.State{State: f.State, Steer: c.SteeringOffset - c.SteeringGain*u.Steering, Push: c.Drive.Acceleration(u, f.VX)}
	c.Step(&s, u, dt)
	return s.State
}

func (p *physics) Learn(now time.Duration, measured vehicle.Fix, ours bool) {
	p.checkpoint()
	p.filter.Trust(now, ours && !p.traffic.shaken(now))
	if dt := measured.At - p.learnedAt; dt != 0 {
		p.learnedAt = measured.At
		p.envelope.observe(p.filter, p.settings.GripUse, p.settings.SlipAngle, num.Clamp(dt.Seconds(), 0, longestGap.Seconds()))
	}
}

// limits is the envelope, within the hard limits and what the brake can do.
func (p *physics) limits() line.Limits {
	const brakeShare = 1.2 // the planned braking eases off before a bend, so it may start harder
	const reserve = 0.8    // of a hard limit, so that the guide has some left to correct with
	v, c := &p.settings, &p.filter.Car
	lim := line.Limits{Lateral: min(p.envelope.Lateral, reserve*v.MaxAcceleration), TopSpeed: min(v.TargetSpeed, 0.99*v.MaxSpeed)}
	if p.mostLateral > 0 {
		lim.Lateral = min(lim.Lateral, p.mostLateral)
	}
	lim.Drive, lim.Braking = traction(c, p.envelope.Lateral, v.FrontBrake)
	lim.Drive = min(lim.Drive, reserve*v.MaxAcceleration)
	lim.Braking = min(lim.Braking*brakeShare, 0.9*p.envelope.Lateral, p.envelope.Braking, reserve*min(p.mostBrake(), v.MaxAcceleration))
	return lim
}

// mostBrake is the deceleration that the drive can give at a modest speed.
func (p *physics) mostBrake() float64 {
	const speed = 3 // m/s
	return max(-p.filter.Car.Drive.Acceleration(vehicle.Command{Throttle: p.settings.MinThrottle, FrontBrake: p.settings.FrontBrake}, speed), 0.2)
}

func (p *physics) Drive(now time.Duration, r Request) (vehicle.Command, Outcome) {
	s, _ := p.filter.Ahead(r.From.At)
	p.mostLateral = r.MostLateral
	lim := p.limits()
	// The stretch covers the rollouts, and the way to stop from their end.
	fastest := min(lim.TopSpeed, s.Speed()+lim.Drive*p.planner.duration())
	length := fastest*(p.planner.duration()+1) + fastest*fastest/lim.Braking
	if math.IsNaN(length) {
		return vehicle.Command{}, Outcome{} // with no usable sample, the pilot stops the car
	}
	count := int(min(length/p.route.spacing+20, stations))
	place := p.route.lay(p.Curves[:count], s.State, r.Direction)
	limitSpeeds(p.Speeds[:count], p.Curves[:count], p.route.spacing, lim)
	place = p.avoid(r, place, lim, count)
	p.prepare(s, lim, count)
	p.crowd(now, count)
	p.SetStart(s, place)

	var o Outcome
	p.planner.catchUp(now)
	if r.Samples > 0 {
		p.planner.controller.SetSamples(r.Samples)
		o.Stats = p.planner.controller.Update(p.CarProblem)
		o.OnTrack = p.OnTrack()
	}
	steer, push := p.Demand(p.traffic.confine(p.planner.at(0)))
	return p.urge(p.command(s, steer, push), s), o
}

// command turns the guide's demands into the chassis's units.
func (p *physics) command(s singletrack.State, steer, push float64) vehicle.Command {
	const missedShare = 0.7
	const mostMissed = 3 // m/s²; more is no error of the model, but a car that is held
	c := &p.filter.Car
	steer, push = p.calm.pass(s.Speed()/c.Wheelbase, steer, push-missedShare*num.Limit(s.Missed[0], mostMissed))
	u := c.Drive.Command(push, max(s.VX, 0), p.settings.FrontBrake)
	u.Steering, u.Throttle = (c.SteeringOffset-steer)/c.SteeringGain, max(u.Throttle, p.settings.MinThrottle)
	return u
}

func (p *physics) Path(dst []vehicle.State, _ vehicle.State) []vehicle.State {
	return p.Trace(dst, p.planner.at)
}

func (p *physics) Learned() status.Learned {
	c, missed, lim := &p.filter.Car, &p.filter.Missed, p.limits()
	front, rear := p.filter.Friction(0)
	return status.Learned{
		ModelError: math.Hypot(missed[0], missed[1]), Grip: c.Grip, Delay: num.Seconds(c.Delay),
		Physical: status.Physical{
			Known: true, SpeedLoop: c.Drive.SpeedLoop, Envelope: lim.Lateral, Braking: lim.Braking, FrontFriction: front, RearFriction: rear,
			FrictionDoubt:  min(front, rear) - min(p.filter.Friction(1)),
			FrontStiffness: c.Grip / c.Front.Compliance, RearStiffness: c.Grip / c.Rear.Compliance,
			SteeringGain: c.SteeringGain, SteeringOffset: c.SteeringOffset, SteeringLag: c.SteeringLag,
			DriveGain: c.Drive.Gain, BrakeGain: c.Drive.Brake,
		},
	}
}
