package pilot

import (
	"dmdmpc/internal/pilot/estimator"
	"dmdmpc/internal/pilot/memory"
)

// Remember overwrites m with what has been learned of the car, unless a network models it. It allocates nothing.
func (p *Pilot) Remember(m *memory.Memory) {
	if d, ok := p.estimator.Model.(*estimator.Physical); ok {
		d.Remember(m)
	}
}

func (p *Pilot) recall(m *memory.Memory) {
	if d, ok := p.estimator.Model.(*estimator.Physical); ok && m != nil {
		d.Recall(m)
	}
}
