package kernel

import (
	"math"

	"dmdmpc/internal/car/singletrack"
	"dmdmpc/pkg/costmap"
)

// CarPlace is where a car is in relation to the path.
type CarPlace struct {
	Along   float64 // m from the path's first station
	Offset  float64 // m to its left
	Heading float64 // rad from the path's
}

// CarProgram is the single-track model with its tracker, on a path and a map of
// clearances, prepared for one kernel. Rollers only read it.
type CarProgram struct {
	// Curves and Speeds give the path's curvature and speed limit at each station.
	Curves, Speeds []float32

	grid   *costmap.Map
	scene  carScene
	start  carBlock
	hybrid hybridProgram

	obstacles obstacleScene
	avoid     func(b *carBlock, s *carScene, m *obstacleScene, points *ObstaclePoints)

	tracker func(b *carBlock, s *carScene, offset, speedScale *Vector, curves, speeds []float32)
	forces  func(b *carBlock, s *carScene)
	travel  func(b *carBlock, s *carScene, curves []float32, nextOffset, nextSpeedScale *float32)
	clear   func(b *carBlock, s *carScene, cells []float32)
	charge  func(b *carBlock, s *carScene, offset, speedScale *Vector)
}

// NewCarProgram prepares rollouts on a path of that many stations. reach is from the car's centre to its outer discs, in m.
func NewCarProgram(k Kernel, clearance *costmap.Map, stations int, reach float64) *CarProgram {
	width, height := clearance.Size()
	p := &CarProgram{
		Curves: make([]float32, stations), Speeds: make([]float32, stations), grid: clearance,
		scene: carScene{
			reach: float32(reach * clearance.PixelsPerMeter()), lastColumn: lastIndex(width), lastRow: lastIndex(height), width: int32(width),
		},
		tracker: trackStage(k.Name), forces: forcesStage(k.Name), travel: travelStage(k.Name), clear: clearanceStage(k.Name), charge: carCostStage(k.Name),
	}
	p.prepareObstacles(k, reach)
	return p
}

// NewCarModel prepares a car for steps of dt seconds. brakingShare is the rear axle's part in braking.
func NewCarModel(c *singletrack.Car, brakingShare, dt float64) CarModel {
	const gravity = 9.81
	axle := func(t singletrack.Tyre, push, brake float64) Axle {
		return Axle{float32(t.Compliance), float32(1 / t.Compliance), float32(t.Softness), float32(push), float32(brake)}
	}
	return CarModel{
		Dt: float32(dt), Arm: float32(c.Wheelbase / 2), InverseWheelbase: float32(1 / c.Wheelbase),
		Front: axle(c.Front, 1-c.Drive.RearShare(), 1-brakingShare), Rear: axle(c.Rear, c.Drive.RearShare(), brakingShare),
		Roundness: float32(c.Roundness), Weight: float32(c.Grip * gravity), Shift: float32(c.Height / gravity),
		InverseInertia: float32(1 / c.Inertia), InverseWeight: float32(1 / (c.Grip * gravity)),
		Own: float32(singletrack.Implicit * dt * (1 + 1/c.Inertia)), Cross: float32(singletrack.Implicit * dt * (1 - 1/c.Inertia)),
		CorneringDrag: float32((c.Front.Compliance + c.Rear.Compliance) / (2 * c.Grip * gravity)),
		SteerPull:     float32(dt / (c.SteeringLag + dt)), PushPull: float32(dt / (c.Drive.Lag + dt)),
	}
}

// Set changes the car, its tracker and the cost.
func (p *CarProgram) Set(m CarModel, g Tracker, c CarCost) {
	g.LastStation = min(g.LastStation, float32(len(p.Curves)-2))
	p.scene.model, p.scene.tracker, p.scene.cost = m, g, c
	p.scene.cellsPerStep = m.Dt * float32(p.grid.PixelsPerMeter())
}

// SetStart changes the state from which every rollout starts.
func (p *CarProgram) SetStart(s singletrack.State, at CarPlace) {
	b := &p.start
	xMin, _, yMin, _ := p.grid.Bounds()
	sin, cos := math.Sincos(s.Yaw)
	pathSin, pathCos := math.Sincos(at.Heading)
	for _, v := range [...]struct {
		to    *Vector
		value float64
	}{
		{&b.x, (s.X - xMin) * p.grid.PixelsPerMeter()}, {&b.y, (s.Y - yMin) * p.grid.PixelsPerMeter()}, {&b.cos, cos}, {&b.sin, sin},
		{&b.vx, s.VX}, {&b.vy, s.VY}, {&b.yawRate, s.YawRate}, {&b.steer, s.Steer}, {&b.push, s.Push},
		{&b.along, at.Along * float64(p.scene.tracker.StationsPerMetre)}, {&b.offset, at.Offset}, {&b.pathCos, pathCos}, {&b.pathSin, pathSin},
		{&b.least, math.MaxFloat32},
	} {
		v.to.fill(v.value)
	}
}

// Demand returns the steering angle and the push that the tracker asks for at the start.
func (p *CarProgram) Demand(offset, speedScale float64) (steer, push float64) {
	b, s := &p.start, &p.scene
	between := func(table []float32, at float32) float32 {
		i := int(at)
		return table[i] + (at-float32(i))*(table[i+1]-table[i])
	}
	vx, vy, yawRate := b.vx[0], b.vy[0], b.yawRate[0]
	curveAt, speedAt := s.previews(b.along[0], sqrt(vx*vx+vy*vy))
	return float64(s.steering(vx, vy, yawRate, b.steer[0], b.push[0], b.pathCos[0], b.pathSin[0], float32(offset)-b.offset[0], between(p.Curves, curveAt))),
		float64(s.pushing(vx, vy, yawRate, between(p.Speeds, speedAt), float32(speedScale)))
}

// CarControl is one step of every control sequence of a batch.
type CarControl struct{ Offset, SpeedScale []float32 }

// carMemory holds no pointer. Go would put a header before it otherwise, and each vector would straddle cache lines.
type carMemory struct {
	block   carBlock
	spare   [2]Vector
	braking Vector
}

// CarRoller is one thread's working memory for a CarProgram.
type CarRoller struct {
	*carMemory
	program *CarProgram
	hybrid  *Roller // of the network, if there is one
	hooks   Hooks
}

// NewRoller returns working memory that no other CarRoller shares.
func (p *CarProgram) NewRoller() *CarRoller {
	return &CarRoller{carMemory: new(carMemory), program: p, hybrid: p.hybrid.newRoller()}
}

// Begin puts every lane at the program's start.
func (r *CarRoller) Begin() {
	r.block = r.program.start
	call(r.hooks.OnBegin)
	if h := &r.program.hybrid; h.active() {
		r.hybrid.block.input[rowRoll].fill(h.startRoll)
	}
}

// Step takes Lanes sequences, or as many as there are from the first on, through the first of the steps.
func (r *CarRoller) Step(steps []CarControl, first int, charged bool) {
	c, next := &steps[0], &steps[min(1, len(steps)-1)]
	p, b, s := r.program, &r.block, &r.program.scene
	offset, speedScale := whole(c.Offset[first:], &r.spare[0]), whole(c.SpeedScale[first:], &r.spare[1])
	p.tracker(b, s, offset, speedScale, p.Curves, p.Speeds)
	call(r.hooks.BeforeStep)
	if p.hybrid.active() {
		r.hybridForces()
	} else {
		p.forces(b, s)
	}
	call(r.hooks.Predict)
	p.travel(b, s, p.Curves, &next.Offset[first], &next.SpeedScale[first])
	if charged {
		p.clear(b, s, p.grid.Cells())
		p.charge(b, s, offset, speedScale)
	}
	call(r.hooks.AfterStep)
}

// CarOutcome is where one rollout has got to.
type CarOutcome struct {
	Cost      float32 // the running cost, summed over the steps
	Clearance float32 // the least on the way, in m
	Along     float32 // in stations
	Run       float32 // m
	Speed     float32 // m/s
	Drift     float32 // m/s to the left of the path
}

// Outcome reports on one lane.
func (r *CarRoller) Outcome(lane int) CarOutcome {
	b := &r.block
	vx, vy := b.vx[lane], b.vy[lane]
	return CarOutcome{b.cost[lane], b.least[lane], b.along[lane], b.run[lane], sqrt(vx*vx + vy*vy), vx*b.pathSin[lane] + vy*b.pathCos[lane]}
}

// State returns one lane's.
func (r *CarRoller) State(lane int) (s singletrack.State) {
	b, grid := &r.block, r.program.grid
	xMin, _, yMin, _ := grid.Bounds()
	s.X, s.Y = xMin+float64(b.x[lane])/grid.PixelsPerMeter(), yMin+float64(b.y[lane])/grid.PixelsPerMeter()
	s.Yaw = math.Atan2(float64(b.sin[lane]), float64(b.cos[lane]))
	s.VX, s.VY, s.YawRate = float64(b.vx[lane]), float64(b.vy[lane]), float64(b.yawRate[lane])
	s.Steer, s.Push = float64(b.steer[lane]), float64(b.push[lane])
	return s
}

// SpeedAt returns the speed limit at a station, or at the nearest that is in use.
func (p *CarProgram) SpeedAt(station float32) float32 {
	return p.Speeds[int(clamp(station, 0, p.scene.tracker.LastStation))]
}
