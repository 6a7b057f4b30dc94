package planner

import "dmdmpc/internal/pilot/memory"

// A Rememberer is a Dynamics whose learning can outlast a drive.
type Rememberer interface {
	// Remember overwrites what m says has been learned, and allocates nothing.
	Remember(m *memory.Memory)
	// Recall starts from m. It precedes the first tick.
	Recall(m *memory.Memory)
}

func (p *physics) Remember(m *memory.Memory) {
	m.Driven, m.Envelope = p.envelope.driven, memory.Envelope{Lateral: p.envelope.Lateral, Braking: p.envelope.Braking}
	m.Estimates = p.filter.Estimates(m.Estimates[:0])
}

func (p *physics) Recall(m *memory.Memory) {
	const trust = 0.9 // of the envelope; the rest is earned again on today's floor
	p.filter.Recall(m.Estimates)
	e := &p.envelope
	e.driven, e.Lateral, e.Braking = m.Driven, max(e.Lateral, trust*m.Envelope.Lateral), max(e.Braking, trust*m.Envelope.Braking)
	e.observe(p.filter, p.settings.GripUse, p.settings.SlipAngle, 0) // today's profile may allow less
}
