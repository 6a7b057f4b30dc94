package chassis

import (
	"math"
	"testing"

	"dmdmpc/internal/car/vehicle"
)

func TestTheLastCheckOnEachActuator(t *testing.T) {
	car := autoRally{maxThrottle: new(0.3), steering: steeringLimits{1, 1}}
	nan := math.NaN()
	for _, c := range [][2]vehicle.Command{
		{{Steering: 2, Throttle: 0.31, FrontBrake: 2}, {Steering: 1, Throttle: 0.3, FrontBrake: 1}},
		{{Steering: -2, Throttle: -2, FrontBrake: -1}, {Steering: -1, Throttle: -1}},
		{{Steering: nan, Throttle: nan, FrontBrake: nan}, {}},
	} {
		if got := car.Limit(c[0]); got != c[1] {
			t.Errorf("%+v became %+v", c[0], got)
		}
	}
}

func TestTheLastCheckOnASpeedAndAnAngle(t *testing.T) {
	car := ackermann{maxSteering: 0.5, reverse: 0.5, maxSpeed: new(4.0), steering: steeringLimits{1, 1}}
	nan := math.NaN()
	for _, c := range [][2]vehicle.Command{
		{{Steering: 2, Speed: 4.1, Throttle: 1}, {Steering: 1, Speed: 4}},
		{{Steering: -2, Speed: -2}, {Steering: -1, Speed: -0.5}},
		{{Steering: nan, Speed: nan}, {}},
	} {
		if got := car.Limit(c[0]); got != c[1] {
			t.Errorf("%+v became %+v", c[0], got)
		}
	}
}
