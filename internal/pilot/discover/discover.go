// Package discover finds out which of a car's sensors can be trusted, and in
// what units, by holding each against the differences of the poses. Nothing is
// used until it has proved itself.
package discover

import (
	"math"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/pilot/history"
	"dmdmpc/internal/pilot/status"
	"dmdmpc/msgs"
)

const (
	// shortestWindow is long enough for the motion to stand out of a particle filter's noise.
	shortestWindow = 240 * time.Millisecond
	// longestGap is the most time between two poses that are still compared.
	longestGap = 450 * time.Millisecond
	// wheelTimeout is how long a speed from the wheels counts.
	wheelTimeout = 100 * time.Millisecond
)

// A Sample is a pose as it came: of its own point on the car, with a twist that may mean anything.
type Sample struct {
	At        time.Duration
	X, Y, Yaw float64
	Linear    r2.Vec
	YawRate   float64
	Reckoned  bool // from the last correction, so that it shows nothing by itself
}

// A window holds the means between two poses: first as integrals, then over its span.
type window struct {
	from, to time.Duration
	moved    r2.Vec // by the poses, along and across the car
	turned   float64

	body, world r2.Vec  // the twist along and across the car, if it is in that frame
	yawRate     float64 // the twist's
	steered     float64 // the twist's speed times the tangent of the commanded angle
	ours        bool    // whether the car had our commands throughout
}

// Judge weighs the sources. It allocates nothing.
type Judge struct {
	maxSteering float64 // rad
	last        Sample
	open        window
	speed       float64 // forward, by the poses, over the last window

	twist  twist
	wheels gauge
	rolled history.Series[float64]
	imu    imu

	astray float64 // m by which the poses have lately run from a proven speed
	strays int     // windows in a row
}

// New returns a judge that has seen nothing. worldTwist is the declared frame of the twist.
func New(maxSteering float64, worldTwist bool) *Judge {
	return &Judge{maxSteering: maxSteering, last: Sample{At: history.LongAgo}, twist: twist{world: worldTwist, declared: worldTwist}}
}

// Wheels takes a speed from the wheels.
func (j *Judge) Wheels(stamp time.Duration, speed float64) {
	j.rolled.Add(stamp, speed)
}

// Restart says that the next pose does not follow on from the last.
func (j *Judge) Restart() { j.last.At, j.speed, j.astray, j.strays = history.LongAgo, 0, 0, 0 }

// Pose takes a good pose. steering is the command at its time, ours says that the
// car was obeying it, and estimate is the state that was expected.
func (j *Judge) Pose(s Sample, steering float64, ours bool, estimate vehicle.State) {
	last, w := j.last, &j.open
	if j.last = s; s.At-last.At > longestGap {
		*w = window{from: s.At, ours: true}
		j.imu.restart(estimate)
		return
	}
	half, turned := (s.At-last.At).Seconds()/2, vehicle.WrapAngle(s.Yaw-last.Yaw)
	w.to, w.turned, w.ours = s.At, w.turned+turned, w.ours && ours
	w.moved = r2.Add(w.moved, inCar(r2.Vec{X: s.X - last.X, Y: s.Y - last.Y}, last.Yaw+turned/2))
	for _, end := range [...]*Sample{&last, &s} {
		w.body = r2.Add(w.body, r2.Scale(half, end.Linear))
		w.world = r2.Add(w.world, r2.Scale(half, inCar(end.Linear, end.Yaw)))
		w.yawRate += half * end.YawRate
	}
	steered := s.Linear.X * math.Tan(steering*j.maxSteering)
	w.steered += half * (j.twist.steered + steered)
	j.twist.steered = steered
	switch span := w.to - w.from; {
	case span < shortestWindow:
	case s.Reckoned: // it judges nothing, but the next correction may be a second away
		j.speed = w.moved.X / span.Seconds()
	default:
		j.close(w, estimate)
		*w = window{from: s.At, ours: true}
	}
}

func inCar(v r2.Vec, yaw float64) r2.Vec {
	x, y := vehicle.Rotate(v.X, v.Y, -yaw)
	return r2.Vec{X: x, Y: y}
}

func (j *Judge) close(w *window, estimate vehicle.State) {
	span := (w.to - w.from).Seconds()
	w.moved, w.body, w.world = r2.Scale(1/span, w.moved), r2.Scale(1/span, w.body), r2.Scale(1/span, w.world)
	w.turned, w.yawRate, w.steered = w.turned/span, w.yawRate/span, w.steered/span
	j.speed = w.moved.X

	rolled, count := 0.0, 0.0
	for speed := range j.rolled.Between(w.from, w.to) {
		rolled, count = rolled+speed, count+1
	}
	// A source that has died says zero, which is no word against the poses.
	switch claimed := j.twist.reading(w).X; {
	case j.twist.forward.proven() && claimed != 0:
		j.compare(claimed/j.twist.forward.record, span)
	case j.wheels.proven() && rolled != 0:
		j.compare(rolled/count/j.wheels.record, span)
	default:
		j.astray, j.strays = 0, 0
	}
	j.twist.observe(w)
	if count > 0 {
		j.wheels.observe(speed, rolled/count, w.moved.X)
	}
	j.imu.observe(w, estimate)
}

// compare keeps track of how far the poses run from a speed that has always fitted them.
func (j *Judge) compare(claimed, span float64) {
	const least, share = 0.3, 0.3 // m/s
	miss := j.speed - claimed
	if large := math.Abs(miss) > least+share*max(math.Abs(j.speed), math.Abs(claimed)); !large || miss*j.astray < 0 {
		j.astray, j.strays = 0, 0
	} else {
		j.astray, j.strays = j.astray+miss*span, j.strays+1
	}
}

// Inconsistent reports that the poses have parted from a proven speed for longer, and further, than a correction takes them.
func (j *Judge) Inconsistent() bool {
	const farthest = 0.8 // m
	return j.strays >= strikes && math.Abs(j.astray) > farthest
}

// Speed returns the forward speed that the poses showed over the last window.
func (j *Judge) Speed() float64 { return j.speed }

// wheelSpeed returns the speed on /odom at the time t, as it came, if there is one.
func (j *Judge) wheelSpeed(t time.Duration) (speed float64, ok bool) {
	before, after := j.rolled.Around(t)
	switch {
	case t-before.At > wheelTimeout:
		return 0, false
	case after.At == history.LongAgo:
		return before.Value, true
	}
	return before.Value + (after.Value-before.Value)*float64(t-before.At)/float64(after.At-before.At), true
}

// Claimed returns the fastest that the twist or the wheels say the car goes. One
// that has not been judged yet counts too, since a pose may be stuck from the start.
func (j *Judge) Claimed(s Sample) float64 {
	claim := func(g *gauge, value float64) float64 {
		switch {
		case g.trusted():
			return math.Abs(value / g.scale)
		case g.count < kept/2:
			return math.Abs(value)
		}
		return 0
	}
	rolling, _ := j.wheelSpeed(s.At)
	return max(claim(&j.twist.forward, j.twist.inCar(s).X), claim(&j.wheels, rolling))
}

// Witnessed reports whether the wheels would show the car moving, were the poses stuck.
func (j *Judge) Witnessed(now time.Duration) bool {
	return now-j.rolled.Newest() < 2*wheelTimeout && (j.wheels.trusted() || j.wheels.count < kept/2)
}

// Observation gives the pose f, whose speeds are the expected ones, those of s
// that are trusted. The sample's point is arm metres ahead of the car's centre.
func (j *Judge) Observation(f vehicle.Fix, s Sample, arm float64) vehicle.Observation {
	o, t, v := vehicle.Observation{Fix: f}, &j.twist, j.twist.inCar(s)
	// A source that fails is out at once, and not only when its windows have told.
	take := func(speed float64) {
		const leap = 1.5 // m/s
		if dead := speed == 0 && j.speed > 1 && f.VX > 1; !o.HasVX && !dead && math.Abs(speed-f.VX) < leap+math.Abs(f.VX)/2 {
			o.VX, o.HasVX = speed, true
		}
	}
	if t.forward.trusted() {
		take(v.X / t.forward.factor())
	}
	if rolling, ok := j.wheelSpeed(s.At); ok && j.wheels.trusted() {
		take(rolling / j.wheels.factor())
	}
	if unit := t.yawUnit(); unit != 0 && s.YawRate != 0 {
		o.YawRate, o.HasYawRate = s.YawRate/unit, true
	}
	if t.sidewaysFits() && v.Y != 0 {
		o.VY, o.HasVY = v.Y-arm*o.YawRate, true
	}
	return o
}

// Imu takes a reading as it came, and returns it in the car's axes and SI units if it can be used.
func (j *Judge) Imu(stamp time.Duration, turn, force msgs.Vector3) (vehicle.Inertial, bool) {
	return j.imu.read(stamp, turn, force)
}

// Report fills in the findings.
func (j *Judge) Report(to *status.Found) {
	j.twist.report(to)
	to.Wheels = j.wheels.finding(j.wheels.factor())
	j.imu.report(to)
}
