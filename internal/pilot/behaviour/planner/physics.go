package planner

import (
	"math"
	"time"

	"dmdmpc/internal/base/num"
	"dmdmpc/internal/car/hybrid"
	"dmdmpc/internal/car/singletrack"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/pilot/course"
	"dmdmpc/internal/pilot/estimator"
	"dmdmpc/internal/pilot/status"
	"dmdmpc/internal/plan/kernel"
	"dmdmpc/internal/plan/rollout"
	"dmdmpc/internal/world/line"
	"dmdmpc/internal/world/obstacle"
	"dmdmpc/pkg/costmap"
)

// physics plans through a single-track model. The model carries a path-tracking
// controller that follows the racing line, so the plan holds only offsets from that
// line and from its speeds. Rollouts then differ in ways that matter, and the
// sampler's noise hardly reaches the actuators.
type physics struct {
	*rollout.CarProblem
	settings  Settings
	optimiser optimiser
	route     route
	clearance *costmap.Map
	lowPass   lowPass
	traffic   traffic
	margins   margins
	hybrid    bool           // whether the rollouts take a share of a network
	car       *estimator.Car // of the present plan
}

func newPhysics(v Settings, n *hybrid.Network, c *course.Course) (Planner, error) {
	o, err := newOptimiser(physicsConfig(v), v)
	if err != nil {
		return nil, err
	}
	reach, _ := discs(v.Vehicle)
	problem, err := rollout.NewCar(v.Planner, c.Drivable, stations, reach)
	if err != nil {
		return nil, err
	}
	if n != nil {
		problem.AddNetwork(n)
	}
	return &physics{
		CarProblem: problem, settings: v, optimiser: o, route: newRoute(c), clearance: c.Drivable, hybrid: n != nil,
		traffic: newTraffic(&v, c), margins: newMargins(c.Road(1), v.Length),
	}, nil
}

func (p *physics) Rollouts(f *rollout.Fan) { p.Spread(f, p.optimiser.controller) }
func (p *physics) Line() *line.Line        { return p.route.line(1) }

func (p *physics) Restart(now time.Duration) {
	p.optimiser.restart(now)
	p.lowPass = lowPass{}
}

func (p *physics) Tune(v Settings) error {
	if err := p.optimiser.tune(physicsConfig(v)); err != nil {
		return err
	}
	p.settings = v
	return nil
}

func (p *physics) Plan(state *estimator.State, car *estimator.Car, limits Limits, obstacles *obstacle.Field) (vehicle.Command, Outcome) {
	p.car, p.traffic.field = car, obstacles
	v, s, lim := &p.settings, state.State, limits.Limits
	if p.hybrid {
		pedals := kernel.Pedals{MinThrottle: v.MinThrottle, MaxThrottle: v.MaxThrottle, FrontBrake: v.FrontBrake}
		p.SetShare(car.NetworkShare, car.Physical, pedals, v.TimeStep, s.Roll)
	}
	// The stretch covers the rollouts, and the way to stop from their end.
	fastest := min(lim.TopSpeed, s.Speed()+lim.Drive*p.optimiser.duration())
	length := fastest*(p.optimiser.duration()+1) + fastest*fastest/lim.Braking
	if math.IsNaN(length) {
		return vehicle.Command{}, Outcome{} // with no usable sample, the pilot stops the car
	}
	count := int(min(length/p.route.spacing+20, stations))
	place := p.route.lay(p.Curves[:count], s.State, limits.Direction)
	const preview = 0.3 // s ahead, at which the speed controller reads its limit
	near := min(int(preview*max(s.VX, 0)/p.route.spacing), count-1)
	p.margins.use(p.route.course.Road(limits.Direction), lim.Lateral, p.hardBraking(lim))
	cause := p.limitSpeeds(count, limits, near)
	onLine := float64(p.Speeds[near])
	offset := place.Offset
	place = p.avoid(state.Fix(), place, limits, count)
	amongObstacles := float64(p.Speeds[near])
	if slowWhenWide(p.Speeds[:count], float64(p.Curves[0]), p.route.spacing, p.roomOutside(limits.Direction, 3*near), s.State, place, v, lim.Lateral) {
		cause = status.LimitMargin
	}
	p.prepare(s, p.localLimits(limits, near, count), count)
	p.placeObstacles(count)
	p.SetStart(s, place)

	o := Outcome{Way: p.traffic.way, Emergency: p.traffic.urgency > 0, Race: p.race(cause, onLine, amongObstacles, &s)}
	p.optimiser.catchUp(limits.Now)
	if limits.Samples > 0 {
		o.Stats = p.optimiser.update(p.CarProblem, limits.Samples)
		o.OnTrack = p.OnTrack()
	}
	steer, push := p.Demand(p.traffic.confine(p.optimiser.at(0)))
	u := p.emergencyBrake(p.command(s, steer, push), s)
	p.learnMargins(s, offset, limits, amongObstacles < onLine-0.05, u.Steering)
	o.Slippery = p.margins.slippery()
	return u, o
}

// command turns the path-tracking controller's demands into the chassis's units.
func (p *physics) command(s singletrack.State, steer, push float64) vehicle.Command {
	const disturbanceShare = 0.7
	const mostDisturbance = 3 // m/s²; more is no error of the model, but a car that is held
	c := p.car.Physical
	steer, push = p.lowPass.pass(s.Speed()/c.Wheelbase, steer, push-disturbanceShare*num.Limit(s.Disturbance[0], mostDisturbance))
	u := c.Drive.Command(push, max(s.VX, 0), p.settings.FrontBrake)
	u.Steering, u.Throttle = c.SteeringFor(steer), max(u.Throttle, p.settings.MinThrottle)
	return u
}

func (p *physics) Path(dst []vehicle.State, _ vehicle.State) []vehicle.State {
	return p.Trace(dst, p.optimiser.at)
}
