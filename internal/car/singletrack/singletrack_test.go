package singletrack

import (
	"math"
	"testing"

	"dmdmpc/internal/car/vehicle"
)

func testCar(front, rear float64) Car {
	return Car{
		Wheelbase: 0.5, Front: Tyre{front, 1}, Rear: Tyre{rear, 1}, Roundness: 1, Grip: 1, Inertia: 0.8, SteeringGain: 0.4, SteeringLag: 0.05,
		Drive: Drive{SpeedLoop: true, Gain: 20, Brake: 20, Slope: 1, MostPush: 9, MostBrake: 9, Lag: 0.01},
	}
}

// The closed form is the linear single track's: δ = κ·(L + K·v²), with K the difference of the compliances over g.
func TestASteadyTurnUndersteersAsTheTextbookSays(t *testing.T) {
	for _, dt := range []float64{0.005, 0.04} {
		for _, speed := range []float64{1.5, 4, 8} {
			c := testCar(0.06, 0.015) // stiff enough to blow up a plain Euler step
			s := State{State: vehicle.State{VX: speed}}
			for range int(5 / dt) {
				c.Step(&s, vehicle.Command{Steering: -0.025, Speed: speed}, dt)
			}
			if want := speed * 0.01 / (0.5 + 0.045/vehicle.Gravity*speed*speed); math.Abs(s.YawRate/want-1) > 0.02 {
				t.Errorf("%g m/s in steps of %g s: %g rad/s, want %g", speed, dt, s.YawRate, want)
			}
		}
	}
}

func TestTheTyresNeverGiveMoreThanTheirFriction(t *testing.T) {
	c := testCar(0.1, 0.05)
	c.Front.Softness, c.Rear.Softness, c.Grip = 4, 4, 0.8
	s, most := State{State: vehicle.State{VX: 8}}, 0.0
	for range 300 {
		_, ay := c.Step(&s, vehicle.Command{Steering: 0.5, Speed: 8}, 0.01)
		most = max(most, -ay)
	}
	if limit := 0.8 * 0.5 * vehicle.Gravity; most > limit || most < 0.9*limit {
		t.Errorf("%g m/s² at most, with a limit of %g", most, limit)
	}
}

func TestACommandGivesTheAccelerationThatItWasMadeFor(t *testing.T) {
	throttle := Drive{Gain: 20, Brake: 5, Slope: 0.02, DeadBand: 0.1, FrontBrake: 3, MostPush: 6, Roll: 0.4, Drag: 0.1}
	for _, d := range []Drive{throttle, testCar(1, 1).Drive} {
		for _, want := range []float64{-5, -1.5, -0.9, 0, 2, 4} {
			if got := d.Acceleration(d.Command(want, 3, 1), 3); math.Abs(got-want) > 1e-9 {
				t.Errorf("speed loop %t: %g m/s², want %g", d.SpeedLoop, got, want)
			}
		}
	}
}

func TestSteeringForInvertsTheCurveOnBothSides(t *testing.T) {
	c := Car{SteeringGain: 0.5, SteeringOffset: 0.03, SteeringCurve: 0.2, SteeringSkew: 0.1}
	if left, right := c.WheelAngle(-1), c.WheelAngle(1); math.Abs(left-0.48) > 1e-12 || math.Abs(right+0.32) > 1e-12 {
		t.Errorf("full lock is %g and %g rad", left, right)
	}
	for u := -1.25; u <= 1.25; u += 0.125 {
		if got := c.SteeringFor(c.WheelAngle(u)); math.Abs(got-u) > 1e-12 {
			t.Errorf("%g comes back as %g", u, got)
		}
	}
}
