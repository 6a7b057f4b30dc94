package racecar_test

import (
	"maps"
	"slices"
	"testing"
	"time"

	"dmdmpc/config"
	"dmdmpc/internal/base/must"
	"dmdmpc/internal/car/chassis"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/pilot"
	"dmdmpc/internal/pilot/event"
	"dmdmpc/internal/sim"
	"dmdmpc/internal/sim/simcar"
	"dmdmpc/msgs"
	"dmdmpc/pkg/racecar"
	"dmdmpc/pkg/racecar/extension"
)

// underWay is the number of ticks after which either car follows its plans.
const underWay = 250

type settings = map[string]string

// cars has a profile for each kind of planner.
var cars = map[string]settings{
	"roboracer_race": {"costmap": "builtin:indoor", "samples": "70", "threads": "2"},
	"paper_sim":      {"costmap": "builtin:oval", "samples": "70", "horizon": "40", "target_speed": "5", "threads": "2"},
}

// rig joins a pilot to the simulated car.
type rig struct {
	*racecar.Pilot
	car         *simcar.Car
	chassis     chassis.Chassis
	message     msgs.Message
	maxSteering float64
	now         time.Duration
	state       racecar.State
	errs        []error
}

type deaf struct{}

func (deaf) Handle(event.Event) error { return nil }

func newRig(tb testing.TB, profile string, more settings, extensions ...extension.Extension) *rig {
	tb.Helper()
	all := settings{}
	maps.Copy(all, cars[profile])
	maps.Copy(all, more)
	p := must.Get(racecar.New(racecar.Config{Profile: profile, Settings: all, Extensions: extensions}))
	tb.Cleanup(func() { must.Do(p.Close()) })
	all["car.lidar"] = "false"
	v, _, err := config.Load(profile, all)
	must.Do(err)
	r := &rig{Pilot: p, chassis: chassis.New(&v), maxSteering: v.MaxSteering, now: time.Second}
	r.car, r.message = simcar.New(v, must.Get(sim.Start("", must.Get(pilot.Load(v)).Track)), r.now), r.chassis.NewMessage()
	return r
}

// sense moves the car on to the next tick.
func (r *rig) sense() racecar.Input {
	r.now += racecar.Period
	r.car.Advance(r.now, deaf{})
	r.state = racecar.State(r.car.State())
	return racecar.Input{State: &r.state}
}

func (r *rig) obey(c racecar.Command, err error) racecar.Command {
	if err != nil {
		r.errs = append(r.errs, err)
	}
	u := vehicle.Command{Steering: c.Steering, Speed: c.Speed, Throttle: c.Throttle, FrontBrake: c.FrontBrake}
	if r.chassis.Traits().TakesSpeed {
		u.Steering /= -r.maxSteering
	}
	if c.Active {
		r.chassis.Encode(r.message, r.now, u)
		r.car.Command(r.message)
	}
	return c
}

func (r *rig) step() racecar.Command {
	in := r.sense()
	return r.obey(r.Step(r.now, in))
}

func (r *rig) drive(ticks int) (commands []racecar.Command) {
	for range ticks {
		c := r.step()
		c.Faults = slices.Clone(c.Faults)
		commands = append(commands, c)
	}
	return commands
}

func hooks(h extension.Hooks) extension.Extension {
	return extension.Extension{Name: "mine", New: func(extension.Parameters) extension.Hooks { return h }}
}

// speedLimit is the manual's example.
var speedLimit = extension.Extension{
	Name: "slow", Parameters: []extension.Parameter{{Name: "limit", Default: 3, Max: 50}},
	New: func(p extension.Parameters) extension.Hooks {
		setting := p["limit"]
		return extension.Hooks{Cost: func(b *extension.Block, cost []float32) {
			limit := float32(*setting)
			for i, vx := range b.VX {
				if vx > limit {
					cost[i] += 50 * (vx - limit)
				}
			}
		}}
	},
}
