package calibration

import (
	"math"
	"time"

	"gonum.org/v1/gonum/spatial/r2"
	"gonum.org/v1/gonum/spatial/r3"

	"dmdmpc/internal/base/num"
	"dmdmpc/internal/base/params"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/pilot/history"
	"dmdmpc/internal/pilot/status"
)

// gripping is a sideways acceleration that any car reaches, in m/s². Beyond it, steering more need not turn the car more.
const gripping = 3

// Steering fits the path's curvature to the commanded one, by recursive least squares:
// curvature = Left·(commanded to the left) + Right·(commanded to the right) + a constant.
type Steering struct {
	Left, Right status.Result
	Trim        status.Result // rad to the left, with the steering centred

	size       *params.Vehicle
	fit        r3.Vec // the left gain, the right gain and the constant
	covariance [3]r3.Vec

	angle      float64       // rad to the left, by the commands
	unanswered time.Duration // for which the car has not turned as it was told
}

func newSteering(size *params.Vehicle) Steering {
	const gain, trim = 1.5, 0.15 // standard deviations at first; rad
	s := Steering{size: size, fit: r3.Vec{X: 0.5, Y: 0.5}}
	s.Left.Applies, s.Right.Applies, s.Trim.Applies = true, true, true
	s.covariance[0].X, s.covariance[1].Y, s.covariance[2].Z = gain*gain, gain*gain, trim*trim/(size.Wheelbase*size.Wheelbase)
	return s
}

// Confirmed reports whether the car has turned each way as it was told.
func (s *Steering) Confirmed() bool { return s.Trim.Verdict == status.Valid }

// TrimKnown reports whether the trim can be allowed for. One long straight leg shows it.
func (s *Steering) TrimKnown() bool {
	const within = 0.025 // rad
	return s.Confirmed() || math.Sqrt(s.covariance[2].Z)*s.size.Wheelbase < within
}

// turns reports whether the car has turned either way as it was told.
func (s *Steering) turns() bool {
	return s.Left.Verdict == status.Valid || s.Right.Verdict == status.Valid
}

func (s *Steering) fault() status.Fault {
	if s.Left.Verdict != status.Invalid && s.Right.Verdict != status.Invalid {
		return status.NoFault
	}
	return s.cause()
}

// Suspected returns the fault that the fit points to, however uncertain that is, or none.
func (s *Steering) Suspected() status.Fault {
	const dead = 0.2
	if s.Left.Value == 0 && s.Right.Value == 0 || min(s.Left.Value, s.Right.Value) > dead {
		return status.NoFault
	}
	return s.cause()
}

// cause tells a reversed servo from a dead one, given that the steering is wrong.
func (s *Steering) cause() status.Fault {
	const reversed = -0.35
	if !s.turns() && min(s.Left.Value, s.Right.Value) < reversed {
		return status.SteeringSign
	}
	return status.SteeringDead
}

// curvature returns what a command asks for, as far as any car follows it at that speed.
func (s *Steering) curvature(steering, speed float64) float64 {
	return num.Limit(math.Tan(-steering*s.size.MaxSteering)/s.size.Wheelbase, gripping/(speed*speed))
}

// observe takes a window, its commands, and the velocity of the rear axle.
func (s *Steering) observe(w *window, u commanded, axle r2.Vec) {
	const (
		yawNoise, timing = 0.022, 0.06 // rad; s by which the servo may differ from a typical one
		share, slipping  = 0.12, 0.02  // of the turn; rad/s for each (m/s)²
		least, sliding   = 0.1, 0.3    // m/s; rad
	)
	speed, span := math.Abs(axle.X), w.span().Seconds()
	if s.Confirmed() || s.fault() != status.NoFault || u.braked || speed < least || math.Abs(axle.Y) > least+sliding*speed {
		return
	}
	way := axle.X * span
	h := r3.Vec{X: way * u.left, Y: way * u.right, Z: way}
	gain := r3.Vec{X: r3.Dot(s.covariance[0], h), Y: r3.Dot(s.covariance[1], h), Z: r3.Dot(s.covariance[2], h)}
	variance := r3.Dot(gain, h)
	for _, noise := range [...]float64{yawNoise, (timing + w.age.Seconds()/2) * speed * u.swing, share * (math.Abs(h.X) + math.Abs(h.Y)), slipping * speed * speed * span} {
		variance += noise * noise
	}
	innovation := span*num.Limit(w.turned, gripping/speed) - r3.Dot(s.fit, h)
	s.fit = r3.Add(s.fit, r3.Scale(innovation/variance, gain))
	for i, g := range [...]float64{gain.X, gain.Y, gain.Z} {
		s.covariance[i] = r3.Sub(s.covariance[i], r3.Scale(g/variance, gain))
	}
	s.Left, s.Right = s.side(s.fit.X, s.covariance[0].X), s.side(s.fit.Y, s.covariance[1].Y)
	if s.Trim.Value = math.Atan(s.fit.Z * s.size.Wheelbase); s.Left.Verdict == status.Valid && s.Right.Verdict == status.Valid {
		s.Trim.Verdict = status.Valid
	}
}

// side judges one gain. A healthy one is above 0.6.
func (s *Steering) side(gain, variance float64) status.Result {
	const turns, dead, reversed = 0.12, 0.5, -0.2
	r := status.Result{Applies: true, Value: gain}
	switch margin := 2 * math.Sqrt(variance); {
	case r.Value-margin > turns:
		r.Verdict = status.Valid
	case r.Value+margin < reversed, r.Value+margin < dead && (r.Value-margin > -dead || s.turns()):
		r.Verdict = status.Invalid
	}
	return r
}

// watch is called once a tick. If the car has the grip to turn as it is told, and does not,
// the steering must be tested again. Where there is no such test, it is invalid.
func (s *Steering) watch(f vehicle.Fix, commands *history.Commands, retest bool) {
	const (
		late, lag = 50 * time.Millisecond, 0.15 // s
		marked    = 0.15                        // rad
		patience  = 500 * time.Millisecond
		slowest   = 1.2 // m/s; the fit does better below
	)
	s.angle = num.Follow(s.angle, -s.size.MaxSteering*commands.Issued(f.At-max(late, commands.Delay)).Steering, status.Period.Seconds(), lag)
	angle := s.angle + s.Trim.Value
	asked, got := f.VX*f.VX*math.Tan(math.Abs(angle))/s.size.Wheelbase, math.Copysign(f.VX, angle)*f.YawRate
	sliding := got < -gripping || math.Abs(f.VY) > 0.3*f.VX // then a driver steers against the turn
	answers := f.VX < slowest || math.Abs(angle) < marked || got > min(asked/4, 1) || sliding
	// A car that starts with no self-test is soon off the track if it steers the wrong way, so that needs less.
	opposes := !retest && !s.turns() && math.Abs(f.VY) < 0.12*f.VX && f.VX > vehicle.MovingSpeed && math.Abs(angle) > marked/3 && got < -asked/3 && math.Abs(f.YawRate) > turning.slack/2
	if s.unanswered = timeWhile(s.unanswered, !answers || opposes); opposes {
		s.unanswered += status.Period
	}
	if s.unanswered < patience || s.fault() != status.NoFault {
		return
	}
	switch {
	case retest:
		*s = newSteering(s.size)
	case angle > 0:
		s.Left.Verdict, s.Left.Value = status.Invalid, got/min(asked, gripping)
	default:
		s.Right.Verdict, s.Right.Value = status.Invalid, got/min(asked, gripping)
	}
}

// timeWhile times a condition once a tick, and forgives a short break in it.
func timeWhile(d time.Duration, condition bool) time.Duration {
	if condition {
		return d + status.Period
	}
	return max(d-2*status.Period, 0)
}
