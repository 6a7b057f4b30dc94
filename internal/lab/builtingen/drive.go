package main

import (
	"math"
	"math/rand/v2"

	"dmdmpc/internal/base/num"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/logs/drivelog"
	"dmdmpc/internal/sim/physics"
)

const (
	episodeSamples = 4 * drivelog.Second
	settleSamples  = 10 // unrecorded, while wheels and servo catch up with a random start
	stepsPerSample = 4
	delaySteps     = 2    // the default of car.delay
	topSpeed       = 13.5 // m/s
)

// chance draws the episodes.
type chance struct{ *rand.Rand }

func (c chance) between(low, high float64) float64 { return low + (high-low)*c.Float64() }
func (c chance) oneIn(n int) bool                  { return c.IntN(n) == 0 }

// start is a standstill, a reversal, a spin or, most often, plain driving at any speed.
func (c chance) start() vehicle.State {
	switch pick := c.Float64(); {
	case pick < 0.15:
		return vehicle.State{}
	case pick < 0.2:
		return vehicle.State{VX: c.between(-4, 0)}
	case pick < 0.3:
		forward, sideways := vehicle.Rotate(c.between(1, 10), 0, 1.2*c.NormFloat64())
		return vehicle.State{VX: forward, VY: sideways, YawRate: c.between(-4, 4)}
	}
	return vehicle.State{VX: c.between(1, topSpeed), VY: 0.4 * c.NormFloat64(), YawRate: 0.4 * c.NormFloat64()}
}

// driver steers for a wandering aim and catches slides, with a skill and a
// roughness of its own. Random commands alone would spin every fast episode,
// and leave few of the states in which a controller spends its time.
type driver struct {
	chance
	skill, roughness float64
	speed            float64         // m/s, aimed for
	bias             vehicle.Command // held for a while
	dither           vehicle.Command // wanders quickly
}

func (c chance) driver(speed float64) *driver {
	d := &driver{chance: c, skill: c.between(0.3, 1), roughness: c.between(0, 0.35)}
	if c.oneIn(4) {
		d.skill = 0
	}
	d.changeMind(speed)
	return d
}

func (d *driver) changeMind(speed float64) {
	d.speed = num.Clamp(speed+d.between(-3, 4), 0, topSpeed)
	d.bias.Steering = d.between(-1.1, 1.1) * min(1, 6/max(speed, 1))
	switch pick := d.Float64(); {
	case pick < 0.15:
		d.bias.Throttle = d.between(-1, 0)
	case pick < 0.2:
		d.bias.Throttle = d.between(0.6, 1)
	case pick < 0.45 && speed < 1:
		d.bias.Throttle = d.between(-0.15, 0.25)
	default:
		d.bias.Throttle = d.between(0, 0.65)
	}
}

func (d *driver) command(s vehicle.State) vehicle.Command {
	if d.oneIn(35) {
		d.changeMind(s.VX)
	}
	d.dither.Steering += 0.15*d.NormFloat64()*d.roughness*2 - 0.15*d.dither.Steering
	d.dither.Throttle += 0.15*d.NormFloat64()*d.roughness - 0.15*d.dither.Throttle
	slip := math.Atan2(s.VY, max(math.Abs(s.VX), 2))
	cruise := 0.12 + 0.03*d.speed + 0.1*(d.speed-s.VX) - 0.3*math.Abs(slip)
	steering := d.bias.Steering + d.skill*(0.2*s.YawRate-2*slip)
	throttle := d.bias.Throttle + 0.7*d.skill*(cruise-d.bias.Throttle)
	limit := func(x float64) float64 { return num.Limit(x, 1) }
	return vehicle.Command{
		Steering: limit(steering + d.dither.Steering + d.roughness*d.NormFloat64()),
		Throttle: limit(throttle + d.dither.Throttle + d.roughness*d.NormFloat64()/2),
	}
}

// episodes drives the physics car on an open plain.
func episodes(count int, random *rand.Rand) []drivelog.Stretch {
	car, c := physics.AutoRally(), chance{random}
	stretches := make([]drivelog.Stretch, count)
	for e := range stretches {
		s := physics.Rolling(c.start())
		d := c.driver(s.VX)
		var acting vehicle.Command
		for i := range settleSamples + episodeSamples {
			u := d.command(s.State)
			if i >= settleSamples {
				stretches[e] = append(stretches[e], drivelog.Sample{State: s.State, Command: u})
			}
			for step := range stepsPerSample {
				if step == delaySteps {
					acting = u
				}
				car.Advance(&s, acting)
			}
		}
	}
	return stretches
}
