package calibration

import (
	"math"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"dmdmpc/internal/base/num"
	"dmdmpc/internal/base/params"
	"dmdmpc/internal/car/chassis"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/pilot/feedback"
	"dmdmpc/internal/pilot/history"
	"dmdmpc/internal/pilot/inputs"
	"dmdmpc/internal/pilot/status"
)

// Actuators is how the car answers its commands, by the poses alone. The Kalman filter
// learns the same more finely, but only near a sound first guess. This gives it that guess.
type Actuators struct {
	Motor     status.Result // 1 if the car goes the way that it is told, and -1 if it goes the other
	SpeedGain status.Result // the true speed over the commanded one
	Heading   status.Result // rad from the pose's heading to the car's
	Steering  Steering
	Braking   status.Result // m/s² in a stop from a crawl

	v             *params.Values
	car           chassis.Traits
	headingOffset float64 // rad, added to the poses

	speed     float64 // m/s in the last window
	answered  r2.Vec  // m moved in the last window under power, in the commanded direction and across it
	travelled r2.Vec  // the same for the rear axle, summed
	asked     float64
	covered   float64 // m, by the commands and by the poses
	commanded lagged
	stop      stopTest
}

func newActuators(v *params.Values, car chassis.Traits) Actuators {
	a := Actuators{v: v, car: car, Steering: newSteering(&v.Vehicle)}
	a.Motor.Applies, a.Heading.Applies = true, true
	a.SpeedGain, a.Braking = status.Result{Applies: car.TakesSpeed, Value: 1}, status.Result{Applies: v.Dynamics != "network"}
	return a
}

// Moves reports whether the car has been seen to go where it is told, at the speed that it is told.
func (a *Actuators) Moves() bool {
	return a.Motor.Verdict == status.Valid && a.Heading.Verdict == status.Valid && (!a.SpeedGain.Applies || a.SpeedGain.Verdict == status.Valid)
}

// HeadingLeft is the part of the heading's offset that has not been added to the poses, in rad.
func (a *Actuators) HeadingLeft() float64 { return a.Heading.Value - a.headingOffset }

// Faults returns those that the invalid results call for.
func (a *Actuators) Faults() status.Faults {
	return status.MotorReversed.When(a.Motor.Verdict == status.Invalid) | status.PoseHeading.When(a.Heading.Verdict == status.Invalid) | a.Steering.fault().Set()
}

// update is called once a tick. speedSound says that the estimate's speed fits the poses.
func (a *Actuators) update(in *inputs.Inputs, last *feedback.Last, speedSound bool) {
	if in.Resumed && a.Faults() != 0 { // a person has mended something
		*a = newActuators(a.v, a.car)
	}
	if in.Commands.Commander == inputs.Unknown || !last.Located || last.Masked {
		a.Steering.unanswered, a.stop = 0, stopTest{}
		return
	}
	if speedSound && !brakesHard(in.Commands.Acting(last.Measured.At)) {
		a.Steering.watch(last.Measured, &in.Commands.Commands, a.v.Dynamics != "network")
	} else {
		a.Steering.unanswered = 0
	}
	if braking, done := a.stop.watch(in, last); done && a.Braking.Applies && a.Braking.Verdict == status.Unknown {
		a.Braking.Verdict, a.Braking.Value = status.Valid, braking
	}
}

// brakesHard reports whether a command may lock the wheels, which then do not steer.
func brakesHard(u vehicle.Command) bool { return u.FrontBrake > 0.3 || u.Throttle < -0.65 }

// lagged follows the commands as a typical servo and speed loop do.
type lagged struct {
	at              time.Duration
	steering, speed float64
}

// commanded holds the commands' means over a window.
type commanded struct {
	left, right float64 // 1/m of curvature, to each side
	swing       float64 // 1/m by which that changed
	speed       float64 // m/s
	braked      bool
	gear        float64 // ±1 if the car was under power throughout, and else 0
}

func (a *Actuators) meanCommands(w *window, commands *history.Commands) (m commanded) {
	const delay, lag = 70 * time.Millisecond, 0.11 // with the pose's own; s
	// A pose that arrives late may be late, or be stamped by a clock that is behind. The truth lies between.
	l, steps, doubt := &a.commanded, w.span()/status.Period, w.age/2
	if l.at != w.from {
		u := commands.Issued(w.from + doubt - delay - num.Seconds(lag))
		*l = lagged{steering: u.Steering, speed: u.Speed}
	}
	l.at = w.to
	least, most, gears := math.Inf(1), math.Inf(-1), 0
	for i := range steps {
		u := commands.Issued(w.from + doubt + w.span()*(2*i+1)/(2*steps) - max(delay, commands.Delay))
		l.steering, l.speed = num.Follow(l.steering, u.Steering, status.Period.Seconds(), lag), num.Follow(l.speed, u.Speed, status.Period.Seconds(), lag)
		curvature := a.Steering.curvature(l.steering, w.moved.X)
		least, most = min(least, curvature), max(most, curvature)
		m.left, m.right, m.speed = m.left+max(curvature, 0)/float64(steps), m.right+min(curvature, 0)/float64(steps), m.speed+l.speed/float64(steps)
		if m.braked = m.braked || brakesHard(u); u.Pushes() {
			gears++
		} else if u.Speed < 0 { // a negative throttle may be only a brake
			gears--
		}
	}
	for _, t := range [...]time.Duration{w.from - delay - num.Seconds(lag), w.to + w.age - delay} {
		if curvature := a.Steering.curvature(commands.Issued(t).Steering, w.moved.X); doubt > delay/2 {
			least, most = min(least, curvature), max(most, curvature)
		}
	}
	if m.swing = most - least; 4*max(gears, -gears) >= 3*int(steps) {
		m.gear = math.Copysign(1, float64(gears))
	}
	return m
}

// observe takes a window in which the commands are known. The pose's point is arm metres ahead of the car's centre.
func (a *Actuators) observe(w *window, commands *inputs.Commands, arm float64) {
	u, span := a.meanCommands(w, &commands.Commands), w.span().Seconds()
	axle := r2.Vec{X: w.moved.X, Y: w.moved.Y - (arm+a.v.Wheelbase/2)*w.turned} // which does not slip at a crawl
	moved := r2.Scale(u.gear*span, axle)
	// Above these the tyres slip, and a motor may have no more to give. A sliding car slows down.
	const crawling, slow, gentle = 1.3, 2.5, 1.5 // m/s, m/s, m/s²
	speed := r2.Norm(axle)
	rolls := speed*math.Abs(w.turned) < gentle && speed < slow && (speed < crawling || speed > a.speed)
	if a.speed = speed; rolls && a.Motor.Verdict == status.Unknown && a.Heading.Verdict == status.Unknown {
		a.judgeDirection(moved, span)
	}
	if a.Heading.Verdict == status.Invalid || a.Motor.Verdict == status.Invalid {
		return
	}
	a.Steering.observe(w, u, axle)
	// A car that all but stands is blocked, and shows no gain. Nor does one that has only just been handed over.
	const settling = 200 * time.Millisecond
	settled := w.from+w.span()/4 > commands.Since+settling
	if asked := u.gear * u.speed * span; rolls && settled && moved.X > max(asked/4, span/10) {
		if w.reckoned { // the way to the side is then the odometry's error, not the heading's
			moved.Y = 0
		}
		a.judgeTravel(moved, asked, w.ours)
	}
}

// judgeDirection needs two windows that agree, since one may hold a localiser's correction, or one long window.
func (a *Actuators) judgeDirection(moved r2.Vec, span float64) {
	const least, enough, long = 0.035, 0.13, 0.45 // m, m, s
	const across, backward = 0.8, 2.3             // rad
	before := a.answered
	if a.answered = moved; span > long {
		before = moved
	}
	// A car that slows down may still be rolling from an earlier command.
	if r2.Norm(before) < least || r2.Norm(moved) < 0.7*r2.Norm(before) || r2.Cos(before, moved) < 0.7 || r2.Norm(before)+r2.Norm(moved) < enough {
		return
	}
	switch angle := math.Atan2(before.Y+moved.Y, before.X+moved.X); {
	case math.Abs(angle) > backward:
		a.Motor.Verdict, a.Motor.Value = status.Invalid, -1
	case math.Abs(angle) > across:
		a.Heading.Verdict, a.Heading.Value = status.Invalid, angle
	default:
		a.Motor.Verdict, a.Motor.Value = status.Valid, 1
	}
}

// judgeTravel sums the way gone, and the way asked for, until they give the heading's offset and the speed's gain.
func (a *Actuators) judgeTravel(moved r2.Vec, asked float64, ours bool) {
	const noise, widest = 0.17, 0.35 // rad. The filter learns a smaller offset
	enough := 2.2                    // wheelbases
	if !ours {                       // another driver does not hold a steady crawl
		enough *= 5
	}
	if a.Moves() {
		return
	}
	if a.travelled = r2.Add(a.travelled, moved); asked > 0 {
		a.asked, a.covered = a.asked+asked, a.covered+moved.X
		a.SpeedGain.Value = num.Clamp(a.covered/a.asked, 0.25, 4)
	}
	if a.Motor.Verdict != status.Valid || r2.Norm(a.travelled) < enough*a.v.Wheelbase {
		return
	}
	a.SpeedGain.Verdict = status.Valid
	switch a.Heading.Verdict, a.Heading.Value = status.Valid, math.Atan2(a.travelled.Y, a.travelled.X); {
	case math.Abs(a.Heading.Value) > widest:
		a.Heading.Verdict = status.Invalid
	case math.Abs(a.Heading.Value) > noise && a.v.Dynamics != "network":
		a.headingOffset = a.Heading.Value
	}
}
