package player

import (
	"slices"

	"dmdmpc/internal/pilot/status"
)

// A condition is the pilot's state in words.
type condition struct {
	State    string   `json:"state"`
	Tone     string   `json:"tone"`     // good, wait or bad
	Headline Notice   `json:"headline"` // the banner's
	Faults   []Notice `json:"faults"`   // all that are present
	Warnings []Notice `json:"warnings"`
}

type conditionKey struct {
	mode             status.Mode
	fault            status.Fault
	warnings         status.Warnings
	healthy, exiting bool
	following        bool
	noPass           status.NoPass
	touched          string
}

func keyOf(m *Moment, touched string) conditionKey {
	s := m.Status
	if m.Exiting { // the node stops the car by a runstop of its own, and the car's other nodes are leaving too
		return conditionKey{mode: s.Mode, exiting: true}
	}
	return conditionKey{mode: s.Mode, fault: s.Fault, warnings: s.Warnings, healthy: s.Healthy, following: s.Following, noPass: s.NoPass, touched: touched}
}

// waits are the faults that go on holding the car while its inputs are healthy.
var waits = []status.Fault{status.PoseJump, status.PoseInconsistent, status.Held, status.NotStanding, status.NotStarted}

// howItEnded does not call a refusal lifted, since the status is as healthy if its sender has merely gone.
func howItEnded(f status.Fault) string {
	if slices.Contains([]status.Fault{status.Runstop, status.ChassisRunstop, status.ChassisManual, status.ChassisDisabled}, f) {
		return "its sender has either allowed motion or stopped publishing"
	}
	return "this has passed"
}

func (k conditionKey) words() condition {
	c := condition{State: k.mode.String(), Tone: "bad"}
	switch {
	case k.exiting:
		c.Tone, c.Headline.Advice = "wait", "The node has been told to exit, and stops the car first."
	case k.mode == status.Waiting:
		c.Tone = "wait"
	case k.mode != status.Stopping && k.mode != status.Stopped:
		c.Tone = "good"
	}
	if k.following && k.mode == status.Driving {
		c.Headline = Notice{"following", "Behind another car."}
		if k.noPass != 0 {
			c.Headline.Advice = "No pass: " + k.noPass.String() + "."
		}
	}
	if k.fault != status.NoFault {
		c.Headline = Notice{k.fault.String(), k.fault.Advice()}
		if !k.healthy || k.mode == status.Stopping || slices.Contains(waits, k.fault) {
			c.Faults = []Notice{c.Headline}
		} else {
			c.Headline.Advice = howItEnded(k.fault) + "; if the car stays still, and it is safe to go, call the resume service"
		}
	}
	for name, advice := range k.warnings.All() {
		c.Warnings = append(c.Warnings, Notice{name, advice})
	}
	if k.touched != "" {
		c.State, c.Tone, c.Headline = "contact", "bad", Notice{Advice: "The car has hit " + obstacleName(k.touched) + "."}
	}
	return c
}

func obstacleName(kind string) string {
	if kind == "edge" {
		return "the track's edge"
	}
	return "a " + kind
}
