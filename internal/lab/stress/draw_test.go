package stress

import (
	"math"
	"testing"
	"time"

	"dmdmpc/internal/base/params"
	"dmdmpc/internal/car/chassis"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/pilot/event"
	"dmdmpc/internal/sim/simcar"
)

type discard struct{}

func (discard) Handle(event.Event) error { return nil }

func TestDirtCarsKeepTheirNumbers(t *testing.T) {
	v := Draw(params.Defaults(), 100, 1, 2)
	if got, want := [...]float64{v.CarGrip, v.CarMass, v.CarSteeringGain, v.CarDelay}, [...]float64{1.0051137595773745, 20.648191284389316, 0.8945264961705014, 0.07038388793162356}; got != want {
		t.Errorf("car 1 is %v, want %v", got, want)
	}
}

func TestGripIsLostInMidRunAndAfterTheFifthLap(t *testing.T) {
	v := params.Defaults()
	v.CarTyres = "pacejka"
	for laps, span := range map[int][2]float64{1: {0.6, 1.4}, 5: {5, 5.5}, 9: {5, 7.5}, 99: {30, 70}} {
		for n := range 50 {
			if c := Draw(v, 100, n, laps); c.CarGripChangeLap < span[0] || c.CarGripChangeLap > span[1] || c.CarGripAfter != 0.8*c.CarGrip {
				t.Fatalf("car %d in %d laps has grip %g from lap %g", n, laps, c.CarGripAfter, c.CarGripChangeLap)
			}
		}
	}
}

func TestDrawnCarsAreValidAndRunStraight(t *testing.T) {
	large := params.Defaults()
	large.CarTyres, large.Dynamics = "pacejka", "physics"
	small := large
	small.Chassis, small.Wheelbase, small.CarLidar, small.CarRivals = "ackermann", 0.33, "true", 1
	for _, nominal := range []params.Values{large, small} {
		least, most := math.Inf(1), 0.0
		for n := range 150 {
			v := Draw(nominal, 100, n, 5)
			if err := v.Validate(); err != nil {
				t.Fatal(err)
			}
			least, most = min(least, v.CarFrontD), max(most, v.CarFrontD)
			v.CarGrip = v.CarGripAfter
			car, kind := simcar.New(v, vehicle.State{VX: 10, YawRate: 0.2}, 0), chassis.New(&v)
			message := kind.NewMessage()
			for now := time.Duration(0); now < 4*time.Second; now += 20 * time.Millisecond {
				kind.Encode(message, now, vehicle.Command{Steering: -v.CarSteeringOffset, Speed: 10 / v.CarSpeedScale, Throttle: (0.55 + 10*v.CarMotorDrag) * 1.5 / v.CarDrive})
				car.Command(message)
				car.Advance(now, discard{})
			}
			if s := car.State(); math.Abs(s.YawRate) > 0.01 || s.VX < 9.5 {
				t.Errorf("%s car %d ends at %+v", v.Chassis, n, s)
			}
		}
		if least > 0.4 || most < 1.15 {
			t.Errorf("friction spans only %.2f to %.2f", least, most)
		}
	}
}
