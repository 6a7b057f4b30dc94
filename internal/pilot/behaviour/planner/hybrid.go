package planner

import (
	"time"

	"dmdmpc/internal/car/hybrid"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/pilot/history"
	"dmdmpc/internal/pilot/status"
	"dmdmpc/internal/plan/kernel"
	"dmdmpc/internal/world/track"
)

// aided is physics whose rollouts take as much of a network as it has earned.
// The estimate, the guide and the envelope owe nothing to the network.
type aided struct {
	*physics
	trial trial
}

// NewHybrid returns physics with a network. It is plain physics if that takes a throttle where the chassis takes a speed.
func NewHybrid(v Settings, n *hybrid.Network, t *track.Track, commands *history.Commands) (Dynamics, error) {
	d, err := NewPhysics(v, t, commands)
	if err != nil || v.SpeedLoop && !n.Residual {
		return d, err
	}
	a := &aided{d.(*physics), trial{network: n, commands: commands}}
	if a.AddNetwork(n); !v.HandOver || n.Residual {
		return a, nil
	}
	delay := commands.Delay
	network, err := NewNetwork(forNetwork(v), n.Model, t, commands)
	if commands.Delay = delay; err != nil {
		a.Close()
		return nil, err
	}
	return &relay{aided: a, network: network, fine: make([]vehicle.State, 0, forNetwork(v).Horizon+1)}, nil
}

func (a *aided) Learn(now time.Duration, measured vehicle.Fix, ours bool) {
	a.physics.Learn(now, measured, ours)
	a.trial.observe(&a.filter.Car, a.filter.State, measured.At, ours && a.filter.Learning())
}

func (a *aided) Drive(now time.Duration, r Request) (vehicle.Command, Outcome) {
	v := &a.settings
	pedals := kernel.Pedals{MinThrottle: v.MinThrottle, MaxThrottle: v.MaxThrottle, FrontBrake: v.FrontBrake}
	a.SetShare(a.trial.share, &a.filter.Car, pedals, v.TimeStep, r.From.Roll)
	return a.physics.Drive(now, r)
}

func (a *aided) Learned() status.Learned {
	l := a.physics.Learned()
	l.NetworkShare = a.trial.share
	return l
}
