package kernel

import (
	"math"
	"math/rand/v2"
	"testing"

	"dmdmpc/internal/base/must"
	"dmdmpc/internal/car/builtin"
	"dmdmpc/internal/car/hybrid"
	"dmdmpc/internal/car/singletrack"
	"dmdmpc/internal/car/vehicle"
)

// sameChange takes a velocity with and without the network in the kernel, and then in the reference.
func sameChange(c [4]float64, residual bool) bool {
	const slack = 1e-3
	if residual {
		return math.Abs(c[0]-c[1]-c[2]+c[3]) <= slack
	}
	return math.Abs(c[0]-c[2]) <= slack+math.Abs(c[1]-c[3])
}

func TestAHybridsStepIsThatOfItsReference(t *testing.T) {
	const dt, share = 0.04, 0.7
	tyre := singletrack.Tyre{Compliance: 0.3, Softness: 1.5}
	car := &singletrack.Car{
		Wheelbase: 0.57, Front: tyre, Rear: tyre, Roundness: 1.1, Grip: 1, Inertia: 0.8, Height: 0.2, SteeringGain: 0.4, SteeringOffset: 0.02, SteeringLag: 0.09,
		Drive: singletrack.Drive{Gain: 18, Brake: 5, Slope: 0.02, DeadBand: 0.05, FrontBrake: 3, MostPush: 8, Roll: 0.4, Drag: 0.1, Lag: 0.04},
	}
	model, grid := must.Get(builtin.Model()), rampMap()
	residual := &hybrid.Network{Model: model, Residual: true}
	for i, reach := range [...]float64{7, 0.9, 1.3, 0.2, 2.5} {
		residual.Seen[i] = hybrid.Span{Low: -reach, High: reach}
	}
	for _, k := range Available() {
		for _, n := range []*hybrid.Network{hybrid.Ordinary(model), residual} {
			p, random := NewCarProgram(k, grid, 16, 0.3), rand.New(rand.NewPCG(1, 2))
			within := func(reach float64) float64 { return reach * (2*random.Float64() - 1) }
			p.SetNetwork(k, n)
			p.Set(NewCarModel(car, 1, dt), Tracker{}, CarCost{})
			p.SetShare(share, car, Pedals{-1, 1, 1}, dt, 0)
			r, felt := p.NewRoller(), 0
			for trial := range 200 {
				s := singletrack.State{State: vehicle.State{VX: 5 + within(4), VY: within(1), YawRate: within(1.5)}, Steer: within(0.2), Push: within(2)}
				steer, push := within(0.35), within(4)
				u := car.Drive.Command(push, s.VX, 1)
				u.Steering = (car.SteeringOffset - steer) / car.SteeringGain
				p.SetStart(s, CarPlace{})
				r.Begin()
				r.block.steerWanted.fill(steer)
				if n.Residual { // it is given the push, and not the command
					push = car.Drive.Acceleration(u, s.VX)
				}
				r.block.pushWanted.fill(push)
				plain := r.block
				p.forces(&plain, &p.scene)
				r.hybridForces()

				// What the network changes is compared, since the two single tracks brake a little differently.
				without, with, lane := s, s, trial%Lanes
				n.Step(car, &without, u, dt, 0)
				n.Step(car, &with, u, dt, share)
				got := r.State(lane)
				for i, c := range [][4]float64{
					{got.VX, float64(plain.vx[lane]), with.VX, without.VX}, {got.VY, float64(plain.vy[lane]), with.VY, without.VY},
					{got.YawRate, float64(plain.yawRate[lane]), with.YawRate, without.YawRate},
				} {
					if !sameChange(c, n.Residual) {
						t.Fatalf("%s, residual %t, trial %d, velocity %d: %g", k.Name, n.Residual, trial, i, c)
					}
				}
				if math.Abs(with.YawRate-without.YawRate) > 0.01 {
					felt++
				}
			}
			if felt < 50 || n.Residual && felt > 180 {
				t.Errorf("%s, residual %t: the network changed %d of 200 steps", k.Name, n.Residual, felt)
			}
		}
	}
}

// BenchmarkHybridStep gives the cost of a step with a network of AutoRally's size, and with its share at 0.
func BenchmarkHybridStep(b *testing.B) {
	tyre := singletrack.Tyre{Compliance: 0.3, Softness: 1.5}
	car := &singletrack.Car{Wheelbase: 0.57, Front: tyre, Rear: tyre, Grip: 1, Inertia: 0.8, SteeringGain: 0.4, Drive: singletrack.Drive{Gain: 18, Brake: 5, MostPush: 8}}
	k, control := Available()[0], []CarControl{{make([]float32, Lanes), make([]float32, Lanes)}}
	p := NewCarProgram(k, rampMap(), 16, 0.3)
	p.SetNetwork(k, hybrid.Ordinary(must.Get(builtin.Model())))
	p.Set(NewCarModel(car, 1, 0.04), Tracker{LookAhead: 1}, CarCost{})
	p.SetStart(singletrack.State{State: vehicle.State{VX: 5}}, CarPlace{})
	for share, name := range []string{"share=0", "share=1"} {
		b.Run(name, func(b *testing.B) {
			p.SetShare(float64(share), car, Pedals{-1, 1, 1}, 0.04, 0)
			r := p.NewRoller()
			for b.Loop() {
				r.Begin()
				for range 10 {
					r.Step(control, 0, true)
				}
			}
		})
	}
}
