package simcar

import (
	"math"

	"dmdmpc/internal/base/params"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/sim/physics"
)

// Limits is what a car can hold.
type Limits struct {
	Lateral  float64 `json:"lateral"`   // m/s², in a steady turn
	Braking  float64 `json:"braking"`   // m/s², in a straight line from TopSpeed to half of it
	Drive    float64 `json:"drive"`     // m/s², in a straight line from 0.4 to 0.8 of TopSpeed
	TopSpeed float64 `json:"top_speed"` // m/s
}

const stepsPerSecond = int(1e9 / physics.Step)

// MeasureLimits drives the car that v describes, at car.grip, on an empty
// plain. It is allowed no more than ceiling in m/s.
func MeasureLimits(v params.Values, ceiling float64) Limits {
	v.CarSteeringOffset = 0
	p := newPlant(v, v.CarGrip)
	flatOut, stop := vehicle.Command{Throttle: 1, Speed: v.CarSpeedLimit}, vehicle.Command{Throttle: -1, FrontBrake: 1}
	var s physics.State
	for range 30 * stepsPerSecond {
		p.Advance(&s, flatOut)
	}
	top := min(s.VX, ceiling)
	l := Limits{TopSpeed: top, Drive: meanAcceleration(p, flatOut, 0, 0.4*top, 0.8*top), Braking: meanAcceleration(p, stop, top+2, top, top/2)}
	// Slow turns run out of lock, and fast ones of power.
	for _, froude := range [...]float64{4, 7, 11} {
		l.Lateral = max(l.Lateral, skidPad(p, math.Sqrt(froude*physics.Gravity*v.CarGrip*v.Wheelbase)))
	}
	return l
}

// meanAcceleration starts at one speed, and times the way between two others.
func meanAcceleration(p plant, u vehicle.Command, start, from, to float64) float64 {
	s := physics.Rolling(vehicle.State{VX: start})
	sum, steps := 0.0, 0
	for i := 0; i < 60*stepsPerSecond && (to-s.VX)*(to-start) > 0; i++ {
		if p.Advance(&s, u); (s.VX-from)*(to-start) >= 0 {
			sum, steps = sum+s.AX, steps+1
		}
	}
	return math.Abs(sum) / float64(max(steps, 1))
}

// skidPad winds on the steering slowly at one speed, and returns the greatest
// acceleration across the path that lasted a second, short of a spin.
func skidPad(p plant, speed float64) (most float64) {
	const seconds, spin = 40, 0.5 // and rad of sideslip
	s := physics.Rolling(vehicle.State{VX: speed})
	u := vehicle.Command{Speed: speed}
	var integral float64
	for range seconds {
		least := math.Inf(1)
		for range stepsPerSecond {
			short := speed - s.VX
			integral += 0.2 * short / float64(stepsPerSecond)
			u.Throttle = min(max(integral+0.2*short, 0), 1)
			u.Steering -= 1 / float64(seconds*stepsPerSecond)
			if p.Advance(&s, u); math.Abs(s.VY) > spin*s.VX {
				return most
			}
			least = min(least, (s.AY*s.VX-s.AX*s.VY)/s.Speed())
		}
		most = max(most, least)
	}
	return most
}
