package planner

import (
	"math"

	"dmdmpc/internal/base/params"
	"dmdmpc/internal/car/singletrack"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/plan/family"
	"dmdmpc/internal/plan/kernel"
	"dmdmpc/internal/plan/rollout"
	"dmdmpc/internal/world/line"
	"dmdmpc/pkg/controller"
)

// restingSpeedScale is where the plan's speed scale settles when nothing is in the way. It lies above 0, so that its noise changes no command.
const restingSpeedScale = 0.1

// physicsConfig is the member of the DMD-MPC family that plans offsets and speed scales.
func physicsConfig(v Settings) controller.Config {
	const widest = 4 // car lengths from the line
	const memory = 1 // s of the noise
	return controller.Config{
		Samples: v.Samples, Horizon: v.Horizon, StepSize: v.StepSize, Seed: uint64(v.Seed),
		Loss: family.Loss(v.Loss, v.Lambda, v.EliteFraction, v.CostThreshold),
		Distribution: controller.Gaussian{
			Std:  []float64{rollout.Offset: 0.33 * v.Length, rollout.SpeedScale: 0.15},
			Mean: []float64{rollout.SpeedScale: restingSpeedScale}, Correlation: math.Exp(-v.TimeStep / memory), Smooth: true,
		},
		Shift: controller.RepeatLast,
		Limits: controller.Limits{
			Min: []float64{rollout.Offset: -widest * v.Length, rollout.SpeedScale: -1.1},
			Max: []float64{rollout.Offset: widest * v.Length, rollout.SpeedScale: 2 * restingSpeedScale}, ProblemClamps: true,
		},
	}
}

// discs returns the three that cover the car: how far the outer two are from its centre, and their radius, in m.
func discs(v params.Vehicle) (reach, radius float64) {
	overhang := min(v.Length/6, v.Width/3)
	return v.Length/2 - overhang, math.Hypot(overhang, v.Width/2)
}

// prepare gives the kernel the car as it is now believed to be, its tracker and
// the cost. count is the number of stations in use.
func (p *physics) prepare(s singletrack.State, lim line.Limits, count int) {
	v, c := &p.settings, p.car.Physical
	p.Set(kernel.NewCarModel(c, c.Drive.BrakingShare(lim.Braking, v.FrontBrake), v.TimeStep), p.tracker(s, lim, count), p.runningCost(lim))
	p.Ending = p.ending(s.State, count)
	// The map is read about once in a car's length.
	p.Stride = 1
	if fastest := min(lim.TopSpeed, s.Speed()+lim.Drive); 2*v.TimeStep*fastest <= 1.2*v.Length {
		p.Stride = 2
	}
}

// runningCost has weights that go with a lambda of about 10. Lengths count in the car's own, so they suit any size.
func (p *physics) runningCost(lim line.Limits) kernel.CarCost {
	v := &p.settings
	_, radius := discs(v.Vehicle)
	return kernel.CarCost{
		Radius: float32(radius), Margin: float32(0.5 * v.Clearance), MarginGrowth: float32(0.1 * v.Clearance),
		ClearanceWeight: float32(400 / (v.Clearance * v.Clearance)),
		PerLateralLimit: float32(1 / (1.05 * lim.Lateral)), LateralWeight: 2200,
		RearUse: 2.2, SlipWeight: 60,
		OffsetWeight: float32(55 / (v.Length * v.Length)), SpeedScaleWeight: 200, RestingSpeedScale: restingSpeedScale,
	}
}

func (p *physics) ending(s vehicle.State, count int) rollout.Ending {
	// Progress counts as a share of what the path allows, so the same weights serve at any speed.
	steps := 0
	for elapsed := 0.0; elapsed < p.optimiser.duration() && steps < count; steps++ {
		elapsed += p.route.spacing / max(float64(p.Speeds[steps]), 0.1)
	}
	_, radius := discs(p.settings.Vehicle)
	return rollout.Ending{
		Progress: float32(370 / (float64(steps) * p.route.spacing)), Contact: 130, Overspeed: 7, Drift: 1, Off: float32(-radius),
		// A car that stands too near the edge must be free to drive away.
		Touch: float32(min(p.clearanceOf(s)-0.02, 0)),
	}
}

func (p *physics) clearanceOf(s vehicle.State) float64 {
	reach, radius := discs(p.settings.Vehicle)
	dx, dy := vehicle.Rotate(reach, 0, s.Yaw)
	return min(p.clearance.At(s.X+dx, s.Y+dy), p.clearance.At(s.X, s.Y), p.clearance.At(s.X-dx, s.Y-dy)) - radius
}
