package rollout

import (
	"dmdmpc/internal/base/params"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/plan/kernel"
	"dmdmpc/pkg/controller"
	"dmdmpc/pkg/costmap"
)

// The dimensions of a path-tracking car's control.
const (
	Offset     = iota // m to the left of the path
	SpeedScale        // the share of the path's speed that is added; more than 0 counts as 0
)

// Ending holds the weights of what a path-tracking rollout pays once.
type Ending struct {
	Progress  float32 // reward for each metre
	Contact   float32 // for touching the edge, and again for each 0.1 m beyond it
	Touch     float32 // the clearance that counts as that, in m
	Off       float32 // the clearance at which the car's middle is off the track
	Overspeed float32 // for the square of each m/s above the path's speed at the end
	Drift     float32 // for the square of each m/s across the path there
}

// CarProblem gives the cost of following a path in the single-track model, with offsets and speed scales.
type CarProblem struct {
	crew
	*kernel.CarProgram
	Ending Ending
	// Stride is the number of steps from one that is charged to the next.
	Stride int
	// Obstacles holds the obstacles at each step.
	Obstacles []kernel.ObstaclePoints

	rollers  []*kernel.CarRoller
	controls []kernel.CarControl
	one      []kernel.CarControl // a single step of a single sequence
}

// NewCar starts the threads that v asks for. Close ends them.
func NewCar(v params.Planner, clearance *costmap.Map, stations int, reach float64) (*CarProblem, error) {
	p := &CarProblem{Stride: 1, controls: make([]kernel.CarControl, v.Horizon), one: []kernel.CarControl{{Offset: []float32{0}, SpeedScale: []float32{0}}}}
	if err := p.start(v, p.rollBlock); err != nil {
		return nil, err
	}
	p.Obstacles = make([]kernel.ObstaclePoints, v.Horizon)
	p.CarProgram = kernel.NewCarProgram(p.kernel, clearance, stations, reach)
	for range p.pool.helpers + 1 {
		p.rollers = append(p.rollers, p.NewRoller())
	}
	return p, nil
}

// Costs implements controller.Problem.
func (p *CarProblem) Costs(batch *controller.Batch, costs []float32) {
	for step := range p.controls {
		p.controls[step] = kernel.CarControl{Offset: batch.Row(step, Offset), SpeedScale: batch.Row(step, SpeedScale)}
	}
	p.roll(costs)
}

func (p *CarProblem) rollBlock(thread, block int) {
	roller, first, w := p.rollers[thread], block*kernel.Lanes, &p.Ending
	roller.Begin()
	for step := range p.controls {
		roller.Step(p.controls[step:], first, (len(p.controls)-1-step)%p.Stride == 0)
		roller.Avoid(&p.Obstacles[step])
	}
	onTrack := 0
	for lane := range min(kernel.Lanes, len(p.costs)-first) {
		end := roller.Outcome(lane)
		// A rollout must end at a speed that it can still brake from.
		over := max(end.Speed-p.SpeedAt(end.Along), 0)
		cost := end.Cost*float32(p.Stride)/float32(len(p.controls)) - w.Progress*end.Run + w.Overspeed*over*over + w.Drift*end.Drift*end.Drift
		if end.Clearance < w.Touch {
			cost += w.Contact * (1 + 10*(w.Touch-end.Clearance))
		}
		if end.Clearance > w.Off {
			onTrack++
		}
		p.costs[first+lane] = cost
	}
	p.onTrack.Add(int64(onTrack))
}

// Trace appends the states that one sequence of controls leads through.
func (p *CarProblem) Trace(dst []vehicle.State, control func(step int) (offset, speedScale float64)) []vehicle.State {
	roller := p.rollers[0]
	roller.Begin()
	dst = append(dst, roller.State(0).State)
	for step := range p.controls {
		offset, speedScale := control(step)
		p.one[0].Offset[0], p.one[0].SpeedScale[0] = float32(offset), float32(speedScale)
		roller.Step(p.one, 0, false)
		dst = append(dst, roller.State(0).State)
	}
	return dst
}
