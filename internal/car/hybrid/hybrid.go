// Package hybrid joins a network to the single-track model: either a small one
// for what that model misses, or an ordinary one that stands in for it.
package hybrid

import (
	"dmdmpc/internal/car/singletrack"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/pkg/nnmodel"
)

// Inputs counts those that a network fades by: all but the roll.
const Inputs = 5

// Span is the range of one input over which a network has seen data.
type Span struct{ Low, High float64 }

// Fading is the share of a network that is lost for each unit that the input lies outside the span.
func (s Span) Fading() float64 {
	const reach, least = 0.2, 1e-3 // of the span
	return 1 / max(reach*(s.High-s.Low), least)
}

// Network is immutable.
type Network struct {
	Model *nnmodel.Model
	// Residual says that the last two inputs are the wheels' angle and the drive's push, not
	// commands, and that the outputs are added to the single track's rates.
	Residual bool
	Seen     [Inputs]Span
}

// Ordinary takes a network that models the whole car. Its file does not say what it
// has seen, so it is given what a car that races forward can do.
func Ordinary(m *nnmodel.Model) *Network {
	return &Network{Model: m, Seen: [Inputs]Span{{3, 13}, {-6, 6}, {-5, 5}, {-1, 1}, {-1, 1}}}
}

// familiarity is 1 where the network has seen data, and fades to 0 away from there.
func (n *Network) familiarity(inputs [Inputs]float64) float64 {
	share := 1.0
	for i, x := range inputs {
		s := n.Seen[i]
		share -= s.Fading() * max(s.Low-x, x-s.High, 0)
	}
	return max(share, 0)
}

// Step is c.Step with that share of the network. The network leaves the step's travel alone.
func (n *Network) Step(c *singletrack.Car, s *singletrack.State, u vehicle.Command, dt, share float64) {
	was := s.State
	c.Step(s, u, dt)
	steering, throttle := u.Steering, u.Throttle
	if n.Residual {
		steering, throttle = s.Steer, s.Push
	}
	share *= n.familiarity([...]float64{was.VX, was.VY, was.YawRate, steering, throttle})
	rate, from := n.Model.Derivative(nnmodel.State(was), steering, throttle), s.State
	if !n.Residual {
		from = was
		rate.VX -= c.Drive.FrontBrake * u.FrontBrake // for which it has no input
	}
	s.Roll += dt * rate.Roll
	s.VX += share * (from.VX + dt*rate.VX - s.VX)
	s.VY += share * (from.VY + dt*rate.VY - s.VY)
	s.YawRate += share * (from.YawRate + dt*rate.YawRate - s.YawRate)
}
