// Package rollout poses driving as a controller.Problem: it spreads a batch of
// control sequences over threads, and totals the cost of each.
package rollout

import (
	"math"

	"dmdmpc/internal/base/params"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/plan/kernel"
	"dmdmpc/internal/world/track"
	"dmdmpc/pkg/controller"
	"dmdmpc/pkg/nnmodel"
)

// The dimensions of the car's control.
const (
	Steering = iota
	Throttle
	Dims
)

// Reach is how far ahead of and behind the car's centre the network's rollouts read the map, in m.
const Reach = 0.5

// wrongWayDistance is the lost part of the lap that costs one wrong_way_penalty, in m.
const wrongWayDistance = 5

// Problem gives the cost of driving on from one state.
type Problem struct {
	crew
	program *kernel.Program
	circuit *track.Circuit // nil if the map has none
	cost    params.Cost
	threads []*kernel.Roller

	duration      float64 // of a rollout, in s
	direction     float64 // +1 along the circuit, -1 against it
	startProgress float64

	controls []kernel.Control
}

// New starts the threads that v asks for. Close ends them. The controls are clamped to the limits.
func New(v params.Planner, limits controller.Limits, model *nnmodel.Model, t *track.Track) (*Problem, error) {
	p := &Problem{circuit: t.Circuit}
	if err := p.start(v, p.rollBlock); err != nil {
		return nil, err
	}
	p.program = kernel.NewProgram(p.kernel, model, t.Map, v.TimeStep, Reach)
	p.SetLimits(limits)
	p.duration = float64(v.Horizon) * v.TimeStep
	for range p.pool.helpers + 1 {
		p.threads = append(p.threads, p.program.NewRoller())
	}
	p.controls = make([]kernel.Control, v.Horizon)
	return p, nil
}

// SetLimits changes the range to which the controls are clamped.
func (p *Problem) SetLimits(l controller.Limits) {
	p.program.SetLimits(l.Min[Steering], l.Max[Steering], l.Min[Throttle], l.Max[Throttle])
}

// SetCost changes the weights.
func (p *Problem) SetCost(c params.Cost) {
	p.cost = c
	extra := kernel.ExtraCost{
		ForwardSpeed: c.ForwardSpeed, SlipSquareWeight: c.SlipSquareWeight, TrackSlop: c.TrackSlop,
		SteeringWeight: c.SteeringWeight, ThrottleWeight: c.ThrottleWeight,
	}
	if c.Discount > 0 { // the steps then pay for leaving the track
		extra.Threshold, extra.Penalty, extra.Discount, p.cost.OffTrackPenalty = c.TrackThreshold, c.OffTrackPenalty, c.Discount, 0
	}
	p.program.SetCost(kernel.Cost{
		TargetSpeed: c.TargetSpeed, SpeedWeight: c.SpeedWeight, SpeedExponent: c.SpeedExponent, SignedSpeed: c.SignedSpeed,
		TrackWeight: c.TrackWeight, SlipWeight: c.SlipWeight, SlipAngle: c.SlipAngle, Extra: extra,
	})
}

// Correct changes the model; see kernel.Program.Correct.
func (p *Problem) Correct(last nnmodel.Layer, turnX, turnY float64) {
	p.program.Correct(last, turnX, turnY)
}

// SetStart sets the state to drive from, and which way round the circuit the
// car is to go: +1 for the way that its progress counts, -1 for the other.
func (p *Problem) SetStart(s vehicle.State, direction float64) {
	p.program.SetStart(s)
	p.direction = direction
	if p.circuit != nil {
		p.startProgress, _, _ = p.circuit.Locate(s.X, s.Y)
	}
}

// Costs implements controller.Problem. No cost depends on the thread that worked it out.
func (p *Problem) Costs(batch *controller.Batch, costs []float32) {
	for step := range p.controls {
		p.controls[step] = kernel.Control{Steering: batch.Row(step, Steering), Throttle: batch.Row(step, Throttle)}
	}
	p.roll(costs)
}

func (p *Problem) rollBlock(thread, block int) {
	roller, first := p.threads[thread], block*kernel.Lanes
	roller.Roll(p.controls, first)

	onTrack := 0
	for lane := range min(kernel.Lanes, len(p.costs)-first) {
		end := roller.Outcome(lane)
		// The running cost is a mean, not the paper's sum: λ is scaled for that.
		cost := float64(end.Cost)/float64(len(p.controls)) + p.lapCost(end)
		// Unlike the flat penalty, this still tells samples apart when all leave the track.
		cost += p.cost.EdgeWeight * max(float64(end.Peak)-p.cost.EdgeValue, 0)
		if end.Peak >= float32(p.cost.TrackThreshold) {
			cost += p.cost.OffTrackPenalty
		} else {
			onTrack++
		}
		p.costs[first+lane] = float32(cost)
	}
	p.onTrack.Add(int64(onTrack))
}

// lapCost rewards progress round the lap, and charges for turning round, which
// speed alone would reward.
func (p *Problem) lapCost(end kernel.Outcome) float64 {
	if p.circuit == nil {
		return 0
	}
	progress, alongX, alongY := p.circuit.Locate(end.X, end.Y)
	length := p.circuit.Length()
	gained := p.direction * (progress - p.startProgress)
	// On a short circuit a fast rollout covers more than half a lap, so only a
	// quarter of it is read as lying behind the car.
	gained -= length * math.Floor(gained/length+0.25)
	facing := p.direction * (alongX*float64(end.Cos) + alongY*float64(end.Sin))
	wrongWay := max(-facing, 0) + max(-gained, 0)/wrongWayDistance
	return p.cost.WrongWayPenalty*wrongWay - p.cost.ProgressWeight*min(gained/p.duration, p.cost.TargetSpeed)
}
