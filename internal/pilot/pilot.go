// Package pilot turns events and the time into chassis commands. It owns no
// clock or socket, so the node, the simulator and replay run the same code, and
// the same calls always give the same commands.
package pilot

import (
	"time"

	"dmdmpc/internal/base/params"
	"dmdmpc/internal/car/chassis"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/pilot/behaviour"
	"dmdmpc/internal/pilot/behaviour/planner"
	"dmdmpc/internal/pilot/calibration"
	"dmdmpc/internal/pilot/calibration/lidar"
	"dmdmpc/internal/pilot/calibration/localiser"
	"dmdmpc/internal/pilot/course"
	"dmdmpc/internal/pilot/estimator"
	"dmdmpc/internal/pilot/estimator/scanfit"
	"dmdmpc/internal/pilot/event"
	"dmdmpc/internal/pilot/feedback"
	"dmdmpc/internal/pilot/health"
	"dmdmpc/internal/pilot/history"
	"dmdmpc/internal/pilot/inputs"
	"dmdmpc/internal/pilot/limits"
	"dmdmpc/internal/pilot/obstacles"
	"dmdmpc/internal/pilot/status"
	"dmdmpc/msgs"
)

// Period is the time between ticks.
const Period = status.Period

// Driver is everything that can affect a pilot's commands.
type Driver interface {
	event.Handler
	Tick(now time.Duration) Snapshot
}

// Snapshot is the pilot's one way out: the result of a tick.
type Snapshot struct {
	Publish bool            // whether there is a command to send
	Command vehicle.Command // with listen_only, the one that would be sent
	Message msgs.Message    // Command as the chassis takes it, valid until the next tick
	Status  status.Status
}

// Pilot is the Driver that does the driving.
type Pilot struct {
	values params.Values // the stages read these as they are at each tick
	world  World
	course *course.Course

	inputs      *inputs.Inputs
	lidar       *lidar.Lidar
	localiser   *localiser.Source // nil unless pose_source is lidar
	calibration *calibration.Calibration
	estimator   *estimator.Estimator
	scanFit     *scanfit.Check
	obstacles   *obstacles.Obstacles
	health      *health.Health
	behaviour   *behaviour.Selector
	limits      *limits.Limits

	last feedback.Last
}

// New returns a pilot that waits for its first pose. Close releases it.
func New(v params.Values, w World) (*Pilot, error) {
	if err := v.Validate(); err != nil {
		return nil, err
	}
	c, err := course.New(w.Track, w.Rules, &v)
	if err != nil {
		return nil, err
	}
	p := &Pilot{values: v, world: w, course: c}
	car := chassis.New(&p.values)
	traits := car.Traits()
	networks := w.networks(&v, traits)
	plan, err := planner.New(planner.SettingsOf(&v), networks, c, w.Extensions...)
	if err != nil {
		return nil, err
	}
	p.inputs = inputs.New(&p.values, car, &p.last)
	p.scanFit = scanfit.New(&p.values, c.Track)
	p.lidar = lidar.New(&p.values, p.scanFit.Walls())
	if v.Localises() {
		p.localiser = localiser.NewSource(&p.values, c.Walls())
	}
	p.calibration = calibration.New(&p.values, traits)
	p.estimator = estimator.New(&p.values, estimator.NewModel(&p.values, traits, networks, &p.inputs.Commands.Commands), c.Map)
	p.obstacles = obstacles.New(&p.values, c)
	p.health = health.New(&p.values, traits, c.Map)
	p.behaviour = behaviour.New(&p.values, traits, c, plan, w.Memory != nil)
	p.limits = limits.New(&p.values, car)
	p.last = feedback.Last{Trajectory: &p.estimator.Trajectory, EmergencyAt: history.LongAgo}
	p.recall(w.Memory)
	return p, nil
}

// Tick decides the command for the time now. It allocates nothing.
func (p *Pilot) Tick(now time.Duration) Snapshot {
	situation := behaviour.Situation{In: p.inputs, Cal: p.calibration, Est: p.estimator, Obstacles: p.obstacles, Health: p.health}

	p.inputs.Update(now)
	p.calibrate()
	p.estimate()
	p.obstacles.Update(p.inputs, p.lidar, p.estimator, p.scanFit, &p.last)
	p.health.Update(p.inputs, p.lidar, p.calibration, p.estimator, p.scanFit, &p.last)
	p.behaviour.Update(situation)
	p.limits.Update(now, situation, p.behaviour)

	p.feedBack()
	return Snapshot{Publish: p.limits.Publish, Command: p.limits.Command, Message: p.limits.Message, Status: p.status()}
}

// calibrate takes the lidar first, since the node's own localiser makes the poses from its scans.
func (p *Pilot) calibrate() {
	p.lidar.Update(p.inputs, &p.last)
	if p.localiser != nil {
		p.localiser.Update(p.inputs, p.lidar, &p.last)
	}
	p.calibration.Update(p.inputs, &p.last)
}

// estimate fuses the poses, and holds the result against the scan.
func (p *Pilot) estimate() {
	p.scanFit.Offset.Apply(p.calibration.Poses)
	p.estimator.Update(p.inputs, p.calibration, &p.last)
	p.scanFit.Update(p.inputs.Now, p.lidar, p.estimator, &p.last)
}

// feedBack keeps what the earlier stages need on the next tick.
func (p *Pilot) feedBack() {
	b := p.behaviour
	p.last = feedback.Last{
		Masked: p.calibration.Mask.On, SeenSpeed: p.calibration.SeenSpeed, Odometry: p.calibration.Odometry(),
		Measured: p.estimator.Measured, Trajectory: &p.estimator.Trajectory, Located: p.estimator.Located, ScanFit: p.scanFit.Fit,
		Healthy: p.health.Healthy, Handled: p.health.Handling.Suspected,
		Mode: b.Mode, Activity: b.Activity, Settled: b.Settled, Planned: b.Drive.Planned, Direction: b.Direction,
		EmergencyAt: b.Drive.EmergencyAt, Faults: b.Faults | p.limits.Faults,
	}
	if p.limits.Publish {
		leaves := p.inputs.Now
		if b.Mode.Drives() {
			leaves += p.inputs.Timing.Latency
		}
		p.inputs.Commands.Send(leaves, p.limits.Command)
	}
}

// Handle takes an event. Only a Tune and a Load take effect before the next tick.
func (p *Pilot) Handle(e event.Event) error {
	switch {
	case e.Kind == event.Tune:
		return p.tune(e.Values, false)
	case e.Kind == event.Load:
		return p.load(e)
	case e.Kind.Wanted(&p.values):
		p.inputs.Handle(e)
	}
	return nil
}

func (p *Pilot) planner() planner.Planner { return p.behaviour.Drive.Planner }

// Close ends the pilot's threads.
func (p *Pilot) Close() { p.planner().Close() }
