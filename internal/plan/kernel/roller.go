package kernel

import (
	"math"
	"unsafe"

	"dmdmpc/internal/car/vehicle"
	"dmdmpc/pkg/costmap"
	"dmdmpc/pkg/nnmodel"
)

// Cost is the running cost of one step:
// SpeedWeight·|speed − TargetSpeed|^SpeedExponent + TrackWeight·map + SlipWeight·[slip > SlipAngle].
type Cost struct {
	TargetSpeed   float64 // m/s
	SpeedWeight   float64
	SpeedExponent int  // 1 or 2
	SignedSpeed   bool // speed is negative while the car moves backward
	TrackWeight   float64
	SlipWeight    float64
	SlipAngle     float64 // rad, below π/2
	Extra         ExtraCost
}

// ExtraCost holds the terms of AutoRally's cost that the paper's lacks. While it is zero, none is worked out.
type ExtraCost struct {
	ForwardSpeed                   bool    // the speed is vx
	SlipSquareWeight               float64 // of the square of the slip angle
	TrackSlop                      float64 // a lower map value costs nothing
	SteeringWeight, ThrottleWeight float64 // of their squares
	// Once the map has reached Threshold, step t (from 1) costs Penalty·Discountᵗ.
	Threshold, Penalty, Discount float64
}

// Control is one step of every control sequence of a batch.
type Control struct{ Steering, Throttle []float32 }

// Program is a network and a map, prepared for one kernel, with the start and
// the cost of the rollouts. Rollers only read it.
type Program struct {
	kernel       Kernel
	layers       []layer
	grid         *costmap.Map
	xMin, yMin   float64
	scene        scene
	start        block
	extra        extraScene
	extraOn      bool
	addExtraCost func(b *block, s *scene, e *extraScene)

	steer              func(b *block, s *scene, steering, throttle *Vector, nextSteering, nextThrottle *float32)
	integrate, addCost func(b *block, s *scene)
	lookUp             func(b *block, s *scene, cells []float32)
}

// NewProgram prepares rollouts whose steps last dt seconds. They read the map
// reach metres ahead of the car's centre, and as far behind it.
func NewProgram(k Kernel, model *nnmodel.Model, grid *costmap.Map, dt, reach float64) *Program {
	width, height := grid.Size()
	p := &Program{kernel: k, layers: packNetwork(model, k.layers), grid: grid}
	p.steer, p.integrate, p.lookUp, p.addCost = steerStage(k.Name), integrateStage(k.Name), lookUpStage(k.Name), costStage(k.Name)
	p.addExtraCost = extraCostStage(k.Name)
	p.xMin, _, p.yMin, _ = grid.Bounds()
	p.scene = scene{
		dt:           float32(dt),
		cellsPerStep: float32(dt * grid.PixelsPerMeter()),
		reach:        float32(reach * grid.PixelsPerMeter()),
		lastColumn:   lastIndex(width),
		lastRow:      lastIndex(height),
		width:        int32(width),
	}
	p.SetLimits(-1, 1, -1, 1)
	return p
}

// SetLimits changes the range into which each control is clamped, from ±1.
func (p *Program) SetLimits(minSteering, maxSteering, minThrottle, maxThrottle float64) {
	s := &p.scene
	s.minSteering, s.maxSteering = float32(minSteering), float32(maxSteering)
	s.minThrottle, s.maxThrottle = float32(minThrottle), float32(maxThrottle)
}

// lastIndex returns the largest float32 that truncates to an index below n.
func lastIndex(n int) float32 { return math.Nextafter32(float32(n), 0) }

// SetCost changes the running cost.
func (p *Program) SetCost(c Cost) {
	s := &p.scene
	s.targetSpeed = float32(c.TargetSpeed)
	s.speedLinear, s.speedSquare = float32(c.SpeedWeight), 0
	if c.SpeedExponent == 2 {
		s.speedLinear, s.speedSquare = 0, float32(c.SpeedWeight)
	}
	s.signedSpeed = 0
	if c.SignedSpeed {
		s.signedSpeed = 1
	}
	s.trackHalf = float32(c.TrackWeight / 2)
	s.slipTangent, s.slipWeight = float32(math.Tan(c.SlipAngle)), float32(c.SlipWeight)

	e := c.Extra
	if p.extraOn = e != (ExtraCost{}); !p.extraOn {
		return
	}
	p.extra = extraScene{
		slipSquareWeight: float32(e.SlipSquareWeight), slop: float32(e.TrackSlop), threshold: float32(e.Threshold), discount: float32(e.Discount),
		steeringWeight: float32(e.SteeringWeight), throttleWeight: float32(e.ThrottleWeight),
	}
	if e.ForwardSpeed {
		p.extra.forwardSpeed = 1
	}
	p.start.penalty.fill(e.Penalty)
}

// Correct replaces the network's last layer with one of the same shape, and adds
// turnX·yawRate·vy to the rate of vx and turnY·yawRate·vx to the rate of vy.
// With those terms the tyres' forces can be scaled, while inertia stays as it is.
func (p *Program) Correct(last nnmodel.Layer, turnX, turnY float64) {
	p.layers[len(p.layers)-1].pack(last)
	p.scene.turnX, p.scene.turnY = p.kernel.gain(turnX), p.kernel.gain(turnY)
}

// SetStart changes the state from which every rollout starts.
func (p *Program) SetStart(s vehicle.State) {
	b := &p.start
	sin, cos := math.Sincos(s.Yaw)
	b.x.fill((s.X - p.xMin) * p.grid.PixelsPerMeter())
	b.y.fill((s.Y - p.yMin) * p.grid.PixelsPerMeter())
	b.cos.fill(cos)
	b.sin.fill(sin)
	b.input[rowRoll].fill(s.Roll)
	b.input[rowVX].fill(s.VX)
	b.input[rowVY].fill(s.VY)
	b.input[rowYawRate].fill(s.YawRate)
}

func (v *Vector) fill(x float64) {
	for i := range v {
		v[i] = float32(x)
	}
}

// Roller is one thread's working memory for a Program.
type Roller struct {
	program *Program
	block   *block
	hidden  [2][]Vector // layers take turns to write these
	hooks   Hooks
}

// NewRoller returns working memory that no other Roller shares.
func (p *Program) NewRoller() *Roller {
	const blockVectors = int(unsafe.Sizeof(block{}) / unsafe.Sizeof(Vector{}))
	widest := 0
	for _, l := range p.layers {
		widest = max(widest, l.rows)
	}
	// Go aligns an allocation whose size is a power of two to that size or to a
	// page, so no vector straddles two cache lines.
	count := 1
	for count < blockVectors+2*widest {
		count *= 2
	}
	memory := make([]Vector, count)
	rest := memory[blockVectors:]
	return &Roller{p, (*block)(unsafe.Pointer(&memory[0])), [2][]Vector{rest[:widest], rest[widest:]}, Hooks{}}
}

// Roll takes Lanes sequences, or as many as there are from the first on,
// through every step from the program's start.
func (r *Roller) Roll(controls []Control, first int) {
	*r.block = r.program.start
	call(r.hooks.OnBegin)
	r.RollOn(controls, first)
}

// RollOn is like Roll, but goes on from where the rollouts have got to.
func (r *Roller) RollOn(controls []Control, first int) {
	p, b := r.program, r.block
	cells := p.grid.Cells()
	for step := range controls {
		now, next := &controls[step], &controls[min(step+1, len(controls)-1)]
		steering, throttle := whole(now.Steering[first:], &b.input[rowSteering]), whole(now.Throttle[first:], &b.input[rowThrottle])
		p.steer(b, &p.scene, steering, throttle, &next.Steering[first], &next.Throttle[first])
		call(r.hooks.BeforeStep)
		r.evaluate()
		p.integrate(b, &p.scene)
		call(r.hooks.Predict)
		p.lookUp(b, &p.scene, cells)
		if p.extraOn {
			p.addExtraCost(b, &p.scene, &p.extra)
		} else {
			p.addCost(b, &p.scene)
		}
		call(r.hooks.AfterStep)
	}
}

// whole returns the first Lanes values where they are, or in spare if there are fewer.
func whole(values []float32, spare *Vector) *Vector {
	if len(values) >= Lanes {
		return (*Vector)(values)
	}
	copy(spare[:], values)
	return spare
}

// evaluate sets the block's rates to the network's outputs.
func (r *Roller) evaluate() {
	p := r.program
	src, last := r.block.input[:], len(p.layers)-1
	for i := range last {
		l := &p.layers[i]
		dst := r.hidden[i%2][:l.rows]
		l.apply(dst, src, l.words)
		src = dst
	}
	p.layers[last].apply(r.block.rate[:], src, p.layers[last].words)
}

// Outcome is how one rollout ended.
type Outcome struct {
	Cost     float32 // the running cost, summed over the steps
	Peak     float32 // the highest map value met
	X, Y     float64 // m
	Cos, Sin float32 // of the yaw
}

// Outcome reports on one lane of the last Roll.
func (r *Roller) Outcome(lane int) Outcome {
	p, b := r.program, r.block
	cellSize := 1 / p.grid.PixelsPerMeter()
	return Outcome{
		Cost: b.cost[lane], Peak: b.peak[lane],
		X: p.xMin + float64(b.x[lane])*cellSize, Y: p.yMin + float64(b.y[lane])*cellSize,
		Cos: b.cos[lane], Sin: b.sin[lane],
	}
}
