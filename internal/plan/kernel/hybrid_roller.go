package kernel

import (
	"dmdmpc/internal/car/hybrid"
	"dmdmpc/internal/car/singletrack"
)

// hybridProgram is the network of a CarProgram. With a share of 0 none of it runs.
type hybridProgram struct {
	network         *Program // only its layers
	residual        bool
	scene           hybridScene
	startRoll       float64
	commands, blend func(b *carBlock, n *block, h *hybridScene, braking *Vector)
}

// SetNetwork adds a network, with a share of 0. Only later rollers can run it.
func (p *CarProgram) SetNetwork(k Kernel, n *hybrid.Network) {
	h := &p.hybrid
	*h = hybridProgram{
		network: &Program{layers: packNetwork(n.Model, k.layers)}, residual: n.Residual, commands: commandsStage(k.Name), blend: blendStage(k.Name),
	}
	if !n.Residual {
		h.scene.replaces = 1
	}
	for i, s := range n.Seen {
		h.scene.low[rowVX+i], h.scene.high[rowVX+i], h.scene.fading[rowVX+i] = float32(s.Low), float32(s.High), float32(s.Fading())
	}
}

// Pedals are the limits of a throttle and a front brake.
type Pedals struct{ MinThrottle, MaxThrottle, FrontBrake float64 }

// SetShare changes the network's share, the car that its commands are worked out for, and the roll at the start.
func (p *CarProgram) SetShare(share float64, c *singletrack.Car, limits Pedals, dt, roll float64) {
	h, d := &p.hybrid.scene, &c.Drive
	p.hybrid.startRoll = roll
	h.share, h.dt, h.perDt = float32(share), float32(dt), float32(1/dt)
	h.steeringOffset, h.perSteeringGain = float32(c.SteeringOffset), float32(1/c.SteeringGain)
	h.roll, h.drag, h.deadBand, h.slope = float32(d.Roll), float32(d.Drag), float32(d.DeadBand), float32(d.Slope)
	h.perGain, h.perBrake, h.perMostPush = float32(1/d.Gain), float32(1/d.Brake), float32(1/d.MostPush)
	h.mostPush, h.mostFrontBrake = float32(0.97*d.MostPush), float32(limits.FrontBrake*d.FrontBrake)
	h.minThrottle, h.maxThrottle = float32(limits.MinThrottle), float32(limits.MaxThrottle)
}

func (h *hybridProgram) newRoller() *Roller {
	if h.network == nil {
		return nil
	}
	return h.network.NewRoller()
}

func (h *hybridProgram) active() bool { return h.scene.share > 0 }

// hybridForces takes the place of the stage forces.
func (r *CarRoller) hybridForces() {
	b, h, n := &r.block, &r.program.hybrid, r.hybrid.block
	n.input[rowVX], n.input[rowVY], n.input[rowYawRate] = b.vx, b.vy, b.yawRate
	r.program.forces(b, &r.program.scene)
	if h.residual {
		n.input[rowSteering], n.input[rowThrottle] = b.steer, b.push
	} else {
		h.commands(b, n, &h.scene, &r.braking)
	}
	r.hybrid.evaluate()
	h.blend(b, n, &h.scene, &r.braking)
}
