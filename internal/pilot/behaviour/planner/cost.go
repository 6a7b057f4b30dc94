package planner

import (
	"math"

	"dmdmpc/internal/base/params"
	"dmdmpc/internal/car/singletrack"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/plan/kernel"
	"dmdmpc/internal/plan/rollout"
	"dmdmpc/internal/world/line"
)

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

// runningCost counts lengths in the car's own, so that the same weights suit any size.
func (p *physics) runningCost(lim line.Limits) kernel.CarCost {
	v := &p.settings
	_, radius := discs(v.Vehicle)
	return kernel.CarCost{
		Radius: float32(radius), Margin: float32(0.5 * v.Clearance), MarginGrowth: float32(0.1 * v.Clearance),
		ClearanceWeight: float32(v.ClearanceWeight / (v.Clearance * v.Clearance)),
		PerLateralLimit: float32(1 / (1.05 * lim.Lateral)), LateralWeight: float32(v.LateralWeight),
		RearUse: 2.2, SlipWeight: float32(v.RearSlipWeight),
		OffsetWeight: float32(v.OffsetWeight / (v.Length * v.Length)), SpeedScaleWeight: float32(v.SpeedScaleWeight), RestingSpeedScale: restingSpeedScale,
	}
}

func (p *physics) ending(s vehicle.State, count int) rollout.Ending {
	// Progress counts as a share of what the path allows, so the same weights serve at any speed.
	steps := 0
	for elapsed := 0.0; elapsed < p.optimiser.duration() && steps < count; steps++ {
		elapsed += p.route.spacing / max(float64(p.Speeds[steps]), 0.1)
	}
	v := &p.settings
	_, radius := discs(v.Vehicle)
	return rollout.Ending{
		Progress: float32(v.LineProgressWeight / (float64(steps) * p.route.spacing)),
		Contact:  float32(v.ContactPenalty), Overspeed: float32(v.OverspeedWeight), Drift: float32(v.DriftWeight), Off: float32(-radius),
		// A car that stands too near the edge must be free to drive away.
		Touch: float32(min(p.clearanceOf(s)-0.02, 0)),
	}
}

func (p *physics) clearanceOf(s vehicle.State) float64 {
	reach, radius := discs(p.settings.Vehicle)
	dx, dy := vehicle.Rotate(reach, 0, s.Yaw)
	return min(p.clearance.At(s.X+dx, s.Y+dy), p.clearance.At(s.X, s.Y), p.clearance.At(s.X-dx, s.Y-dy)) - radius
}
