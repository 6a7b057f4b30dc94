package inputs

import (
	"slices"
	"time"

	"dmdmpc/internal/pilot/status"
	"dmdmpc/msgs"
)

// Permit is what the runstops, the chassis and the other nodes allow.
type Permit struct {
	// Commanders is the number of other nodes that command on the pilot's topic.
	Commanders int64
	// RealMuxes is the number of real cars that a pilot which is meant for a simulator can see.
	RealMuxes int64

	// The chassis's comes first, then one for all runstops that found no room, which only the resume service can release.
	refusals  [namedRefusals + 16]refusal
	unheard   int64
	unheardAt time.Duration // when their number last rose
}

const (
	chassisRefusal = iota
	overflowRefusal
	namedRefusals
)

// A refusal holds until it is withdrawn.
type refusal struct {
	fault  status.Fault // NoFault if there is no refusal
	sender string
	at     time.Duration // when it was last heard, whatever its stamp
}

// stale reports whether the sender may be dead. The chassis forgets a runstop after this long.
func (r *refusal) stale(now time.Duration) bool { return now-r.at >= 2*time.Second }

func (p *Permit) runstop(now time.Duration, m *msgs.Runstop) {
	named := p.refusals[namedRefusals:]
	for i := range named {
		if named[i].sender == m.Sender {
			named[i].fault = status.NoFault
		}
	}
	if m.MotionEnabled {
		return
	}
	slot := &p.refusals[overflowRefusal]
	if free := slices.IndexFunc(named, func(r refusal) bool { return r.fault == status.NoFault }); free >= 0 {
		slot = &named[free]
	}
	*slot = refusal{status.Runstop, m.Sender, now}
}

// unheardRunstops takes the number of runstop publishers that have yet to publish.
func (p *Permit) unheardRunstops(now time.Duration, count int64) {
	if count > p.unheard {
		p.unheardAt = now
	}
	p.unheard = count
}

// flags takes the chassis's report of whether it will give throttle.
func (p *Permit) flags(now time.Duration, m *msgs.ChassisState) {
	r := refusal{at: now}
	switch {
	case !m.AutonomousEnabled:
		r.fault = status.ChassisManual
	case !m.ThrottleRelayEnabled:
		r.fault = status.ChassisRunstop
	case !m.RunstopMotionEnabled:
		r.fault = status.ChassisDisabled
	}
	p.refusals[chassisRefusal] = r
}

func (p *Permit) relayOpen() bool { return p.refusals[chassisRefusal].fault == status.ChassisRunstop }

// Refusals returns the faults that live senders ask for, and those that hold although their senders have fallen silent.
func (p *Permit) Refusals(now time.Duration) (live, stale status.Faults) {
	for i := range p.refusals {
		r := &p.refusals[i]
		live, stale = live|r.fault.When(!r.stale(now)), stale|r.fault.When(r.stale(now))
	}
	if (live | stale).Has(status.Runstop) { // which explains that the chassis is disabled
		live &^= status.ChassisDisabled.Set()
	}
	return live, stale
}

// Listening reports whether a runstop may be about to refuse.
func (p *Permit) Listening(now time.Duration) bool {
	const patience = 1200 * time.Millisecond // a runstop that repeats at 1 Hz has published by then
	return p.unheard > 0 && now-p.unheardAt < patience
}

func (p *Permit) dropStale(now time.Duration) {
	for i := range p.refusals {
		if p.refusals[i].stale(now) {
			p.refusals[i] = refusal{}
		}
	}
}
