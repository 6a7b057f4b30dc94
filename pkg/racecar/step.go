package racecar

import (
	"time"

	"dmdmpc/internal/pilot/event"
	"dmdmpc/internal/plan/rollout"
	"dmdmpc/msgs"
)

// Command is the result of a step, in the units of the chassis's own message.
type Command struct {
	// Active is false where the node would publish nothing. The numbers are then zero.
	Active bool
	// Steering is in rad to the left with chassis: ackermann. An AutoRally's runs from -1, fully left, to 1.
	Steering float64
	// Speed is in m/s, with chassis: ackermann.
	Speed float64
	// Throttle runs from -1 to 1, and FrontBrake from 0 to 1, for an AutoRally.
	Throttle, FrontBrake float64
	// Mode is "waiting", "driving", "stopping" or "stopped".
	Mode string
	// Faults names what keeps the car from driving. It is valid until the next step.
	Faults []string
}

// Step takes one tick at the time now, on any clock. Call it once each [Period]. It allocates nothing.
//
// The error is ErrClosed, or says how an extension has just failed. Go on stepping and sending, to stop the car.
func (p *Pilot) Step(now time.Duration, in Input) (Command, error) {
	if p.driver == nil {
		return Command{}, ErrClosed
	}
	now = p.clock.read(now)
	p.messages.send(p.driver, now, in)
	var began time.Time
	if p.realTime {
		began = time.Now()
	}
	out := p.driver.Tick(now)
	if p.realTime {
		event.Tell(p.driver, event.Took, now, time.Since(began))
	}

	p.faults = p.faults[:0]
	for rest := out.Status.Faults; rest != 0; rest &^= rest.First().Set() { // All would allocate here
		p.faults = append(p.faults, rest.First().String())
	}
	c := Command{Active: out.Publish, Mode: out.Status.Mode.String(), Faults: p.faults}
	if m, ok := out.Message.(*msgs.AckermannDriveStamped); ok && out.Publish {
		c.Steering, c.Speed = float64(m.Drive.SteeringAngle), float64(m.Drive.Speed)
	} else if out.Publish {
		c.Steering, c.Throttle, c.FrontBrake = out.Command.Steering, out.Command.Throttle, out.Command.FrontBrake
	}
	return c, p.pilot.ExtensionError()
}

// Update describes one update of the optimiser. docs/extending.md says what the two controls are.
type Update struct {
	// Costs and Weights have an element for each sample. The weights sum to 1.
	Costs, Weights []float32
	// EffectiveSamples is 1/Σw².
	EffectiveSamples float64
	// Mean has two values for each step of the plan, and Covariance four.
	Mean, Covariance []float64
	// Terms splits the cost of Mean by name.
	Terms map[string]float64
}

// LastUpdate describes the last step's update of the plan, if it made one. It changes no command.
func (p *Pilot) LastUpdate() (_ Update, ok bool) {
	var u rollout.Update
	if p.driver == nil || !p.pilot.Inspect(&u) {
		return Update{}, false
	}
	terms := map[string]float64{}
	for _, term := range u.Terms {
		terms[term.Name] = term.Cost
	}
	return Update{u.Costs, u.Weights, u.EffectiveSamples, u.Mean, u.Covariance, terms}, true
}
