package kernel

// A hybrid's step has these between forces and travel: commands or actuators, the layers, and blend.

// hybridScene is what the rollouts share of a hybrid.Network.
type hybridScene struct {
	share, dt, perDt  float32
	replaces          float32 // 1 if the network stands in for the single track, 0 if it adds to it
	low, high, fading [inputRows]float32

	// These invert the steering and the drive, as singletrack.Drive.Command does.
	steeringOffset, perSteeringGain float32
	roll, drag, deadBand, slope     float32
	perGain, perBrake, perMostPush  float32
	mostPush, mostFrontBrake        float32 // m/s²
	minThrottle, maxThrottle        float32
}

// commandsGo gives an ordinary network the commands that would be sent, and sets
// braking to the front brake's part, for which it has no input.
//
//dmdmpc:stage
func commandsGo(b *carBlock, n *block, h *hybridScene, braking *Vector) {
	for i := range Lanes {
		const band, rearAlone, frontShare = 0.3, 0.7, 0.75
		speed := max(n.input[rowVX][i], 0)
		force := b.pushWanted[i] + h.roll + h.drag*speed
		push := clamp(force, 0, h.mostPush)
		use := push * h.perMostPush * push * h.perMostPush
		forward := (h.deadBand+h.slope*speed)*min(force*(1/band), 1) + h.perGain*push/sqrt(sqrt(1-use*use))
		front := clamp(frontShare*(-force-rearAlone), 0, h.mostFrontBrake)
		n.input[rowSteering][i] = clamp((h.steeringOffset-b.steerWanted[i])*h.perSteeringGain, -1, 1)
		n.input[rowThrottle][i] = clamp(pick(force >= 0, forward, (force+front)*h.perBrake), h.minThrottle, h.maxThrottle)
		braking[i] = front
	}
}

// blendGo moves the velocities towards the network's, as hybrid.Network.Step does.
//
//dmdmpc:stage
func blendGo(b *carBlock, n *block, h *hybridScene, braking *Vector) {
	for i := range Lanes {
		unseen := h.outside(rowVX, n.input[rowVX][i]) + h.outside(rowVY, n.input[rowVY][i]) + h.outside(rowYawRate, n.input[rowYawRate][i]) +
			h.outside(rowSteering, n.input[rowSteering][i]) + h.outside(rowThrottle, n.input[rowThrottle][i])
		share := h.share * max(1-unseen, 0)
		sideways := share * h.change(n.input[rowVY][i], b.vy[i], n.rate[rowVY][i])
		b.vx[i] += share * h.change(n.input[rowVX][i], b.vx[i], n.rate[rowVX][i]-braking[i])
		b.vy[i] += sideways
		b.yawRate[i] += share * h.change(n.input[rowYawRate][i], b.yawRate[i], n.rate[rowYawRate][i])
		b.lateral[i] += sideways * h.perDt
		n.input[rowRoll][i] += h.dt * n.rate[rowRoll][i]
	}
}

func (h *hybridScene) outside(row int, x float32) float32 {
	return h.fading[row] * max(h.low[row]-x, x-h.high[row], 0)
}

// change is what the whole network would make to a velocity that the single track has stepped.
func (h *hybridScene) change(was, stepped, rate float32) float32 {
	return h.replaces*(was-stepped) + h.dt*rate
}
