package calibration

import (
	"math"
	"time"

	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/pilot/feedback"
	"dmdmpc/internal/pilot/inputs"
	"dmdmpc/internal/pilot/status"
)

// stopTest measures a stop by its distance, which the estimate gives without the bias that its speed has.
type stopTest struct {
	from    vehicle.State
	speed   float64 // m/s at the start; 0 while there is no stop
	moving  bool    // under power, on the last tick
	resting time.Duration
}

func (t *stopTest) watch(in *inputs.Inputs, last *feedback.Last) (braking float64, done bool) {
	const (
		least, rest, settled = 0.3, 0.1, 80 * time.Millisecond // m/s, m/s
		delay, best          = 0.08, 10                        // s before the brake acts; m/s²
	)
	here, u := last.Trajectory.Back(0).Value, in.Commands.Issued(in.Now)
	speed := math.Abs(here.VX)
	stopping := u.Speed == 0 && u.Throttle <= 0 && (u.FrontBrake > 0 || u.Throttle == 0)
	switch {
	case !stopping:
		*t = stopTest{moving: true}
	case t.moving:
		if *t = (stopTest{}); speed > least {
			t.from, t.speed = here, speed
		}
	case t.speed > 0 && max(speed, math.Abs(last.Measured.VX)) < rest:
		if t.resting += status.Period; t.resting >= settled {
			distance := here.Distance(t.from) - delay*t.speed
			braking, done = t.speed*t.speed/max(2*distance, t.speed*t.speed/best), true
			*t = stopTest{}
		}
	}
	return braking, done
}
