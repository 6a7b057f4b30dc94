package inputs

import (
	"time"

	"dmdmpc/internal/base/params"
	"dmdmpc/internal/car/chassis"
	"dmdmpc/internal/pilot/status"
	"dmdmpc/msgs"
)

// joyLifetime is how long a message on /joy counts.
const joyLifetime = 300 * time.Millisecond

// DeadMan is the switch that a person must hold for the car to drive.
type DeadMan struct {
	Stream
	// Required says that this car has one.
	Required bool
	// Fault says why the switch does not let the car drive on this tick, if it does not.
	Fault status.Fault
	// Pressed says that it has just been pressed.
	Pressed bool

	// Flickering says that it was last held only briefly, and has not been held for long since.
	Flickering bool

	v    *params.Values
	down bool
	held time.Duration
}

func newDeadMan(v *params.Values, car chassis.Traits) DeadMan {
	return DeadMan{Stream: newStream(), v: v, Required: car.HasDeadMan && v.DeadManButton >= 0 && !v.ListenOnly}
}

func (d *DeadMan) take(at arrival, m *msgs.Joy) {
	button := d.v.DeadManButton
	down := button >= 0 && button < len(m.Buttons) && m.Buttons[button] != 0
	stamp, verdict := d.check(at, m.Header.Stamp, joyLifetime)
	if verdict == stampOtherClock && d.v.UseSimTime { // a real pad may drive a simulated car
		stamp, verdict = at.now, stampGood
	}
	if verdict != stampGood && verdict != stampRepeated {
		d.down = d.down && down // a release counts whatever its stamp
		d.Dropped++
		return
	}
	d.accept(at.now, stamp)
	d.down = down
}

func (d *DeadMan) update(now time.Duration) {
	was := d.Fault
	switch {
	case !d.Required:
	case now-min(d.Stamp, d.Arrival) >= joyLifetime:
		d.Fault = status.JoyAbsent
	case !d.down:
		d.Fault = status.DeadManReleased
	default:
		d.Fault = status.NoFault
	}
	const brief = 2 * time.Second
	if d.Fault == status.NoFault {
		d.held += status.Period
		d.Flickering = d.Flickering && d.held < brief
	} else if d.held > 0 {
		d.Flickering, d.held = d.held < brief, 0
	}
	d.Pressed = was == status.DeadManReleased && d.Fault == status.NoFault
}
