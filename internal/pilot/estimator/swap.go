package estimator

import (
	"errors"
	"math"

	"dmdmpc/internal/base/num"
	"dmdmpc/internal/base/params"
	"dmdmpc/internal/pilot/estimator/adapt"
	"dmdmpc/pkg/nnmodel"
)

// Prepared returns the networks with what a Model's Swap would otherwise have to allocate.
func (n Networks) Prepared(v *params.Values) Networks {
	if v.Dynamics == "network" {
		n.uncorrected = adapt.New(n.Model, num.Seconds(v.TimeStep), 0)
	}
	return n
}

func (n *network) Swap(networks Networks) {
	n.Replace(networks.uncorrected)
	n.car.Revision++
}

// Swap gives the new network no share until it has earned one.
func (p *Physical) Swap(networks Networks) {
	p.trial = trial{network: networks.Hybrid, commands: p.trial.commands}
}

// CheckNetwork refuses a network that is evidently no model of a car, before a moving car is handed to it.
func CheckNetwork(m *nnmodel.Model) error {
	const steps, dt = 50, 0.02
	const fastest, quickestTurn, leastTurn, leastGain = 30, 20, 0.1, 0.1 // m/s, rad/s, rad, m/s
	after := func(steering, throttle float64) nnmodel.State {
		s := nnmodel.State{VX: 3}
		for range steps {
			s = m.Step(s, steering, throttle, dt)
		}
		return s
	}
	left, right, coasting, pushed := after(-0.5, 0.2), after(0.5, 0.2), after(0, 0), after(0, 0.5)
	for _, s := range []nnmodel.State{left, right, coasting, pushed} {
		if !(math.Hypot(s.VX, s.VY) < fastest && math.Abs(s.YawRate) < quickestTurn) {
			return errors.New("the network's prediction diverges within a second at 3 m/s; check its scaling")
		}
	}
	switch {
	case left.Yaw-right.Yaw < leastTurn:
		return errors.New("the network does not turn right for positive steering; its file's yaw rate must be positive to the right")
	case pushed.VX-coasting.VX < leastGain:
		return errors.New("the network does not speed up with the throttle")
	}
	return nil
}
