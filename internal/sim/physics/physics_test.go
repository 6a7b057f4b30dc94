package physics

import (
	"math"
	"math/rand/v2"
	"testing"

	"dmdmpc/internal/base/shareddata"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/pkg/nnmodel"
)

func drive(p *Params, s State, u vehicle.Command, seconds float64) State {
	for range int(math.Round(seconds / dt)) {
		p.Advance(&s, u)
	}
	return s
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s = %.4f, want %.4f within %g", what, got, want, tolerance)
	}
}

func TestGentleTurnMatchesTheLinearSingleTrack(t *testing.T) {
	p := AutoRally()
	p.RollingDrag, p.ViscousDrag = 0, 0
	for _, throttle := range []float64{0.15, 0.3, -0.8} {
		s := drive(&p, State{}, vehicle.Command{Steering: 0.02, Throttle: throttle}, 20)
		perLoad := func(tyre Tyre) float64 {
			return tyre.Friction * tyre.Stiffness * tyre.Shape * math.Abs(s.VX) / math.Hypot(s.VX, creepSpeed)
		}
		understeer := (1/perLoad(p.Front) - 1/perLoad(p.Rear)) / Gravity
		want := -0.02 * p.Servo.Gain * s.VX / (p.FrontArm + p.RearArm + understeer*s.VX*math.Abs(s.VX))
		near(t, "yaw rate", s.YawRate, want, 0.01*math.Abs(want))
	}
}

func TestStraightLineSpeedBalancesMotorAndDrag(t *testing.T) {
	p := AutoRally()
	s := drive(&p, State{}, vehicle.Command{Throttle: 0.35}, 20)
	d := p.Drivetrain
	near(t, "motor force", d.Stiffness*(d.TopSpeed*(0.35-d.DeadBand)-s.TreadSpeed), p.RollingDrag*p.Mass*Gravity+p.ViscousDrag*s.VX, 0.01)
	near(t, "y", s.Y, 0, 1e-9)
	if s.TreadSpeed <= s.VX {
		t.Errorf("the tread at %.2f m/s drives a car at %.2f m/s without slipping", s.TreadSpeed, s.VX)
	}
}

// With the wheels spinning, a = μ(g·front arm + a·height)/wheelbase.
func TestLaunchGainsFromLoadTransfer(t *testing.T) {
	p := AutoRally()
	p.RollingDrag, p.ViscousDrag, p.Drivetrain.TopSpeed = 0, 0, 200
	s := drive(&p, State{}, vehicle.Command{Throttle: 1}, 0.8)
	mu := p.Rear.Friction * p.Rear.Traction
	near(t, "acceleration", s.AX, mu*Gravity*p.FrontArm/(p.FrontArm+p.RearArm-mu*p.Height), 0.05)
}

func TestCarStandsStillBelowTheDeadBand(t *testing.T) {
	p := AutoRally()
	for _, u := range []vehicle.Command{{}, {Steering: 1, Throttle: 0.06}, {Steering: -1, Throttle: -0.06}, {FrontBrake: 1}} {
		if s := drive(&p, State{}, u, 5); s.State != (vehicle.State{}) {
			t.Errorf("%+v moved the car: %+v", u, s.State)
		}
	}
}

func TestCoastingLosesEnergyAndEndsAtRest(t *testing.T) {
	p := AutoRally()
	energy := func(s State) float64 {
		return p.Mass*s.Speed()*s.Speed() + p.YawInertia*s.YawRate*s.YawRate + p.Drivetrain.Inertia*s.TreadSpeed*s.TreadSpeed
	}
	for _, start := range []vehicle.State{{VX: 8}, {VX: -3}, {VY: 6}, {VX: 5, VY: -5, YawRate: 8}} {
		s := Rolling(start)
		for range 300 {
			next := drive(&p, s, vehicle.Command{Steering: 0.5}, 0.1)
			if energy(next) > energy(s) {
				t.Fatalf("from %+v: energy rose at %+v", start, s)
			}
			s = next
		}
		near(t, "final motion", s.Speed()+math.Abs(s.YawRate), 0, 1e-6)
	}
}

func TestBrakes(t *testing.T) {
	p := AutoRally()
	p.ViscousDrag = 0
	after := func(u vehicle.Command, seconds float64) float64 {
		return drive(&p, Rolling(vehicle.State{VX: 6}), u, seconds).VX
	}
	momentum := func(u vehicle.Command) float64 {
		s := drive(&p, Rolling(vehicle.State{VX: 6}), u, 0.5)
		return p.Mass*s.VX + p.Drivetrain.Inertia*s.TreadSpeed
	}
	coasting := momentum(vehicle.Command{})
	near(t, "impulse of the rear brake", coasting-momentum(vehicle.Command{Throttle: -0.4}), 0.5*0.4*p.Drivetrain.Brake, 1e-6)
	near(t, "impulse of the front brake", coasting-momentum(vehicle.Command{FrontBrake: 0.5}), 0.5*0.5*p.FrontBrakeForce, 1e-6)
	near(t, "speed after long front braking", after(vehicle.Command{FrontBrake: 1}, 5), 0, 1e-9)
	if speed := after(vehicle.Command{Throttle: -1}, 6); speed > -1.5 || speed < -p.Drivetrain.ReverseSpeed {
		t.Errorf("after long rear braking the speed is %.2f m/s, want it reversing", speed)
	}
}

func TestServoLagsAndIsRateLimited(t *testing.T) {
	p := AutoRally()
	p.Servo = Servo{Gain: 0.4, Lag: 0.1, MaxRate: 8}
	near(t, "angle after one lag", drive(&p, State{}, vehicle.Command{Steering: -1}, 0.1).SteerAngle, 0.4*(1-1/math.E), 0.005)
	p.Servo.MaxRate = 1
	near(t, "angle at the rate limit", drive(&p, State{}, vehicle.Command{Steering: -1}, 0.1).SteerAngle, 0.1, 1e-9)
}

func TestAnyCommandsKeepTheCarWithinItsGrip(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for _, grip := range []float64{0.05, 1, 2} {
		for _, mass := range []float64{10, 60} {
			p := AutoRally().WithGrip(grip)
			p.Mass, p.YawInertia, p.ViscousDrag = mass, p.YawInertia*mass/p.Mass, 0
			var s State
			var u vehicle.Command
			for range 40_000 {
				if random.IntN(100) == 0 {
					u = vehicle.Command{Steering: 2*random.Float64() - 1, Throttle: 2*random.Float64() - 1, FrontBrake: max(0, 4*random.Float64()-3)}
				}
				p.Advance(&s, u)
				if !(math.Hypot(s.AX, s.AY) <= (1.05*p.Rear.Friction+p.RollingDrag)*Gravity && math.Abs(s.YawRate) < 20) {
					t.Fatalf("grip %g, mass %g: %+v", grip, mass, s)
				}
			}
		}
	}
}

func TestRollIsLikeTheRealNetworks(t *testing.T) {
	model, err := nnmodel.Load(shareddata.Path(t, "autorally/autorally_nnet_09_12_2018.npz"))
	if err != nil {
		t.Fatal(err)
	}
	p := AutoRally()
	// Left minus right, because the network has a slope of the ground in it.
	var got, want float64
	for _, side := range []float64{1, -1} {
		u := vehicle.Command{Steering: -0.6 * side, Throttle: 0.3}
		var s nnmodel.State
		for range 300 {
			s = model.Step(s, u.Steering, u.Throttle, 0.02)
		}
		want += side * s.Roll
		got += side * drive(&p, State{}, u, 6).Roll
	}
	near(t, "roll from left turn to right turn", got, want, 0.3*want)
}
