package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// emitCartpole follows cartpole.advanceGo operation by operation, fusing none.
func emitCartpole(l layout) {
	v := avx2
	named := func(name string) Mem { return v.constant(l.float(name)) }
	square := func(x Op) reg.VecVirtual { return v.mul(x, x) }
	fraction := func(angle Op) reg.VecVirtual {
		turns := v.mul(angle, named("turnsPerRadian"))
		return v.sub(turns, v.sub(v.add(turns, named("rounder")), named("rounder")))
	}

	TEXT("advanceAVX2", NOSPLIT, "func(b *struct{}, forces []float32, noise, length float32)")
	block, forces := address("b"), pointer("forces")
	field := func(index int) Mem { return block.Offset(index * l.int("blockSize") * floatBytes) }
	positions, angles, velocities, spins, costs := field(0), field(1), field(2), field(3), field(4)
	noise, length := v.broadcast(parameter("noise")), v.broadcast(parameter("length"))
	dt := v.load(named("timeStep"))
	dtPerLength := v.apply(VDIVPS, dt, length)

	eachGroup("forces", l.int("lanes"), []Mem{block, forces}, func() {
		angle, velocity, spin := v.load(angles), v.load(velocities), v.load(spins)
		half := v.mul(fraction(angle), named("upright"))
		halfSquared := square(half)
		halfSin := v.mul(abreast{halfSquared}.polynomial(l, "sin", 4)[0], half)
		twice := v.add(halfSin, halfSin)
		sin := v.mul(twice, abreast{halfSquared}.polynomial(l, "cos", 4)[0])
		cos := v.sub(v.load(v.constant(1)), v.mul(twice, halfSin))

		lever := v.mul(sin, named("poleMass"))
		pull := v.mul(lever, v.add(v.mul(square(spin), length), v.mul(cos, named("gravity"))))
		acceleration := v.apply(VDIVPS, v.add(v.add(noise, forces), pull), v.add(v.mul(lever, sin), named("cartMass")))
		swing := v.add(v.mul(acceleration, cos), v.mul(sin, named("gravity")))

		position := v.add(v.mul(velocity, dt), positions)
		angle = v.add(angle, v.mul(spin, dt))
		velocity = v.add(velocity, v.mul(acceleration, dt))
		spin = v.sub(spin, v.mul(swing, dtPerLength))
		VMOVUPS(position, positions)
		VMOVUPS(angle, angles)
		VMOVUPS(velocity, velocities)
		VMOVUPS(spin, spins)

		lean := v.mul(fraction(v.sub(angle, named("upright"))), v.constant(2*l.float("upright")))
		cost := v.add(v.mul(square(position), named("positionWeight")), v.mul(square(lean), named("angleWeight")))
		cost = v.add(cost, v.add(square(velocity), v.mul(square(spin), named("spinWeight"))))
		const atLeast = 13
		fallen := v.abs(lean)
		VCMPPS(U8(atLeast), named("tolerance"), fallen, fallen)
		VMOVUPS(v.add(v.add(cost, v.and(fallen, named("fallenCost"))), costs), costs)
	})
	finish()
}
