// Package cartpole is the paper's swing-up problem, with continuous or discrete
// forces, and a model that is noisy and has the pole's length wrong.
package cartpole

import (
	"context"
	"math"
	"math/rand/v2"

	"dmdmpc/internal/base/params"
	"dmdmpc/pkg/controller"
)

const (
	poleLength    = 0.326 // m
	maxForce      = 25    // N
	discreteForce = 10    // N

	episodeSteps  = 500
	balancedSteps = 100 // the last 2 s
	balancedAngle = 12 * math.Pi / 180

	// worstStep caps a step's cost, because Euler steps of a pole that whirls diverge.
	worstStep = 1e9
)

type state struct {
	position, angle, velocity, spin float64 // m, rad, m/s, rad/s
}

// step takes one Euler step.
func (s state) step(force, length float64) state {
	sin, cos := math.Sincos(s.angle)
	acceleration := (force + poleMass*sin*(length*s.spin*s.spin+gravity*cos)) / (cartMass + poleMass*sin*sin)
	return state{
		position: s.position + timeStep*s.velocity,
		angle:    s.angle + timeStep*s.spin,
		velocity: s.velocity + timeStep*acceleration,
		spin:     s.spin - timeStep*(acceleration*cos+gravity*sin)/length,
	}
}

// lean is the angle from upright, the shorter way round.
func (s state) lean() float64 { return math.Remainder(s.angle-upright, 2*math.Pi) }

func (s state) cost() float64 {
	lean := s.lean()
	cost := positionWeight*s.position*s.position + angleWeight*lean*lean + s.velocity*s.velocity + spinWeight*s.spin*s.spin
	if math.Abs(lean) >= tolerance {
		cost += fallenCost
	}
	return cost
}

// Episode is the outcome of 10 s that start with the pole hanging at rest.
type Episode struct {
	Cost     float64
	Balanced bool // within 12° of upright throughout the last 2 s
}

// Run plays the episode that v.Seed fixes.
func Run(ctx context.Context, v params.Values, discrete bool) (Episode, error) {
	c, err := controller.New(controllerConfig(v, discrete))
	if err != nil {
		return Episode{}, err
	}
	act := c.Control
	if v.CartpoleApply == "sample" {
		act = c.Sample
	}
	// Episodes of one seed meet the same noise, whatever the controller.
	const plantStream = 0xca27
	noise := rand.New(rand.NewPCG(uint64(v.Seed), plantStream))
	model, force := newModel(v.Cartpole), make([]float64, 1)

	var s state
	episode := Episode{Balanced: true}
	for step := range episodeSteps {
		if err := ctx.Err(); err != nil {
			return Episode{}, err
		}
		if cost := s.cost(); cost < worstStep {
			episode.Cost += cost
		} else {
			return Episode{Cost: episode.Cost + worstStep*float64(episodeSteps-step)}, nil
		}
		model.from = s
		c.Update(model)
		act(0, force)
		c.Shift()
		s = s.step(force[0]+v.CartpoleForceNoise*noise.NormFloat64(), poleLength)
		if step >= episodeSteps-balancedSteps && !(math.Abs(s.lean()) <= balancedAngle) {
			episode.Balanced = false
		}
	}
	return episode, nil
}
