package singletrack

import (
	"math"

	"dmdmpc/internal/base/num"
	"dmdmpc/internal/car/vehicle"
)

// Drive is how the car answers its throttle or, with SpeedLoop, the speed that it is asked for.
type Drive struct {
	SpeedLoop bool `json:"speed_loop"`

	// With a throttle t the motor gives Gain·(t − DeadBand − Slope·v), if that is positive,
	// and a negative t gives Brake·t. A speed loop gives Gain·(speed − Slope·v), or Brake times that.
	Gain     float64 `json:"gain"`
	Brake    float64 `json:"brake"`
	Slope    float64 `json:"slope"`
	DeadBand float64 `json:"dead_band"`

	FrontBrake float64 `json:"front_brake"` // m/s² at a command of 1
	MostPush   float64 `json:"most_push"`   // m/s², where either saturates
	MostBrake  float64 `json:"most_brake"`  // m/s²
	Roll       float64 `json:"roll"`        // m/s² of drag at any speed
	Drag       float64 `json:"drag"`        // m/s² for each m/s
	Lag        float64 `json:"lag"`         // s
}

// RearShare is the rear axle's part in pushing and braking. The cars with a speed loop drive all four wheels.
func (d *Drive) RearShare() float64 {
	if d.SpeedLoop {
		return 0.5
	}
	return 1
}

// Acceleration returns what the command leads to at that forward speed, drag included.
func (d *Drive) Acceleration(u vehicle.Command, speed float64) float64 {
	const stiction = 0.2 // m/s, below which dry friction fades
	rolling := num.Limit(speed/stiction, 1)
	resistance := (d.Roll+d.FrontBrake*u.FrontBrake)*rolling + d.Drag*speed
	if d.SpeedLoop {
		short := u.Speed - d.Slope*speed
		return saturate(d.Gain*max(short, 0), d.MostPush) + saturate(d.Brake*min(short, 0), d.MostBrake) - resistance
	}
	push := saturate(d.Gain*max(u.Throttle-d.DeadBand-d.Slope*speed, 0), d.MostPush)
	return push + d.Brake*min(u.Throttle, 0)*max(rolling, 0) - resistance
}

// Command inverts Acceleration for a car that goes forward, as far as the drive
// can. It uses at most that much of the front brake.
func (d *Drive) Command(acceleration, speed, frontBrake float64) vehicle.Command {
	force := acceleration + d.Roll + d.Drag*speed
	if d.SpeedLoop {
		short := demand(max(force, 0), d.MostPush)/d.Gain + demand(min(force, 0), d.MostBrake)/d.Brake
		return vehicle.Command{Speed: max(d.Slope*speed+short, 0)}
	}
	// Any throttle from 0 up to idle coasts. Crossing that gap over a band of forces keeps the throttle from chattering.
	const band = 0.3 // m/s²
	if force >= 0 {
		return vehicle.Command{Throttle: (d.DeadBand+d.Slope*speed)*min(force/band, 1) + demand(force, d.MostPush)/d.Gain}
	}
	front := d.FrontPart(-force, frontBrake)
	return vehicle.Command{Throttle: (force + front) / d.Brake, FrontBrake: front / d.FrontBrake}
}

// FrontPart returns how much of a deceleration the front brake is to give. The
// rear one starts alone, so that the two can be told apart.
func (d *Drive) FrontPart(deceleration, frontBrake float64) float64 {
	const rearAlone, share = 0.7, 0.75 // m/s²; of the rest
	return num.Clamp(share*(deceleration-rearAlone), 0, frontBrake*d.FrontBrake)
}

// BrakingShare is the rear axle's part in that deceleration.
func (d *Drive) BrakingShare(deceleration, frontBrake float64) float64 {
	return d.RearShare() * (1 - d.FrontPart(deceleration, frontBrake)/deceleration)
}

// saturate bends x so that it never passes ±limit.
func saturate(x, limit float64) float64 {
	u := x * x / (limit * limit)
	return x / math.Sqrt(math.Sqrt(1+u*u))
}

// demand inverts saturate, up to nearly the limit.
func demand(y, limit float64) float64 {
	y = num.Limit(y, 0.97*limit)
	u := y * y / (limit * limit)
	return y / math.Sqrt(math.Sqrt(1-u*u))
}
