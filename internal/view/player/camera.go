package player

import (
	"slices"
	"time"

	"dmdmpc/internal/base/num"
	"dmdmpc/internal/base/params"
	"dmdmpc/internal/car/chassis"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/pilot/course"
	"dmdmpc/internal/pilot/status"
	"dmdmpc/internal/world/line"
	"dmdmpc/internal/world/track"
)

// The columns of a tick. web/reel.js has them in this order.
const (
	colTime = iota // ms
	colX           // mm
	colY
	colYaw   // mrad
	colSpeed // cm/s
	colSteering
	colThrottle // or the speed asked for, in hundredths
	colForward  // dm/s²
	colLeft
	colTook  // µs, or 0 if not known
	colFlags // see Camera.flags
	colCondition
	columns
)

type row [columns]int64

// contactShown is how long the banner names a contact.
const contactShown = time.Second

// Camera turns moments into the page's rows. It times the laps and notes the events.
type Camera struct {
	ground                 ground
	takesSpeed, listenOnly bool

	started       bool
	last          Moment
	clock         time.Duration // from the first moment; it never runs back, though a bag may loop
	forward, left float64       // m/s², low-passed
	touched       string
	touchedAt     time.Duration
	conditions    []conditionKey
	line          *line.Line // as last sent to the page
	rules         *course.Rules

	laps   lapLog
	events eventLog
}

// NewCamera returns a camera that has seen nothing.
func NewCamera(v *params.Values, t *track.Track) *Camera {
	return &Camera{
		ground: groundOf(t), takesSpeed: chassis.TraitsOf(v).TakesSpeed, listenOnly: v.ListenOnly,
		laps: newLapLog(t, v.Timing), events: eventLog{refusedAt: map[status.NoPass]time.Duration{}},
	}
}

// Add takes the tick that the pilot has just made.
func (c *Camera) Add(m Moment) { c.take(m) }

// End says that the last moment has been added. It returns e, or a crash if the drive ended in one.
func (c *Camera) End(e Ending) Ending {
	if c.started && !c.last.Truth && c.last.current() {
		c.laps.runOut(&c.last, c.clock)
	}
	c.laps.retime()
	if c.touched != "" && e.Early {
		e.Text, e.Failed = "The run ended in a crash into "+obstacleName(c.touched)+".", true
	}
	return e
}

// Retime gives the true time of the lap that has just ended, where a simulator knows it better than the poses do.
func (c *Camera) Retime(took time.Duration) {
	c.laps.truth = append(c.laps.truth, lap{End: c.clock.Milliseconds(), Time: took.Seconds()})
}

// Laps returns the lap times, in s.
func (c *Camera) Laps() []float64 {
	times := make([]float64, len(c.laps.done))
	for i, l := range c.laps.done {
		times[i] = l.Time
	}
	return times
}

func (c *Camera) take(m Moment) row {
	if c.started {
		c.clock += max(m.Now-c.last.Now, time.Millisecond)
	}
	if m.Touched != "" {
		c.touched, c.touchedAt = m.Touched, c.clock
	} else if c.clock-c.touchedAt > contactShown {
		c.touched = ""
	}
	if m.located() && (!c.started || m.CarAt != c.last.CarAt) {
		c.followAcceleration(&m)
		if dropped := c.laps.add(&m, c.clock); dropped {
			c.events.add(c.clock, "note", "lap dropped: it was not driven all the way")
		}
	}
	c.events.watch(c.clock, &m, c.ground)
	c.started, c.last = true, m

	push := m.Command.Throttle
	if c.takesSpeed {
		push = m.Command.Speed
	}
	return row{
		colTime: c.clock.Milliseconds(), colX: fixed(m.Car.X, 1000), colY: fixed(m.Car.Y, 1000), colYaw: fixed(vehicle.WrapAngle(m.Car.Yaw), 1000),
		colSpeed: fixed(m.Car.Speed(), 100), colSteering: fixed(m.Command.Steering, 100), colThrottle: fixed(push, 100),
		colForward: fixed(c.forward, 10), colLeft: fixed(c.left, 10), colTook: m.Took.Microseconds(),
		colFlags: c.flags(&m), colCondition: int64(intern(&c.conditions, c.conditionOf(&m))),
	}
}

// flags packs what is known of a moment, from the lowest bit up.
func (c *Camera) flags(m *Moment) (flags int64) {
	for bit, set := range [...]bool{m.located(), m.current(), m.Status.Mode.Commanding(), c.laps.timing()} {
		if set {
			flags |= 1 << bit
		}
	}
	return flags
}

// followAcceleration works from the change in the car's twist.
func (c *Camera) followAcceleration(m *Moment) {
	const lag, longestGap = 0.15, 0.5 // s
	was, is, dt := c.last.Car, m.Car, (m.CarAt - c.last.CarAt).Seconds()
	if dt <= 0 || dt > longestGap {
		c.forward, c.left = 0, 0
		return
	}
	c.forward = num.Known(num.Follow(c.forward, (is.VX-was.VX)/dt-is.VY*is.YawRate, dt, lag))
	c.left = num.Known(num.Follow(c.left, (is.VY-was.VY)/dt+is.VX*is.YawRate, dt, lag))
}

// intern returns x's place in a table, to which it adds x if need be.
func intern[T comparable](table *[]T, x T) int {
	if i := slices.Index(*table, x); i >= 0 {
		return i
	}
	*table = append(*table, x)
	return len(*table) - 1
}
