package drivelog

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat"
)

// review settles what the log holds, and warns of what looks odd in it.
// A wrong sign, unit or frame is an error, since a model that learned it would crash the car.
func (r *reader) review() error {
	leftOut := r.leftOut()
	if len(r.stretches) == 0 {
		return fmt.Errorf("%s: no usable driving: %s", r.log.Path, strings.Join(append(leftOut, "it takes poses and commands at most 0.15 s apart"), "; "))
	}
	for _, cause := range leftOut {
		r.warn("%s", cause)
	}
	if len(r.stretches) > 1 {
		r.warn("gaps, jumps or what was left out break it into %d stretches; no prediction crosses a break", len(r.stretches))
	}
	var moving selection
	for _, stretch := range r.stretches {
		for i := range stretch {
			if s := &stretch[i]; s.Moving() {
				moving = append(moving, s)
			}
		}
	}
	if seconds := float64(len(moving)) * Period; seconds < 30 {
		r.warn("the car moves for only %.1f s; a model needs a few minutes in all", seconds)
	}
	if len(moving) >= Second {
		// Planar odometry reports a roll of 0, or of noise alone.
		r.log.HasRoll = stat.StdDev(moving.sorted(func(s Sample) float64 { return s.Roll }), nil) > 0.005
		if wrong := slices.Concat(r.reviewCommands(moving), r.reviewMotion(moving), r.reviewYaw()); wrong != nil {
			return fmt.Errorf("%s: %s", r.log.Path, strings.Join(wrong, ". Also, "))
		}
	}
	return nil
}

func (r *reader) leftOut() (causes []string) {
	note := func(samples int, cause string) {
		// The first poses of a bag usually come just before its first command.
		if seconds := float64(samples) * Period; seconds > longestGap {
			causes = append(causes, fmt.Sprintf("left out %.1f s %s", seconds, cause))
		}
	}
	note(r.uncommanded, "of poses with no command stamped near them")
	note(r.braking, "with the front brake on, for which the network has no input")
	note(r.tumbled, "with a roll beyond 1: the car was on its side, or roll is not in radians")
	return causes
}

// selection is some of a log's samples.
type selection []*Sample

func (s selection) sorted(value func(Sample) float64) []float64 {
	values := make([]float64, len(s))
	for i := range s {
		values[i] = value(*s[i])
	}
	slices.Sort(values)
	return values
}

// span returns the 2nd and 98th percentiles, which a few glitches do not move.
func (s selection) span(value func(Sample) float64) (low, high float64) {
	values := s.sorted(value)
	return stat.Quantile(0.02, stat.Empirical, values, nil), stat.Quantile(0.98, stat.Empirical, values, nil)
}

func (r *reader) reviewCommands(moving selection) (wrong []string) {
	left, right := moving.span(func(s Sample) float64 { return s.Steering })
	if r.options.MaxSteering > 0 {
		return r.reviewAckermann(moving, max(-left, right))
	}
	low, high := moving.span(func(s Sample) float64 { return s.Throttle })
	wrong = slices.Concat(r.reviewRange(steering, left, right), r.reviewRange(throttle, low, high))

	gain, correlation := r.steeringEffect()
	if correlation > 0.3 {
		wrong = append(wrong, fmt.Sprintf("positive steering turns this car left, where AutoRally's turns right; "+
			"use --scale steering=%g (or yaw_rate=%g, if that is what is reversed)", -r.factors[steering], -r.factors[yawRate]))
	}
	if max(-left, right) < 0.6 && math.Abs(gain) > 1.1 && math.Abs(correlation) > 0.3 {
		r.warn("steering looks like an angle in radians; scale it so that full lock is 1, with --scale steering=FACTOR")
	}
	if stat.Mean(moving.sorted(func(s Sample) float64 { return s.Throttle * s.VX }), nil) < 0 {
		wrong = append(wrong, fmt.Sprintf("the car mostly moves against its throttle; use --scale throttle=%g (or vx=%g, if that is what is reversed)",
			-r.factors[throttle], -r.factors[vx]))
	}
	return wrong
}

// steeringEffect returns the path's curvature, in 1/m, per unit of steering, and
// the correlation of the two. Both are NaN if the log cannot tell.
func (r *reader) steeringEffect() (gain, correlation float64) {
	const (
		answerSteps = 5   // periods from a command to its effect
		mostSlip    = 0.1 // rad; beyond it drivers steer against the turn
	)
	var steered, curvature []float64
	for _, stretch := range r.stretches {
		for i := answerSteps; i < len(stretch); i++ {
			if s := &stretch[i]; s.VX > 1 && math.Abs(s.VY) < mostSlip*s.VX {
				steered = append(steered, stretch[i-answerSteps].Steering)
				curvature = append(curvature, s.YawRate/s.VX)
			}
		}
	}
	if len(steered) < Second {
		return math.NaN(), math.NaN()
	}
	_, gain = stat.LinearRegression(steered, curvature, nil, false)
	return gain, stat.Correlation(steered, curvature, nil)
}

func (r *reader) reviewRange(q quantity, low, high float64) (wrong []string) {
	switch {
	case max(-low, high) > 1.05:
		wrong = append(wrong, fmt.Sprintf("%s runs from %.4g to %.4g, but the chassis takes -1 to 1; convert it with --scale %[1]s=FACTOR", q, low, high))
	case high-low < 0.1:
		r.warn("%s hardly varies (%.2f to %.2f), so the log says little about its effect", q, low, high)
	}
	return wrong
}

func (r *reader) reviewMotion(moving selection) (wrong []string) {
	_, turning := moving.span(func(s Sample) float64 { return math.Abs(s.YawRate) })
	_, cornering := moving.span(func(s Sample) float64 { return math.Abs(s.VX * s.YawRate) })
	switch {
	case turning > 12:
		wrong = append(wrong, fmt.Sprintf("yaw_rate reaches %.0f, which looks like degrees a second; use --scale yaw_rate=0.0174533", turning))
	case cornering > 25:
		wrong = append(wrong, fmt.Sprintf("vx times yaw_rate reaches %.0f m/s², more than tyres give; vx and vy must be in m/s", cornering))
	}
	askew := stat.Mean(moving.sorted(func(s Sample) float64 { return math.Abs(math.Atan2(s.VY, math.Abs(s.VX))) }), nil)
	if askew > 0.55 {
		wrong = append(wrong, "the car moves sideways much of the time, so its velocity seems to be in another frame; a CSV file needs the body frame, and for a bag set twist_frame")
	}
	return wrong
}

// reviewYaw compares the yaw rate with the change of yaw.
func (r *reader) reviewYaw() (wrong []string) {
	if !r.log.HasYaw {
		return nil
	}
	const steps = 10
	var product, squares float64
	for _, stretch := range r.stretches {
		for i := steps; i < len(stretch); i++ {
			rate := stretch[i-steps/2].YawRate
			product += rate * (stretch[i].Yaw - stretch[i-steps].Yaw) / (steps * Period)
			squares += rate * rate
		}
	}
	if ratio := product / squares; squares > Second && math.Abs(ratio-1) > 0.3 {
		wrong = append(wrong, fmt.Sprintf("yaw changes at %.2g times yaw_rate; check the sign and unit of each, and the unit of t", ratio))
	}
	return wrong
}
