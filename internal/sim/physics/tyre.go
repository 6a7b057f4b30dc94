package physics

import "math"

// Tyre is one axle's pair of tyres under Pacejka's magic formula, applied to
// the length of the slip vector, so that wheelspin and braking use up the grip
// that cornering needs.
type Tyre struct {
	Friction  float64 // D: peak lateral force over load
	Stiffness float64 // B: per unit of slip
	Shape     float64 // C: above 1, the force falls again past its peak
	Traction  float64 // peak longitudinal force over peak lateral force
}

// creepSpeed in m/s floors the speed that slip is measured against. Below it
// a tyre acts as a damper, which keeps a standstill free of 0/0 and chatter.
const creepSpeed = 1.0

// damping returns the tyre's force in N per m/s of sliding, for a contact
// patch that slides at (slideX, slideY) under a hub moving at hubSpeed.
func (t Tyre) damping(load, slideX, slideY, hubSpeed float64) float64 {
	reference := math.Sqrt(hubSpeed*hubSpeed + creepSpeed*creepSpeed)
	slide := max(math.Sqrt(slideX*slideX+slideY*slideY), 1e-9)
	return t.Friction * load * math.Sin(t.Shape*math.Atan(t.Stiffness*slide/reference)) / slide
}
