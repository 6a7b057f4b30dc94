package behaviour

import (
	"math"

	"dmdmpc/internal/base/num"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/pilot/status"
)

// restSpeed is that below which a car counts as at rest, in m/s.
const restSpeed = 0.3

// crawl holds a low speed in either gear, with no model of the car.
type crawl struct {
	gear   float64 // +1 forward, -1 backward
	effort float64 // the integral part of the throttle
}

// command gives both a speed and a throttle, of which the chassis takes its own. steering is a share of full lock to the left.
func (c *crawl) command(t *tick, speed, steering float64) vehicle.Command {
	const (
		forward, backward  = 0.35, 0.6 // the most throttle
		gain, integralGain = 0.2, 0.5  // per m/s, and per m
		windUp             = 0.5       // m/s, the most error that is integrated
	)
	u := vehicle.Command{Steering: t.steering(steering * t.v.MaxSteering), Speed: c.gear * speed / t.speedGain()}
	now := c.gear * t.state.VX
	rolling := restSpeed
	if t.Cal.Actuators.Motor.Verdict == status.Unknown { // it may be the motor that takes it that way, which has to show
		rolling *= 2
	}
	if now < -rolling { // still rolling the other way. Negative throttle is a brake and the reverse gear alike
		if u.Steering, u.Throttle, u.FrontBrake = -u.Steering, min(c.gear, 0)*backward, 1; now < -2*restSpeed {
			u.Speed = 0
		}
	} else {
		c.effort = num.Clamp(c.effort+integralGain*min(speed-now, windUp)*status.Period.Seconds(), 0, backward)
		u.Throttle = num.Clamp(c.gear*max(c.effort+gain*(speed-now), 0), -backward, forward)
	}
	u.Throttle = max(u.Throttle, t.v.MinThrottle, -t.v.MaxThrottle)
	return u
}

// speedGain is the true speed over the commanded one, as far as that is known to differ from 1.
func (t *tick) speedGain() float64 {
	a := &t.Cal.Actuators
	if gain := a.SpeedGain.Value; a.Motor.Verdict == status.Valid && math.Abs(math.Log(gain)) > 0.2 && !t.Cal.Mask.On {
		return gain
	}
	return 1
}

// steering returns the command that puts the wheels at that angle to the left, in rad.
func (t *tick) steering(angle float64) float64 {
	const marked = 0.04 // rad
	if trim := t.Cal.Actuators.Steering.Trim.Value; math.Abs(trim) > marked && t.v.Dynamics != "network" {
		angle -= trim
	}
	return num.Limit(-angle/t.v.MaxSteering, 1)
}
