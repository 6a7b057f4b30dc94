package dynamics

import (
	"time"

	"dmdmpc/internal/car/hybrid"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/pilot/history"
	"dmdmpc/internal/pilot/status"
	"dmdmpc/internal/plan/kernel"
)

// aided is physics whose rollouts take as much of a network as it has earned.
// The estimate, the guide and the envelope owe nothing to the network.
type aided struct {
	*physics
	trial trial
}

// WithNetwork makes a hybrid of physics. It returns d itself if there is no
// network, or if that takes a throttle and the chassis a speed.
func WithNetwork(d Dynamics, n *hybrid.Network, commands *history.Commands) Dynamics {
	p, ok := d.(*physics)
	if !ok || n == nil || p.settings.SpeedLoop && !n.Residual {
		return d
	}
	p.AddNetwork(n)
	return &aided{p, trial{network: n, commands: commands}}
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
