package singletrack

import (
	"math"

	"dmdmpc/internal/car/vehicle"
)

// Lock returns how far full steering turns the wheels from their angle at none, in rad, as the mean of both sides.
func (c *Car) Lock() float64 { return c.SteeringGain * (1 - c.SteeringCurve) }

// curve returns full lock to the side of a command as a share of SteeringGain, and k in the steering curve SteeringGain·u/√(1 + k·u²).
func (c *Car) curve(steering float64) (lock, k float64) {
	if lock = 1 - c.SteeringCurve - c.SteeringSkew; steering < 0 {
		lock = 1 - c.SteeringCurve + c.SteeringSkew
	}
	return lock, 1/(lock*lock) - 1
}

// WheelAngle returns the angle, in rad to the left, at which a steering command in [-1, 1] holds the wheels.
func (c *Car) WheelAngle(steering float64) float64 {
	_, k := c.curve(steering)
	return c.SteeringOffset - c.SteeringGain*steering/math.Sqrt(1+k*min(steering*steering, 1))
}

// SteeringFor inverts WheelAngle. An angle beyond full lock gives a command beyond ±1.
func (c *Car) SteeringFor(angle float64) float64 {
	linear := (c.SteeringOffset - angle) / c.SteeringGain
	lock, k := c.curve(linear)
	return linear / math.Sqrt(1-k*min(linear*linear, lock*lock))
}

// TurningRadius returns that of the car's centre, in m, when it holds that steering at a brisk walk.
func (c *Car) TurningRadius(steering float64) float64 {
	const speed, dt, steps, straight = 1.5, 0.02, 40, 1000 // m/s, s; m
	s := State{Steer: c.WheelAngle(steering)}
	for range steps {
		s.VX, s.Push = speed, 0
		c.Step(&s, vehicle.Command{Steering: steering, Speed: c.Drive.Slope * speed}, dt)
	}
	return min(s.Speed()/math.Abs(s.YawRate), straight)
}
