// Package pacejka simulates a car on a hard floor: a single track whose stiff
// tyres lose grip past a peak, with load transfer, a friction circle and a
// lagging servo. Forces are per unit of mass, in m/s².
package pacejka

import (
	"math"

	"dmdmpc/internal/base/num"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/sim/physics"
)

const (
	dt = float64(physics.Step) / 1e9

	pitchLag     = 0.04   // s, for the suspension to shift load between the axles
	rollLag      = 0.08   // s
	rollGradient = 0.006  // rad per m/s²
	rollingDrag  = 0.15   // m/s²
	airDrag      = 0.004  // m/s² per (m/s)²
	stiction     = 0.1    // m/s, below which dry friction fades out rather than flips
	leastLoad    = 0.0001 // m/s², on an axle that has lifted
)

// Body is a car without its motor. Its state is that of the middle of the
// wheelbase, but for the accelerations, which are the centre of mass's.
type Body struct {
	Wheelbase   float64 // m
	FrontWeight float64 // share of the weight on the front axle
	Height      float64 // of the centre of mass, in wheelbases
	Inertia     float64 // in yaw, as a share of that with all the mass on the axles
	Front, Rear Tyre
	ServoLag    float64 // s
	ServoRate   float64 // rad/s
}

// loads returns the load on each axle.
func (b *Body) loads(s *physics.State) (front, rear float64) {
	front = min(max(physics.Gravity*b.FrontWeight-s.Rearward, leastLoad), physics.Gravity-leastLoad)
	return front, physics.Gravity - front
}

// move takes one step, with the servo asked for an angle and each axle for a push.
func (b *Body) move(s *physics.State, angle, frontPush, rearPush float64) {
	s.SteerAngle += dt * num.Limit((angle-s.SteerAngle)/max(b.ServoLag+dt/2, dt), b.ServoRate)
	sin, cos := math.Sincos(s.SteerAngle)
	rearArm := b.FrontWeight * b.Wheelbase
	frontArm, ahead := b.Wheelbase-rearArm, rearArm-b.Wheelbase/2
	agility := 1 / (b.Inertia * frontArm * rearArm)
	vy := s.VY + ahead*s.YawRate

	frontLoad, rearLoad := b.loads(s)
	frontPush, frontLoad = b.Front.share(frontPush, frontLoad)
	rearPush, rearLoad = b.Rear.share(rearPush, rearLoad)
	frontVY, rearSlide := vy+frontArm*s.YawRate, vy-rearArm*s.YawRate
	frontSlide := cos*frontVY - sin*s.VX
	frontDamping := frontLoad * b.Front.damping(cos*s.VX+sin*frontVY, frontSlide)
	rearDamping := rearLoad * b.Rear.damping(s.VX, rearSlide)

	// Stiff tyres at a crawl would shake an explicit step apart, so each force
	// answers the sliding at the step's end, which both forces change.
	ff, fr, rr := dt*(1+agility*frontArm*frontArm), dt*(1-agility*frontArm*rearArm), dt*(1+agility*rearArm*rearArm)
	turning := dt * s.VX * s.YawRate
	frontFree := -frontDamping * (frontSlide + cos*(ff*sin*frontPush-turning))
	rearFree := -rearDamping * (rearSlide + fr*sin*frontPush - turning)
	m11, m12 := 1+frontDamping*ff*cos*cos, frontDamping*fr*cos
	m21, m22 := rearDamping*fr*cos, 1+rearDamping*rr
	inverse := 1 / (m11*m22 - m12*m21)
	frontSide := num.Limit((m22*frontFree-m12*rearFree)*inverse, b.Front.peak*frontLoad)
	rearY := num.Limit((m11*rearFree-m21*frontFree)*inverse, b.Rear.peak*rearLoad)
	frontY := cos*frontSide + sin*frontPush

	drag := rollingDrag*num.Limit(s.VX/stiction, 1) + airDrag*s.VX*math.Abs(s.VX)
	s.AX, s.AY = cos*frontPush-sin*frontSide+rearPush-drag, frontY+rearY
	s.YawRate += dt * agility * (frontArm*frontY - rearArm*rearY)
	s.VX, vy = vehicle.Rotate(s.VX+dt*s.AX, vy+dt*s.AY, -dt*s.YawRate)
	s.VY = vy - ahead*s.YawRate
	east, north := vehicle.Rotate(s.VX, s.VY, s.Yaw+dt*s.YawRate/2)
	s.X, s.Y, s.Yaw = s.X+dt*east, s.Y+dt*north, s.Yaw+dt*s.YawRate

	s.Rearward += dt * (b.Height*s.AX - s.Rearward) / pitchLag
	s.RollRate = (rollGradient*s.AY - s.Roll) / rollLag
	s.Roll += dt * s.RollRate
	s.TreadSpeed = s.VX
}
