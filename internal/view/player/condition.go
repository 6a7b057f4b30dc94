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
	mode            status.Mode
	activity        status.Activity
	reason          status.Fault
	faults, present status.Faults
	warnings        status.Warnings
	following       bool
	noPass          status.NoPass

	listenOnly, exiting bool
	touched             string
}

func (c *Camera) conditionOf(m *Moment) conditionKey {
	s := m.Status
	if m.Exiting { // the node stops the car by a runstop of its own, and the car's other nodes are leaving too
		return conditionKey{mode: s.Mode, exiting: true}
	}
	return conditionKey{
		mode: s.Mode, activity: s.Activity, reason: s.Fault, faults: s.Faults, present: s.Present, warnings: s.Warnings,
		following: s.Following, noPass: s.NoPass, listenOnly: c.listenOnly, touched: c.touched,
	}
}

func (k conditionKey) words() condition {
	c := k.banner()
	for f := range k.faults.All() {
		c.Faults = append(c.Faults, k.notice(f))
	}
	for name, advice := range k.warnings.All() {
		c.Warnings = append(c.Warnings, Notice{name, advice})
	}
	if k.listenOnly {
		c.Warnings = append(c.Warnings, Notice{"listen_only", "no command is sent; the plan and the charts show what the node would do"})
	}
	return c
}

func (k conditionKey) banner() condition {
	state := k.mode.String()
	say := func(state, tone, name, advice string) condition {
		return condition{State: state, Tone: tone, Headline: Notice{name, advice}}
	}
	switch {
	case k.touched != "":
		return say("contact", "bad", "", "The car has hit "+obstacleName(k.touched)+".")
	case k.exiting:
		return say(state, "wait", "", "The node has been told to exit, and stops the car first.")
	case k.mode == status.Waiting:
		return condition{State: state, Tone: "wait", Headline: k.notice(k.reason)}
	case !k.mode.Drives():
		return condition{State: state, Tone: "bad", Headline: k.notice(k.reason)}
	case k.listenOnly:
		return say("listening", "wait", "", "Nothing is wrong, and the node would drive now.")
	case k.activity == status.SelfTesting:
		return say("self-test", "wait", "", "The car checks its motor, steering and sensors at a crawl.")
	case k.activity == status.Recovering:
		return say("recovering", "wait", "", "The car is being turned along the track at a crawl.")
	case k.noPass != 0:
		return say(state, "good", "following", "No pass: "+k.noPass.String()+".")
	case k.following:
		return say(state, "good", "following", "Behind another car.")
	}
	return say(state, "good", "", "")
}

// notice words a fault. A refusal is not called lifted, since its sender may merely have gone.
func (k conditionKey) notice(f status.Fault) Notice {
	const next = "; if the car stays still, and it is safe to go, call the resume service"
	switch {
	case f == status.NoFault:
		return Notice{}
	case k.present.Has(f):
		return Notice{f.String(), f.Advice()}
	case slices.Contains([]status.Fault{status.Runstop, status.ChassisRunstop, status.ChassisManual, status.ChassisDisabled}, f):
		return Notice{f.String(), "its sender has either allowed motion or stopped publishing" + next}
	}
	return Notice{f.String(), "this has passed" + next}
}

func obstacleName(kind string) string {
	if kind == "edge" {
		return "the track's edge"
	}
	return "a " + kind
}
