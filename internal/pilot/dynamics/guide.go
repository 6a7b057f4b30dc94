package dynamics

import (
	"math"

	"dmdmpc/internal/base/params"
	"dmdmpc/internal/car/singletrack"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/pilot/fuse"
	"dmdmpc/internal/plan/family"
	"dmdmpc/internal/plan/kernel"
	"dmdmpc/internal/plan/rollout"
	"dmdmpc/internal/world/line"
	"dmdmpc/pkg/controller"
)

var tT = fuse.T

// restingPace is where the plan's pace settles when nothing is in the way. It lies above 0, so that its noise changes no command.
var restingPace = tT("resting", 0.1)

// physicsConfig is the member of the DMD-MPC family that plans offsets and paces.
func physicsConfig(v Settings) controller.Config {
	const widest = 4                 // car lengths from the line
	memory := tT("noisememory", 1.0) // s of the noise
	return controller.Config{
		Samples: v.Samples, Horizon: v.Horizon, StepSize: v.StepSize, Seed: uint64(v.Seed),
		Loss: family.Loss(v.Loss, v.Lambda, v.EliteFraction, v.CostThreshold),
		Distribution: controller.Gaussian{
			Std:  []float64{rollout.Offset: tT("offstd", 0.38) * v.Length, rollout.Pace: tT("pacestd", 0.15)},
			Mean: []float64{rollout.Pace: restingPace}, Correlation: math.Exp(-v.TimeStep / memory), Smooth: true,
		},
		Shift: controller.RepeatLast,
		Limits: controller.Limits{
			Min: []float64{rollout.Offset: -widest * v.Length, rollout.Pace: -1.1},
			Max: []float64{rollout.Offset: widest * v.Length, rollout.Pace: 2 * restingPace}, ProblemClamps: true,
		},
	}
}

// discs returns the three that cover the car: how far the outer two are from its centre, and their radius, in m.
func discs(v params.Vehicle) (reach, radius float64) {
	overhang := min(v.Length/6, v.Width/3)
	return v.Length/2 - overhang, math.Hypot(overhang, v.Width/2)
}

var tLeastReach = tT("leastreach", 2.5)
var tLeastBrake, tCut, tTail, tTailBase = tT("leastbrake", 0.38), tT("cut", 0.6), tT("tail", 1.5), tT("tailbase", 0.02)

var (
	tLead, tPrev, tPrevSlip, tSpeedTime, tReach, tReachLag, tReachSlip, tReachBase = tT("lead", 0.45), tT("prev", 0.55), tT("prevslip", 0.65), tT("speedtime", 0.23), tT("reach", 0.8), tT("reachlag", 1.55), tT("reachslip", 0.9), tT("reachbase", 0.16)
	tDamping, tYaw, tSlip, tMost, tPushRoom, tBrakeExtra                           = tT("damping", 1.4), tT("yaw", 0.9), tT("slip", 0.4), tT("most", 0.95), tT("pushroom", 1.25), tT("brakeextra", 1.5)
	tMargin, tMarginGrowth, tClear, tEnv, tRearUse, tSlipW, tOffW, tPaceW          = tT("margin", 0.5), tT("margingrowth", 0.1), tT("clear", 400), tT("env", 2200), tT("rearuse", 2.2), tT("slipw", 60), tT("offw", 55), tT("pacew", 140)
	tProgress, tContact, tOver, tDrift, tSpeedPrev                                 = tT("progress", 320), tT("contact", 150), tT("over", 7), tT("drift", 1), tT("speedprev", 0.65)
)

// prepare gives the kernel the car as it is now believed to be, a guide that
// suits its lags, and the cost. count is the number of stations in use.
func (p *physics) prepare(s singletrack.State, lim line.Limits, count int) {
	v, c, e := &p.settings, &p.filter.Car, &p.envelope
	// The car's course follows the steering after the servo's lag, and after the tyres have built up their slip.
	servo := c.SteeringLag/(1+tLead) + 0.02
	slip := (c.Front.Compliance + c.Rear.Compliance) / (2 * c.Grip * vehicle.Gravity) // s for each m/s
	front, rear := p.filter.Friction(0)
	grip := vehicle.Gravity * min(front, rear)
	_, mostBrake := traction(c, grip, v.FrontBrake)
	motor := func(speed float64) float64 {
		return c.Drive.Acceleration(vehicle.Command{Throttle: v.MaxThrottle, Speed: speed + 2}, speed) + s.Missed[0]
	}
	// The slip at which the tail holds the envelope, with some to spare.
	tailSlip := tTail*c.Slip(c.Rear, lim.Lateral/(c.Grip*vehicle.Gravity)) + tTailBase
	here := max(s.VX, 0.5)
	slope := max(motor(here)-motor(here+2), 0) / 2

	guide := kernel.Guide{
		Wheelbase: float32(c.Wheelbase), StationsPerMetre: float32(1 / p.route.spacing), LastStation: float32(count - 2),
		CurvePreview: float32(tPrev * servo), CurvePreviewGrowth: float32(tPrevSlip * slip),
		SpeedPreview: float32(tSpeedPrev*tSpeedTime + c.Drive.Lag + 0.03), SpeedGain: float32(1 / tSpeedTime),
		Reach: float32(tReach * c.Wheelbase), ReachTime: float32(tReachBase + tReachLag*(servo+c.Delay/2)), ReachGrowth: float32(tReachSlip * slip),
		LeastReach: float32(tLeastReach * c.Wheelbase),
		Damping:    float32(tDamping), YawGain: float32(tYaw), SlipGain: float32(tSlip), Knee: float32(c.Knee()), SteerLead: float32(tLead),
		LeastSteer: float32(c.SteeringOffset - c.SteeringGain), MostSteer: float32(c.SteeringOffset + c.SteeringGain),
		MostLateral: float32(min(max(tMost*grip, lim.Lateral), 1.6*lim.Lateral, 0.95*v.MaxAcceleration)),
		MostPush:    float32(lim.Drive), PushLateral: float32(1 / (tPushRoom * lim.Lateral)),
		MostBrake:    float32(min(tBrakeExtra*lim.Braking, max(mostBrake, lim.Braking), p.mostBrake(), v.MaxAcceleration)),
		BrakeLateral: float32(1 / min(max(e.friction, 1.1*lim.Lateral), v.MaxAcceleration)),
		LeastBrake:   float32(tLeastBrake), Grip: float32(1 + 1/tCut), GripSlope: float32(1 / (tCut * tailSlip)),
		Motor: float32(max(motor(here), 0.3) + slope*here), MotorSlope: float32(slope),
	}
	_, radius := discs(v.Vehicle)
	cost := kernel.CarCost{
		Radius: float32(radius), Margin: float32(tMargin * v.Clearance), MarginGrowth: float32(tMarginGrowth * v.Clearance),
		ClearanceWeight: float32(tClear / (v.Clearance * v.Clearance)),
		Envelope:        float32(1 / (1.05 * lim.Lateral)), EnvelopeWeight: float32(tEnv),
		RearUse: float32(tRearUse), SlipWeight: float32(tSlipW),
		OffsetWeight: float32(tOffW / (v.Length * v.Length)), PaceWeight: float32(tPaceW), RestingPace: float32(restingPace),
	}
	p.Set(kernel.NewCarModel(c, c.Drive.BrakingShare(lim.Braking, v.FrontBrake), v.TimeStep), guide, cost)

	// The map is read about once in a car's length.
	p.Stride = 1
	if fastest := min(lim.TopSpeed, s.Speed()+lim.Drive); 2*v.TimeStep*fastest <= 1.2*v.Length {
		p.Stride = 2
	}
	// Progress counts as a share of what the path allows, so the same weights serve at any speed.
	steps := 0
	for elapsed := 0.0; elapsed < p.planner.duration() && steps < count; steps++ {
		elapsed += p.route.spacing / max(float64(p.Speeds[steps]), 0.1)
	}
	p.Ending = rollout.Ending{
		Progress: float32(tProgress / (float64(steps) * p.route.spacing)), Contact: float32(tContact), Overspeed: float32(tOver), Drift: float32(tDrift),
		Off: float32(-radius),
		// A car that stands too near the edge must be free to drive away.
		Touch: float32(min(p.clearanceOf(s.State)-0.02, 0)),
	}
}

func (p *physics) clearanceOf(s vehicle.State) float64 {
	reach, radius := discs(p.settings.Vehicle)
	dx, dy := vehicle.Rotate(reach, 0, s.Yaw)
	return min(p.clearance.At(s.X+dx, s.Y+dy), p.clearance.At(s.X, s.Y), p.clearance.At(s.X-dx, s.Y-dy)) - radius
}
