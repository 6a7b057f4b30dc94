package cartpole

// The assembly's generator reads this file, which must import nothing.

// The problem, from the paper's appendix.
const (
	cartMass = 0.711 // kg
	poleMass = 0.209 // kg, all at the tip
	gravity  = 9.81  // m/s²
	timeStep = 0.02  // s

	upright   = 3.141592653589793 // rad; the pole hangs at 0
	tolerance = 0.21              // rad

	positionWeight = 10
	angleWeight    = 500
	spinWeight     = 15
	fallenCost     = 1000
)

// The Taylor series of sin(x)/x and cos(x), in x², for half of an angle within ±π.
const (
	sin0, sin1, sin2, sin3, sin4 = 1.0, -1.0 / 6, 1.0 / 120, -1.0 / 5040, 1.0 / 362880
	cos0, cos1, cos2, cos3, cos4 = 1.0, -1.0 / 2, 1.0 / 24, -1.0 / 720, 1.0 / 40320
)

const turnsPerRadian = 0.5 / upright

// rounder, added to a float32 and taken away again, rounds it to a whole number.
const rounder = 3 << 22

const (
	lanes     = 8   // samples in a vector
	blockSize = 512 // samples that stay in the first-level cache
)

// block holds the states and the costs so far of samples that are rolled out together.
type block struct {
	position, angle, velocity, spin, cost [blockSize]float32
}
