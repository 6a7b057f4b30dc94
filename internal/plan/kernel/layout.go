package kernel

// The layers' generator reads this file, so it imports nothing.

// Lanes is the number of samples that are rolled out together. A step is one long chain of
// operations, and it takes four registers of AVX-512 abreast to keep the CPU busy through it.
const Lanes = 64

// Vector holds one quantity for each sample of a block.
type Vector [Lanes]float32

// The rows of block.input. The network's outputs are the rates of the first four.
const (
	rowRoll = iota
	rowVX
	rowVY
	rowYawRate
	rowSteering
	rowThrottle
	inputRows
	outputRows = rowSteering
)

// block is the state of Lanes rollouts.
type block struct {
	input    [inputRows]Vector
	rate     [outputRows]Vector
	x, y     Vector // in cells, from the map's corner
	cos, sin Vector // of the yaw
	ground   Vector // the sum of this step's two map values
	cost     Vector // summed over the steps so far
	peak     Vector // the highest map value met
	penalty  Vector // for this step, once the rollout has left the track; only extraCostGo uses it
}

// scene is what the rollouts of one tick share.
type scene struct {
	dt           float32 // s
	cellsPerStep float32 // travelled in dt at 1 m/s
	reach        float32 // cells from the car's centre to each look-up
	lastColumn   float32
	lastRow      float32
	width        int32
	signedSpeed  float32 // 1 if speed takes the sign of vx
	targetSpeed  float32
	speedLinear  float32
	speedSquare  float32
	trackHalf    float32 // weight of each of the two look-ups
	slipTangent  float32
	slipWeight   float32
	turnX, turnY gain // see Program.Correct

	minSteering, maxSteering float32
	minThrottle, maxThrottle float32
}

// gain is a factor of a product of three. One of its fields is 1: the go kernel
// has the factor round with the turn and the others with the speed, as in their records.
type gain struct{ ofTurn, ofSpeed float32 }

// The network is evaluated this many outputs at a time: as many as leave
// registers for two vectors of samples, which share each broadcast weight.
const (
	tileAVX512 = 8
	tileNarrow = 4
)

// tanh(x) ≈ tanhOut · z · (1 + (s + tanhB) / (s² + tanhD·s + tanhE)), where
// z = tanhIn·x clamped to ±tanhLimit and s = z². It is a minimax fit, within
// 4.6e-5. tanhIn and tanhOut are folded into the weights on either side.
const (
	tanhIn    = 0.09097968568778468
	tanhOut   = 0.5698836325989275
	tanhB     = 0.0990466619727332
	tanhD     = 0.28439093965040074
	tanhE     = 0.005417246088881367
	tanhLimit = 5 * tanhIn
)

// A hidden unit, tanh(x)/tanhOut, lies within ±1.76. Adding unitRounder leaves
// it in the low 16 bits of a float32, as a multiple of unitStep.
const (
	unitStep    = 1.0 / (1 << 14)
	unitRounder = unitStep * (3 << 22)
)
