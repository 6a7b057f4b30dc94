package guard

import (
	"slices"
	"time"

	"dmdmpc/internal/pilot/history"
	"dmdmpc/internal/pilot/status"
	"dmdmpc/msgs"
)

const (
	// A refusal that has not been repeated for this long may be a dead sender's. The chassis forgets it then.
	refusalLifetime = 2 * time.Second
	// A runstop that repeats at 1 Hz has spoken within this time.
	unheardPatience = 1200 * time.Millisecond
)

// Permit is what the runstops and the chassis allow.
type Permit struct {
	named    [16]refusal
	overflow refusal // for the senders that found no room, whom only a go-ahead can release
	chassis  refusal

	unheard      int64
	unheardAt    time.Duration // when their number last rose
	overriddenAt time.Duration // when the chassis last obeyed another sender
}

// A refusal holds until it is withdrawn.
type refusal struct {
	fault  status.Fault // NoFault if there is no refusal
	sender string
	at     time.Duration // when it was last heard, whatever its stamp
}

func (r *refusal) holds() bool { return r.fault != status.NoFault }

// Runstop takes one sender's permission or refusal.
func (p *Permit) Runstop(now time.Duration, m *msgs.Runstop) {
	for i := range p.named {
		if p.named[i].sender == m.Sender {
			p.named[i].fault = status.NoFault
		}
	}
	if m.MotionEnabled {
		return
	}
	slot := &p.overflow
	if free := slices.IndexFunc(p.named[:], func(r refusal) bool { return !r.holds() }); free >= 0 {
		slot = &p.named[free]
	}
	*slot = refusal{status.Runstop, m.Sender, now}
}

// Unheard takes the number of runstop publishers that have yet to speak.
func (p *Permit) Unheard(now time.Duration, count int64) {
	if count > p.unheard {
		p.unheardAt = now
	}
	p.unheard = count
}

// Flags takes the chassis's word on whether it will give throttle.
func (p *Permit) Flags(now time.Duration, m *msgs.ChassisState) {
	p.chassis = refusal{at: now}
	switch {
	case !m.AutonomousEnabled:
		p.chassis.fault = status.ChassisManual
	case !m.ThrottleRelayEnabled:
		p.chassis.fault = status.ChassisRunstop
	case !m.RunstopMotionEnabled:
		p.chassis.fault = status.ChassisDisabled
	}
}

// Override notes that the chassis is obeying someone else, such as a person with the radio.
func (p *Permit) Override(now time.Duration) { p.overriddenAt = now }

// Overridden reports whether it still is.
func (p *Permit) Overridden(now time.Duration) bool {
	return now-p.overriddenAt < history.CommandLifetime
}

// Manual reports whether a person has taken the car over at the chassis.
func (p *Permit) Manual() bool { return p.chassis.fault == status.ChassisManual }

// Refusal returns the fault that a live sender asks for, and one that holds although its sender has fallen silent.
func (p *Permit) Refusal(now time.Duration) (live, stale status.Fault) {
	consider := func(r *refusal) {
		if r.holds() && now-r.at < refusalLifetime {
			live = r.fault
		} else if r.holds() {
			stale = r.fault
		}
	}
	consider(&p.chassis) // first, since a runstop explains the chassis's refusal
	consider(&p.overflow)
	for i := range p.named {
		consider(&p.named[i])
	}
	return live, stale
}

// Listening reports whether a runstop may be about to refuse.
func (p *Permit) Listening(now time.Duration) bool {
	return p.unheard > 0 && now-p.unheardAt < unheardPatience
}

// dropRefusals is for a go-ahead while no live sender refuses.
func (p *Permit) dropRefusals() {
	p.named, p.overflow, p.chassis = [len(p.named)]refusal{}, refusal{}, refusal{}
}
