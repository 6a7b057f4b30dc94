package pacejka

import (
	"math"
	"testing"

	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/sim/physics"
)

func testCar() *Throttled {
	return &Throttled{
		Body: Body{
			Wheelbase: 0.57, FrontWeight: 0.45, Height: 0.2, Inertia: 0.8, ServoLag: 0.1, ServoRate: 3.2,
			Front: NewTyre(6, 1.5, 0.9, 0.2), Rear: NewTyre(20, 1.5, 1, 0.2),
		},
		Motor: Motor{Drive: 8, Brake: 5, FrontBrake: 4}, Lock: 0.4,
	}
}

func run(c *Throttled, s physics.State, u vehicle.Command, seconds float64) physics.State {
	for range int(seconds/dt + 0.5) {
		c.Advance(&s, u)
	}
	return s
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %.4f, want %.4f ± %g", what, got, want, tolerance)
	}
}

func TestTyreFollowsTheMagicFormula(t *testing.T) {
	for _, p := range [][4]float64{{4.8, 2.16, 0.65, 0.37}, {20, 1.5, 0.62, 0}, {29.9, 2.23, 1.21, 0.92}} {
		tyre := NewTyre(p[0], p[1], p[2], p[3])
		for alpha := 0.003; alpha < 0.4; alpha *= 1.3 {
			x := p[0] * alpha
			want := p[2] * math.Sin(p[1]*math.Atan(x-p[3]*(x-math.Atan(x))))
			across := 5 * math.Tan(alpha)
			near(t, "friction", tyre.damping(5, across)*across, want, 1e-3)
		}
	}
}

// The yaw rate of a linear single track is v·δ ÷ (L + K·v²), with K the understeer gradient.
func TestGentleTurnsMatchTheLinearSingleTrack(t *testing.T) {
	const angle = 0.004
	gradient := (1/(6*1.5*0.9) - 1/(20*1.5*1.0)) / physics.Gravity
	for _, v := range []float64{0.5, 2, 9} {
		throttle := (rollingDrag + airDrag*v*v) / (8 * (1 - v/freeSpeed))
		s := run(testCar(), physics.Rolling(vehicle.State{VX: v}), vehicle.Command{Steering: -angle / 0.4, Throttle: throttle}, 3)
		near(t, "yaw rate ÷ the closed form", s.YawRate/(v*angle/(0.57+gradient*v*v)), 1, 0.01)
	}
}

// A rear-driven car pushes at most μ·g·w ÷ (1 − μ·h), with w the rear axle's share of the weight.
func TestTractionGrowsWithLoadTransfer(t *testing.T) {
	c := testCar()
	c.Drive = 30
	s := run(c, physics.State{}, vehicle.Command{Throttle: 1}, 0.5)
	const mu = 0.95
	near(t, "acceleration", s.AX, (mu*physics.Gravity*0.55-rollingDrag-airDrag*s.VX*s.VX)/(1-mu*0.2), 0.02)
}

func TestBrakingTheRearInABendSpinsTheCar(t *testing.T) {
	turning := run(testCar(), physics.Rolling(vehicle.State{VX: 8}), vehicle.Command{Steering: -0.3, Throttle: 0.15}, 2)
	braked := run(testCar(), turning, vehicle.Command{Steering: -0.3, Throttle: -1}, 0.6)
	if before, after := math.Atan2(-turning.VY, turning.VX), math.Atan2(-braked.VY, braked.VX); math.Abs(before) > 0.1 || after < 0.5 {
		t.Errorf("sideslip went from %.2f to %.2f rad", before, after)
	}
}

func TestServoLagsAndIsRateLimited(t *testing.T) {
	near(t, "a small step after one lag", run(testCar(), physics.State{}, vehicle.Command{Steering: -0.25}, 0.1).SteerAngle, 0.1*(1-1/math.E), 1e-4)
	near(t, "a large one after 20 ms", run(testCar(), physics.State{}, vehicle.Command{Steering: 1}, 0.02).SteerAngle, -3.2*0.02, 1e-9)
}

func TestASpinOnlyLosesEnergyAndEndsAtRest(t *testing.T) {
	c, s := testCar(), physics.Rolling(vehicle.State{VX: 3, VY: 9, YawRate: -6})
	energy := func() float64 {
		vy := s.VY - 0.05*0.57*s.YawRate
		return s.VX*s.VX + vy*vy + 0.8*0.45*0.55*0.57*0.57*s.YawRate*s.YawRate
	}
	for range 2000 {
		before := energy()
		if c.Advance(&s, vehicle.Command{Steering: 1, FrontBrake: 1}); !(energy() <= before+1e-12) {
			t.Fatalf("energy rose from %g to %g", before, energy())
		}
	}
	near(t, "speed", s.Speed(), 0, 1e-6)
}

func TestNegativeThrottleEndsInReverse(t *testing.T) {
	near(t, "speed", run(testCar(), physics.Rolling(vehicle.State{VX: 5}), vehicle.Command{Throttle: -0.6}, 8).VX, -1.45, 0.05)
}

func BenchmarkAdvance(b *testing.B) {
	c, s := testCar(), physics.Rolling(vehicle.State{VX: 5})
	b.ReportAllocs()
	for b.Loop() {
		c.Advance(&s, vehicle.Command{Steering: 0.3, Throttle: 0.1})
	}
}
