package kernel

const rightAngle = 1.57079633 // rad

// extraScene holds the optional terms of the running cost. See ExtraCost.
type extraScene struct {
	forwardSpeed                   float32 // 1 if the speed is vx
	slipSquareWeight, slop         float32
	steeringWeight, throttleWeight float32
	threshold, discount            float32
}

// extraCostGo takes the place of costGo when any optional term is on.
//
//dmdmpc:stage
func extraCostGo(b *block, s *scene, e *extraScene) {
	for i := range Lanes {
		const standing = 0.001 // m/s, below which there is no slip angle
		vx, vy := b.input[rowVX][i], b.input[rowVY][i]
		steering, throttle := b.input[rowSteering][i], b.input[rowThrottle][i]
		slip := slipAngle(abs(vx), abs(vy))
		sliding := e.slipSquareWeight*slip*slip + pick(abs(vy) > s.slipTangent*abs(vx), s.slipWeight, 0)
		// The floor keeps it from becoming subnormal, which is slow.
		b.penalty[i] = max(b.penalty[i]*e.discount, 1e-12)
		b.cost[i] += s.speedCost(pick(e.forwardSpeed > 0, vx, s.speed(vx, vy))) +
			pick(abs(vx) > standing, sliding, 0) +
			pick(b.ground[i] < 2*e.slop, 0, s.trackHalf*b.ground[i]) +
			pick(b.peak[i] < e.threshold, 0, b.penalty[i]) +
			e.steeringWeight*steering*steering + e.throttleWeight*throttle*throttle
	}
}

// slipAngle is atan2(across, along) within 1e-5, for arguments that are not negative (Abramowitz and Stegun, 4.4.47).
func slipAngle(along, across float32) float32 {
	x := min(along, across) / max(along, across, 1e-20)
	s := x * x
	angle := x * (0.9998660 + s*(-0.3302995+s*(0.1801410+s*(-0.0851330+s*0.0208351))))
	return pick(across > along, rightAngle-angle, angle)
}
