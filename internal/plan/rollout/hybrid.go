package rollout

import "dmdmpc/internal/car/hybrid"

// AddNetwork gives the rollouts a network, whose share is 0 until SetShare.
func (p *CarProblem) AddNetwork(n *hybrid.Network) {
	p.SetNetwork(p.kernel, n)
	for i := range p.rollers {
		p.rollers[i] = p.NewRoller()
	}
}
