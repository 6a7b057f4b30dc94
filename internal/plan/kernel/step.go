package kernel

// One step of the network's rollouts is steer, the layers, integrate, lookUp and
// cost. Flight records replay to the bit, so the order of each sum must stay.

// steerGo puts the controls, within their limits, among the network's inputs.
// It asks early for the next ones, which lie far apart in a batch.
//
//dmdmpc:stage
func steerGo(b *block, s *scene, steering, throttle *Vector, nextSteering, nextThrottle *float32) {
	for i := range Lanes {
		b.input[rowSteering][i] = clamp(steering[i], s.minSteering, s.maxSteering)
		b.input[rowThrottle][i] = clamp(throttle[i], s.minThrottle, s.maxThrottle)
		prefetch(nextSteering)
		prefetch(nextThrottle)
	}
}

// integrateGo takes one Euler step at the network's rates.
//
//dmdmpc:stage
func integrateGo(b *block, s *scene) {
	for i := range Lanes {
		vx, vy, cos, sin := b.input[rowVX][i], b.input[rowVY][i], b.cos[i], b.sin[i]
		x := b.x[i] + s.cellsPerStep*(cos*vx-sin*vy)
		y := b.y[i] + s.cellsPerStep*(float32(sin*vx)+cos*vy)

		turn := s.dt * b.input[rowYawRate][i]
		square := turn * turn
		turnCos := 1 + square*(-1.0/2+square*(1.0/24))
		turnSin := turn * (1 + square*(-1.0/6+square*(1.0/120)))
		cos, sin = cos*turnCos-sin*turnSin, cos*turnSin+unfused(sin*turnCos)
		b.x[i], b.y[i], b.cos[i], b.sin[i] = x, y, cos, sin

		for row := range outputRows {
			b.input[row][i] += s.dt * b.rate[row][i]
		}
		b.input[rowVX][i] += s.turnX.times(turn, vy)
		b.input[rowVY][i] += s.turnY.times(turn, vx)
	}
}

func (k Kernel) gain(factor float64) gain {
	if k.layers == nil {
		return gain{float32(factor), 1}
	}
	return gain{1, float32(factor)}
}

func (g *gain) times(turn, speed float32) float32 { return (g.ofTurn * turn) * (g.ofSpeed * speed) }

// lookUpGo reads the map ahead of the car's centre and behind it.
//
//dmdmpc:stage
func lookUpGo(b *block, s *scene, cells []float32) {
	for i := range Lanes {
		dx, dy := unfused(s.reach*b.cos[i]), unfused(s.reach*b.sin[i])
		front, rear := cells[s.cell(b.x[i]+dx, b.y[i]+dy)], cells[s.cell(b.x[i]-dx, b.y[i]-dy)]
		b.ground[i] = front + rear
		b.peak[i] = max(front, rear, b.peak[i])
	}
}

// cell returns the index of the cell at (x, y), or of the nearest on the map.
func (s *scene) cell(x, y float32) int32 {
	return int32(clamp(y, 0, s.lastRow))*s.width + int32(clamp(x, 0, s.lastColumn))
}

// costGo adds the running cost of the state that the step has reached.
//
//dmdmpc:stage
func costGo(b *block, s *scene) {
	for i := range Lanes {
		vx, vy := b.input[rowVX][i], b.input[rowVY][i]
		motion := unfused(s.speedCost(s.speed(vx, vy)))
		motion = pick(abs(vy) > s.slipTangent*abs(vx), motion+s.slipWeight, motion)
		b.cost[i] += unfused(s.trackHalf*b.ground[i]) + motion
	}
}

func (s *scene) speed(vx, vy float32) float32 {
	return copySign(sqrt(vx*vx+vy*vy), pick(s.signedSpeed > 0, vx, 0))
}

func (s *scene) speedCost(speed float32) float32 {
	speedError := abs(speed - s.targetSpeed)
	return speedError * (s.speedLinear + s.speedSquare*speedError)
}
