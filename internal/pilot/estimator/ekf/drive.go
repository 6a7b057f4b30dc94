package ekf

import (
	"math"

	"dmdmpc/internal/base/num"
)

// saturatingGap is that between a speed loop's target and the car's speed at which it brakes its hardest, in m/s.
const saturatingGap = 0.7

// driveCheck watches a speed loop for errors that are too large for the linearised
// filter to correct: a speed gain far from the estimate, and a brake far weaker than it.
type driveCheck struct {
	speed, target   float64 // m/s, low-passed
	offFor, weakFor float64 // s
}

// checkDrive takes the speed that is asked for over a step, and restarts the parameter that the car contradicts.
func (f *Filter) checkDrive(target, dt float64) {
	const (
		lag, patience = 0.15, 0.45 // s
		steady        = 0.45       // m/s²
		slow          = 3          // m/s; a faster car that falls short of its target may be at its top speed
		straight      = 3          // m/s² sideways, which leaves the tyres enough to brake with
	)
	c, d := &f.driveCheck, &f.Car.Drive
	c.speed, c.target = num.Known(num.Follow(c.speed, f.VX, dt, lag)), num.Known(num.Follow(c.target, target, dt, lag))
	acceleration, gap := (f.VX-c.speed)/lag, target-d.Slope*f.VX
	lasted := func(seconds *float64, holds bool) bool {
		if *seconds += dt; !holds || !f.Learning() {
			*seconds = 0
		}
		return *seconds > patience
	}
	far := math.Abs(gap) > 0.25+0.2*d.Slope*f.VX && (gap < 0 || f.VX < slow)
	if lasted(&c.offFor, far && math.Abs(acceleration) < steady && math.Abs(target-c.target)/lag < 2*steady*d.Slope && target > 0) {
		f.restartDrive(c.target / c.speed)
		c.offFor = 0
	}
	weak := gap < -saturatingGap && acceleration < -steady && -acceleration < d.MostBrake/2 && math.Abs(f.ay) < straight
	if lasted(&c.weakFor, weak) {
		f.assume(iMostBrake, -acceleration, -acceleration/4)
		c.weakFor = 0
	}
}

// restartDrive takes a new slope. What was learned of the drive with the wrong one is forgotten.
func (f *Filter) restartDrive(slope float64) {
	f.Car.Drive = priorDrive(true)
	for i := iDriveGain; i < states; i++ {
		f.isolate(i, f.variable[i].prior)
	}
	f.assume(iDriveSlope, slope, slope*f.variable[iDriveSlope].prior)
}
