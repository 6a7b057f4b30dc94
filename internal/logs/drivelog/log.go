// Package drivelog reads recorded driving, from CSV files and bags, into evenly
// spaced samples of the car's state and the commands applied to it.
package drivelog

import (
	"math"

	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/logs/cartopics"
)

// Period is the time between samples in s.
const Period = 0.02

// Second is the number of periods in a second.
const Second = 50

// Sample is a state and the command that acts on it until the next sample.
type Sample struct {
	vehicle.State
	vehicle.Command
}

// Moving reports whether the car does more than creep.
func (s *Sample) Moving() bool { return s.VX*s.VX+s.VY*s.VY > 0.5*0.5 }

// Stretch is an unbroken run of samples, one Period apart. Its yaw does not wrap.
type Stretch []Sample

// Log is the usable driving in one file.
type Log struct {
	Path            string
	Topics          *cartopics.Names // nil unless it is a bag
	Stretches       []Stretch
	HasRoll, HasYaw bool // what a log lacks is 0 in its samples
	Has             Measured
	Warnings        []string // for a person; each names the file
}

// Measured says what a log holds itself. A speed that it lacks comes from its poses.
type Measured struct{ Position, VX, VY, YawRate bool }

// MovingSeconds returns how long the car moves in the stretches.
func MovingSeconds(stretches []Stretch) float64 {
	samples := 0
	for _, stretch := range stretches {
		for i := range stretch {
			if stretch[i].Moving() {
				samples++
			}
		}
	}
	return float64(samples) * Period
}

// Error is the root mean square error of open-loop predictions, at their end.
type Error struct {
	VX      float64 `json:"vx"`       // m/s
	VY      float64 `json:"vy"`       // m/s
	YawRate float64 `json:"yaw_rate"` // rad/s
}

// Predictor returns the state that it expects at stretch[to], knowing the
// states up to stretch[from] and the commands.
type Predictor func(stretch Stretch, from, to int) vehicle.State

// Hold predicts that nothing changes.
func Hold(stretch Stretch, from, _ int) vehicle.State { return stretch[from].State }

// Score predicts steps periods ahead from every tenth of a second of the
// stretches. The error is NaN if none is that long.
func Score(stretches []Stretch, steps int, predict Predictor) Error {
	var sum Error
	count := 0.0
	for _, stretch := range stretches {
		for from := 0; from+steps < len(stretch); from += Second / 10 {
			got, want := predict(stretch, from, from+steps), stretch[from+steps]
			sum.VX += square(got.VX - want.VX)
			sum.VY += square(got.VY - want.VY)
			sum.YawRate += square(got.YawRate - want.YawRate)
			count++
		}
	}
	return Error{math.Sqrt(sum.VX / count), math.Sqrt(sum.VY / count), math.Sqrt(sum.YawRate / count)}
}

func square(x float64) float64 { return x * x }
