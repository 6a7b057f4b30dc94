package cartpole

import (
	"math/rand/v2"

	"dmdmpc/internal/base/params"
	"dmdmpc/pkg/controller"
)

// model is the cartpole as the controller imagines it, from one state.
type model struct {
	from          state
	length, noise float64 // m, N
	averaged      int     // rollouts in one call of Costs
	source        *rand.PCG
	random        *rand.Rand
	block         block
}

func newModel(p params.Cartpole) *model {
	m := &model{length: p.CartpoleModelLength, noise: p.CartpoleForceNoise, averaged: 1, source: new(rand.PCG)}
	m.random = rand.New(m.source)
	if p.CartpoleAverage {
		m.averaged = p.CartpoleRollouts
	}
	return m
}

// Costs implements controller.Problem. All samples meet the same noise. Every
// second rollout mirrors the one before, so that luck pulls the plan neither way.
func (m *model) Costs(batch *controller.Batch, costs []float32) {
	present := float32(m.from.cost())
	for first := 0; first < len(costs); first += blockSize {
		part := costs[first:min(first+blockSize, len(costs))]
		clear(m.block.cost[:])
		for k := range m.averaged {
			m.source.Seed(batch.ModelSeed(), uint64(k/2))
			m.rollOut(batch, first, len(part), m.noise*float64(1-k%2*2))
		}
		for i := range part {
			part[i] = present + m.block.cost[i]/float32(m.averaged)
		}
	}
}

// rollOut adds the costs of n samples to the block's.
func (m *model) rollOut(batch *controller.Batch, first, n int, noise float64) {
	b, s := &m.block, m.from
	for i := range n {
		b.position[i], b.angle[i], b.velocity[i], b.spin[i] = float32(s.position), float32(s.angle), float32(s.velocity), float32(s.spin)
	}
	for step := range batch.Horizon() {
		advance(b, batch.Row(step, 0)[first:first+n], float32(noise*m.random.NormFloat64()), float32(m.length))
	}
}

// advanceGo is state.step and state.cost in float32, for the samples of a block
// from first on. The conversions stop the compiler from fusing a multiply with an
// add, so that every CPU gives the same bits.
func advanceGo(b *block, first int, forces []float32, noise, length float32) {
	fraction := func(angle float32) float32 { // of a turn, within ±½
		turns := float32(angle * turnsPerRadian)
		return turns - (float32(turns+rounder) - rounder)
	}
	series := func(x, c0, c1, c2, c3, c4 float32) float32 {
		return float32(x*(float32(x*(float32(x*(float32(x*c4)+c3))+c2))+c1)) + c0
	}
	for i := first; i < len(forces); i++ {
		angle, velocity, spin := b.angle[i], b.velocity[i], b.spin[i]
		half := float32(fraction(angle) * upright)
		square := float32(half * half)
		halfSin := float32(series(square, sin0, sin1, sin2, sin3, sin4) * half)
		sin := float32((halfSin + halfSin) * series(square, cos0, cos1, cos2, cos3, cos4))
		cos := 1 - float32((halfSin+halfSin)*halfSin)

		lever := float32(sin * poleMass)
		push := forces[i] + noise + float32(lever*(float32(spin*spin*length)+float32(cos*gravity)))
		acceleration := push / (float32(lever*sin) + cartMass)
		swing := float32(acceleration*cos) + float32(sin*gravity)

		position := b.position[i] + float32(velocity*timeStep)
		angle += float32(spin * timeStep)
		velocity += float32(acceleration * timeStep)
		spin -= float32(swing * (timeStep / length))
		b.position[i], b.angle[i], b.velocity[i], b.spin[i] = position, angle, velocity, spin

		lean := float32(fraction(angle-upright) * (2 * upright))
		cost := float32(position*position*positionWeight) + float32(lean*lean*angleWeight)
		cost += float32(velocity*velocity) + float32(spin*spin*spinWeight)
		if lean >= tolerance || lean <= -tolerance {
			cost += fallenCost
		}
		b.cost[i] += cost
	}
}
