package planner

import (
	"dmdmpc/internal/car/singletrack"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/pilot/estimator"
	"dmdmpc/internal/plan/kernel"
	"dmdmpc/internal/world/line"
)

// tracker returns the law that follows the path, with gains that suit the car's
// lags. Its numbers were searched for in drawn cars of both sizes.
func (p *physics) tracker(s singletrack.State, lim line.Limits, count int) kernel.Tracker {
	grip := vehicle.Gravity * min(p.car.FrontFriction, p.car.RearFriction, estimator.MostFriction)
	c := p.car.Physical
	// The slip at which the tail holds the envelope, with some to spare.
	tailSlip := 1.5*c.Slip(c.Rear, lim.Lateral/(c.Grip*vehicle.Gravity)) + 0.02

	g := kernel.Tracker{Wheelbase: float32(c.Wheelbase), StationsPerMetre: float32(1 / p.route.spacing), LastStation: float32(count - 2)}
	tuneTracking(&g, c)
	g.LeastSteer = float32(c.WheelAngle(p.settings.MaxRightSteering))
	g.MostSteer = float32(c.WheelAngle(-p.settings.MaxLeftSteering))
	g.MostLateral = float32(min(max(0.88*grip, lim.Lateral), 1.6*lim.Lateral, 0.95*p.settings.MaxAcceleration))
	g.Unloading = float32(0.5 / grip)
	g.CatchGain, g.CatchSlip, g.SpinGain = 1.8, float32(0.75*tailSlip), 0.45

	const cutOver = 0.6 // of tailSlip
	g.Grip, g.GripSlope = 1+1/cutOver, float32(1/(cutOver*tailSlip))
	p.tunePushing(&g, s, lim, grip)
	return g
}

// tuneTracking sets how far the steering looks ahead, and how soon it closes an error. The
// car's course follows it after the servo's lag, and after the tyres have built up their slip.
func tuneTracking(g *kernel.Tracker, c *singletrack.Car) {
	const lead = 0.4
	servo := c.SteeringLag/(1+lead) + 0.02                                            // s
	slip := (c.Front.Compliance + c.Rear.Compliance) / (2 * c.Grip * vehicle.Gravity) // s for each m/s
	g.CurvePreview, g.CurvePreviewGrowth = float32(0.5*servo), float32(0.56*slip)
	g.LookAhead, g.LookAheadTime, g.LookAheadGrowth = float32(0.8*c.Wheelbase), float32(0.16+1.65*(servo+c.Delay/2)), float32(0.85*slip)
	g.LeastLookAhead = float32(2.5 * c.Wheelbase) // a shorter one would pass the pose's noise on
	g.Damping, g.YawGain, g.SlipGain, g.SteerLead, g.Saturation = 1.4, 1.1, 0.4, lead, float32(c.Knee())
}

// tunePushing sets the speed loop. It may brake harder than was planned, as far as the tyres surely allow.
func (p *physics) tunePushing(g *kernel.Tracker, s singletrack.State, lim line.Limits, grip float64) {
	const speedTime = 0.23 // s in which an error of speed is closed
	v, c := &p.settings, p.car.Physical
	g.SpeedPreview, g.SpeedGain = float32(0.8*speedTime+c.Drive.Lag+0.03), 1/speedTime
	g.MostPush, g.PushLateral = float32(lim.Drive), float32(1/(1.15*lim.Lateral))
	_, tyres := estimator.Traction(c, grip, v.FrontBrake)
	g.MostBrake = float32(min(1.5*lim.Braking, max(tyres, lim.Braking), p.car.MostBrake, v.MaxAcceleration))
	g.BrakeLateral, g.LeastBrake = float32(1/min(max(p.car.SureGrip, 1.1*lim.Lateral), v.MaxAcceleration)), 0.38

	motor := func(speed float64) float64 {
		return c.Drive.Acceleration(vehicle.Command{Throttle: v.MaxThrottle, Speed: speed + 2}, speed) + s.Disturbance[0]
	}
	here := max(s.VX, 0.5)
	slope := max(motor(here)-motor(here+2), 0) / 2
	g.Motor, g.MotorSlope = float32(max(motor(here), 0.3)+slope*here), float32(slope)
}
