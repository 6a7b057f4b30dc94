package ekf

import (
	"testing"
	"time"

	"dmdmpc/internal/base/num"
	"dmdmpc/internal/base/params"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/pilot/history"
)

// learnBrake drives a speed loop with a ramp of 4 m/s² along a straight, pushing and braking
// in turn for that long each, and returns the most braking that the filter then believes in.
func learnBrake(brake float64, turn time.Duration) float64 {
	const period, ramp, lag = 20 * time.Millisecond, 4, 0.12
	var commands history.Commands
	f := New(params.Vehicle{Length: 0.58, Width: 0.31, Wheelbase: 0.33, MaxSteering: 0.42}, true, 0, &commands)
	car, target, dt := vehicle.State{VX: 4}, 4.0, period.Seconds()
	for now := time.Second; now < 20*time.Second; now += period {
		f.Trust(now, true)
		f.Correct(vehicle.Observation{Fix: vehicle.Fix{At: now, State: car}, HasVX: true, HasYawRate: true}, nil)
		push := 4.5
		if now/turn%2 == 0 && car.VX > 2 || car.VX > 7 {
			push = -4.5
		}
		asked := f.Car.Drive.Command(push, car.VX, 0).Speed
		commands.Sent.Add(now, vehicle.Command{Speed: asked})
		target += num.Limit(asked-target, ramp*dt)
		car.VX += dt * num.Clamp((target-car.VX)/lag, -brake, brake)
		car.X += dt * car.VX
	}
	return -f.Car.Drive.Acceleration(vehicle.Command{}, 3)
}

func TestARampIsNoWeakBrake(t *testing.T) {
	if most := learnBrake(7, 260*time.Millisecond); most < 4.5 {
		t.Errorf("short stabs at a brake of 7 m/s² show %.1f", most)
	}
	if most := learnBrake(1.5, time.Second); most > 2.5 {
		t.Errorf("a brake of 1.5 m/s² is believed to give %.1f", most)
	}
}
