package drivelog

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/stat"

	"dmdmpc/internal/base/num"
	"dmdmpc/internal/car/vehicle"
)

// These complete the CSV log of a car that takes a speed and a steering angle.

// differentiate fills in the speeds that the log lacks from its poses.
func (r *reader) differentiate() {
	const half = 3 // samples on each side
	has := r.log.Has
	for _, stretch := range r.stretches {
		for i := range stretch {
			from, to := max(i-half, 0), min(i+half, len(stretch)-1)
			a, b, s, span := &stretch[from], &stretch[to], &stretch[i], float64(to-from)*Period
			forward, sideways := vehicle.Rotate((b.X-a.X)/span, (b.Y-a.Y)/span, -s.Yaw)
			if !has.VX {
				s.VX = forward
			}
			if !has.VY {
				s.VY = sideways
			}
			if !has.YawRate {
				s.YawRate = (b.Yaw - a.Yaw) / span
			}
		}
	}
}

// convertAngles takes steering that turns the car left to be an angle, as in an Ackermann message.
// Steering that turns it right is a share of full lock already, as in a trace.
func (r *reader) convertAngles() {
	const overshoot = 1.3 // of vehicle.max_steering; a driver clips such an angle
	_, turnsLeft := r.steeringEffect()
	if math.IsNaN(turnsLeft) || math.Abs(turnsLeft) < 0.3 {
		turnsLeft = 0
		for _, stretch := range r.stretches {
			for _, s := range stretch {
				turnsLeft += s.Steering * s.YawRate * s.VX
			}
		}
	}
	for _, stretch := range r.stretches {
		for i := 0; i < len(stretch) && turnsLeft > 0; i++ {
			u := &stretch[i].Steering
			if *u /= -r.options.MaxSteering; math.Abs(*u) < overshoot {
				*u = num.Limit(*u, 1)
			}
		}
	}
}

// reviewAckermann takes the most steering, as a share of full lock.
func (r *reader) reviewAckermann(moving selection, steering float64) (wrong []string) {
	if steering > 1.05 {
		wrong = append(wrong, fmt.Sprintf("steering reaches %.3g times full lock; it must be in rad, positive to the left, and within vehicle.max_steering; "+
			"convert it with --scale steering=FACTOR", steering))
	}
	ratio := stat.Quantile(0.5, stat.Empirical, moving.sorted(func(s Sample) float64 { return num.Known(s.Command.Speed / s.VX) }), nil)
	if ratio < 0.4 || ratio > 2.5 {
		wrong = append(wrong, fmt.Sprintf("speed is typically %.3g times vx; it must be the speed that was commanded, in m/s; convert it with --scale speed=FACTOR", ratio))
	}
	return wrong
}
