package kernel

// carBlock is the state of Lanes rollouts of the single-track model.
type carBlock struct {
	x, y     Vector // in cells, from the clearance map's corner
	cos, sin Vector // of the yaw
	vx, vy   Vector
	yawRate  Vector
	steer    Vector // rad, to the left
	push     Vector // m/s²

	along            Vector // stations of the path
	run              Vector // m covered in its direction. Unlike along, it does not pay for cutting the line, which is the best already
	offset           Vector // m to its left
	pathCos, pathSin Vector // of the yaw from its heading

	steerWanted, pushWanted Vector
	lateral, rearUse        Vector // m/s²; the square of the rear tyres' slip, over that at which they let go

	clearance Vector // m round the outline
	least     Vector // the least of that so far
	cost      Vector // summed over the steps so far
}

// Axle is a singletrack.Tyre.
type Axle struct {
	Compliance, Stiffness float32 // each the other's inverse
	Softness              float32
	PushShare, BrakeShare float32
}

// CarModel is a singletrack.Car, prepared for steps of one length.
type CarModel struct {
	Dt, Arm, InverseWheelbase    float32
	Front, Rear                  Axle
	Roundness, Weight, Shift     float32 // Weight is grip·g; Shift is the load moved for each m/s²
	InverseInertia, Own, Cross   float32 // Own and Cross multiply an axle's damping in the implicit step
	InverseWeight, CorneringDrag float32 // CorneringDrag is the drag for the square of the sideways acceleration
	SteerPull, PushPull          float32 // the share of its way that each lag goes in a step
}

// Tracker is the path-tracking controller. It turns an offset from the path and a speed scale into steering and push.
type Tracker struct {
	Wheelbase                                 float32
	StationsPerMetre, LastStation             float32
	CurvePreview, CurvePreviewGrowth          float32 // s, and s for each m/s
	SpeedPreview, SpeedGain                   float32 // s, and 1/s
	LookAhead, LookAheadTime, LookAheadGrowth float32 // the distance over which an error is closed is a parabola in the speed
	LeastLookAhead                            float32
	Damping, YawGain, SlipGain                float32
	CatchGain, CatchSlip, SpinGain            float32
	Saturation                                float32 // for inverting the tyres
	SteerLead                                 float32
	LeastSteer, MostSteer                     float32
	MostLateral                               float32 // m/s²
	Unloading                                 float32 // the share of that which each m/s² of braking takes from the tail
	// Pushing and braking each have an ellipse with the sideways acceleration.
	MostPush, PushLateral   float32 // m/s², and the inverse of the sideways semi-axis
	MostBrake, BrakeLateral float32
	LeastBrake              float32 // the share of MostBrake that is always allowed
	Grip, GripSlope         float32 // either is cut to Grip − GripSlope·slip of itself, as the tail slides
	Motor, MotorSlope       float32 // the drive gives at most Motor − MotorSlope·speed
}

// CarCost holds the weights of the running cost.
type CarCost struct {
	Radius                         float32 // m, of the three discs that cover the car
	Margin, MarginGrowth           float32 // m, and m for each m/s
	ClearanceWeight                float32
	PerLateralLimit, LateralWeight float32 // PerLateralLimit is the inverse of the greatest acceleration
	RearUse, SlipWeight            float32
	OffsetWeight, SpeedScaleWeight float32
	RestingSpeedScale              float32
}

// carScene is what the rollouts of one tick share.
type carScene struct {
	model   CarModel
	tracker Tracker
	cost    CarCost

	cellsPerStep        float32 // travelled in a step at 1 m/s
	reach               float32 // cells from the centre to the outer discs
	lastColumn, lastRow float32
	width               int32
}

// The least speeds that the formulas divide by, in m/s.
const (
	creepSpeed   = 0.4
	trackerSpeed = 0.6
	leastRoom    = 0.15
)

// trackGo sets what each rollout asks of its actuators.
//
//dmdmpc:stage
func trackGo(b *carBlock, s *carScene, offset, speedScale *Vector, curves, speeds []float32) {
	for i := range Lanes {
		vx, vy := b.vx[i], b.vy[i]
		speed := sqrt(vx*vx + vy*vy)
		curveAt, speedAt := s.previews(b.along[i], speed)
		b.steerWanted[i] = s.steering(vx, vy, b.yawRate[i], b.steer[i], b.push[i], b.pathCos[i], b.pathSin[i], offset[i]-b.offset[i], nearby(curves, int32(curveAt)))
		b.pushWanted[i] = s.pushing(vx, vy, b.yawRate[i], nearby(speeds, int32(speedAt)), speedScale[i])
	}
}

// previews returns the stations whose curvature and speed the car must act on now.
func (s *carScene) previews(along, speed float32) (curveAt, speedAt float32) {
	g := &s.tracker
	ahead := speed * g.StationsPerMetre
	return clamp(along+ahead*(g.CurvePreview+g.CurvePreviewGrowth*speed), 0, g.LastStation), clamp(along+ahead*g.SpeedPreview, 0, g.LastStation)
}

// steering returns the angle that bends the car's course to the path's, and closes the gap on its left.
func (s *carScene) steering(vx, vy, yawRate, steer, push, pathCos, pathSin, gap, curve float32) float32 {
	g, m := &s.tracker, &s.model
	forward := max(vx, trackerSpeed)
	square := forward*forward + vy*vy
	perSpeed := perRoot(square)
	speed := square * perSpeed
	perLookAhead := 1 / max(g.LookAhead+speed*(g.LookAheadTime+speed*g.LookAheadGrowth), g.LeastLookAhead)
	course := (forward*pathSin + vy*pathCos) * perSpeed
	course = pick(pathCos < 0, copySign(1, pathSin), course)
	const steepest = 0.7
	bend := curve + perLookAhead*(clamp(gap*perLookAhead, -steepest*g.Damping, steepest*g.Damping)-g.Damping*course)
	most := g.MostLateral * max(1+g.Unloading*min(push, 0), 0.5)
	lateral := clamp(bend*square, -most, most)
	bend = lateral * perSpeed * perSpeed

	use := lateral * m.InverseWeight
	frontSlip, rearSlip := slipFor(&m.Front, use, g.Saturation), slipFor(&m.Rear, use, g.Saturation)
	tail := (m.Arm*yawRate - vy) / forward
	// A tail that lets go takes the front tyres' slip with it, unless the steering catches it.
	spin := yawRate - clamp(yawRate, -g.MostLateral*perSpeed, g.MostLateral*perSpeed)
	sliding := g.SlipGain*(tail-rearSlip) + g.CatchGain*(tail-clamp(tail, -g.CatchSlip, g.CatchSlip)) + g.SpinGain*spin
	want := angle(g.Wheelbase*(bend+g.YawGain*(bend-yawRate*perSpeed))-rearSlip-sliding) + angle(frontSlip)
	want = clamp(want, g.LeastSteer, g.MostSteer)
	return clamp(want+g.SteerLead*(want-steer), g.LeastSteer, g.MostSteer)
}

// slipFor returns about the slip at which an axle gives that force over its load.
func slipFor(a *Axle, use, saturation float32) float32 {
	return a.Compliance * use * perRoot(max(1-saturation*a.Softness*use*use, 0.2))
}

// angle is near the arctangent, up to 1.
func angle(slope float32) float32 { return slope / (1 + 0.28*min(slope*slope, 1)) }

// pushing returns the drive's acceleration that brings the speed to the limit ahead, or to a share of it.
func (s *carScene) pushing(vx, vy, yawRate, limit, speedScale float32) float32 {
	g, m := &s.tracker, &s.model
	speed := copySign(sqrt(vx*vx+vy*vy), vx)
	lateral := speed * yawRate
	sideways := min(abs(lateral), g.MostLateral)
	drag := sideways * sideways * m.CorneringDrag
	want := g.SpeedGain*(limit*clamp(1+speedScale, 0, 1)-speed) + drag
	pushUse, brakeUse := lateral*g.PushLateral, lateral*g.BrakeLateral
	holding := clamp(g.Grip-g.GripSlope*abs(vy-m.Arm*yawRate)/max(vx, 1), 0, 1)
	most := min((g.MostPush*sqrt(max(1-pushUse*pushUse, 0.01))+drag)*holding, g.Motor-g.MotorSlope*speed)
	return max(min(want, most), -g.MostBrake*max(1-brakeUse*brakeUse, g.LeastBrake)*max(holding, g.LeastBrake))
}

// damping returns an axle's force for each m/s that it slides sideways, and the square of its slip over that at which it lets go.
func (m *CarModel) damping(a *Axle, load, across, along, push float32) (damping, use float32) {
	perSpeed := a.Stiffness * perRoot(along*along+creepSpeed*creepSpeed)
	x, spent := across*perSpeed, max(a.PushShare*push, -a.BrakeShare*push)
	use = x * x * a.Softness
	left := max(load*load-spent*spent*a.Softness, leastRoom*load*load)
	return perSpeed * sqrt(left*perRoot(1+use*(m.Roundness+use))), use
}

// forcesGo steps the actuators and the velocities, as singletrack.Car.Step does.
//
//dmdmpc:stage
func forcesGo(b *carBlock, s *carScene) {
	for i := range Lanes {
		m := &s.model
		vx, vy, yawRate := b.vx[i], b.vy[i], b.yawRate[i]
		steer := b.steer[i] + m.SteerPull*(b.steerWanted[i]-b.steer[i])
		push := b.push[i] + m.PushPull*(b.pushWanted[i]-b.push[i])
		sin, cos := sinCos(steer)
		shift := clamp(m.Shift*push, -0.35, 0.35)
		nose, tail := vy+m.Arm*yawRate, vy-m.Arm*yawRate
		across := nose*cos - vx*sin
		frontDamping, _ := m.damping(&m.Front, m.Weight*(0.5-shift), across, vx*cos+nose*sin, push)
		rearDamping, rearUse := m.damping(&m.Rear, m.Weight*(0.5+shift), tail, vx, push)
		front, rear := -frontDamping*across, -rearDamping*tail

		sideways, turning := front*cos+rear-vx*yawRate, (front*cos-rear)*m.InverseInertia
		frontDamping *= cos * cos
		noseHold, tailHold := 1+m.Own*frontDamping, 1+m.Own*rearDamping
		frontCross, rearCross := m.Cross*frontDamping, m.Cross*rearDamping
		scale := 1 / (noseHold*tailHold - frontCross*rearCross)
		noseRate := scale * (tailHold*(sideways+turning) - rearCross*(sideways-turning))
		tailRate := scale * (noseHold*(sideways-turning) - frontCross*(sideways+turning))
		b.vx[i] = vx + m.Dt*(push-front*sin+vy*yawRate)
		b.vy[i] = vy + m.Dt*(noseRate+tailRate)*0.5
		b.yawRate[i] = yawRate + m.Dt*(noseRate-tailRate)*m.InverseWheelbase
		b.steer[i], b.push[i], b.lateral[i], b.rearUse[i] = steer, push, vx*yawRate+(noseRate+tailRate)*0.5, rearUse
	}
}

// sinCos is good to half a radian or so.
func sinCos(x float32) (sin, cos float32) {
	square := x * x
	return x * (1 + square*(-1.0/6+square*(1.0/120))), 1 + square*(-1.0/2+square*(1.0/24))
}

// turned returns a heading after it has turned by a small angle.
func turned(cos, sin, by float32) (float32, float32) {
	bySin, byCos := sinCos(by)
	return cos*byCos - sin*bySin, sin*byCos + cos*bySin
}

// travelGo steps the place and the heading, on the map and along the path.
// It asks early for the next controls, which lie far apart in a batch.
//
//dmdmpc:stage
func travelGo(b *carBlock, s *carScene, curves []float32, nextOffset, nextSpeedScale *float32) {
	for i := range Lanes {
		prefetch(nextOffset)
		prefetch(nextSpeedScale)
		dt, g := s.model.Dt, &s.tracker
		turn := dt * b.yawRate[i]
		// The velocity at the middle of the step.
		vx, vy := b.vx[i]-0.5*turn*b.vy[i], b.vy[i]+0.5*turn*b.vx[i]
		cos, sin := b.cos[i], b.sin[i]
		b.x[i] += s.cellsPerStep * (cos*vx - sin*vy)
		b.y[i] += s.cellsPerStep * (sin*vx + cos*vy)
		b.cos[i], b.sin[i] = turned(cos, sin, turn)

		cos, sin = b.pathCos[i], b.pathSin[i]
		forward := dt * (cos*vx - sin*vy)
		curve := nearby(curves, int32(clamp(b.along[i]+0.5*forward*g.StationsPerMetre+0.5, 0, g.LastStation)))
		gained := forward / max(1-curve*b.offset[i], 0.3)
		b.offset[i] += dt*(sin*vx+cos*vy) - 0.5*curve*gained*forward
		b.run[i] += forward
		b.along[i] += gained * g.StationsPerMetre
		b.pathCos[i], b.pathSin[i] = turned(cos, sin, turn-curve*gained)
	}
}

// clearanceGo looks up the clearance under the car's nose, middle and tail.
//
//dmdmpc:stage
func clearanceGo(b *carBlock, s *carScene, cells []float32) {
	for i := range Lanes {
		x, y, dx, dy := b.x[i], b.y[i], s.reach*b.cos[i], s.reach*b.sin[i]
		b.clearance[i] = min(cells[s.cellAt(x+dx, y+dy)], cells[s.cellAt(x, y)], cells[s.cellAt(x-dx, y-dy)]) - s.cost.Radius
	}
}

func (s *carScene) cellAt(x, y float32) int32 {
	return int32(clamp(y, 0, s.lastRow))*s.width + int32(clamp(x, 0, s.lastColumn))
}

// carCostGo adds the step's cost. The margin to the edge shrinks with the speed,
// so a narrow place makes the car slow, and never makes it stand.
//
//dmdmpc:stage
func carCostGo(b *carBlock, s *carScene, offset, speedScale *Vector) {
	for i := range Lanes {
		c := &s.cost
		near := max(c.Margin+c.MarginGrowth*abs(b.vx[i])-b.clearance[i], 0)
		excess := max(abs(b.lateral[i])*c.PerLateralLimit-1, 0)
		sliding := clamp(b.rearUse[i]-c.RearUse, 0, 10)
		slack := speedScale[i] - c.RestingSpeedScale
		b.least[i] = min(b.least[i], b.clearance[i])
		b.cost[i] += c.ClearanceWeight*near*near + c.LateralWeight*excess*excess + c.SlipWeight*sliding +
			c.OffsetWeight*offset[i]*offset[i] + c.SpeedScaleWeight*slack*slack
	}
}
