package controller

// Batch holds control sequences, within the limits unless [Limits.ProblemClamps]
// is set. It is valid only during the call that receives it, and must not be changed.
type Batch struct {
	samples, horizon, dims int
	stride                 int // between rows
	values                 []float32
	modelSeed              uint64
}

func newBatch(samples, horizon, dims int) *Batch {
	// Rows start an odd number of cache lines apart, so that a walk down a
	// column does not keep landing in one cache set.
	const line = 16
	stride := ((samples+line-1)/line | 1) * line
	return &Batch{samples: samples, horizon: horizon, dims: dims, stride: stride, values: make([]float32, horizon*dims*stride)}
}

// Samples returns the number of sequences.
func (b *Batch) Samples() int { return b.samples }

// Horizon returns the number of steps in each sequence.
func (b *Batch) Horizon() int { return b.horizon }

// At returns one dimension of one sample's control at one step.
func (b *Batch) At(sample, step, dim int) float64 { return float64(b.Row(step, dim)[sample]) }

// Row returns one dimension of every sample's control at one step, for
// problems that roll many samples out at once.
func (b *Batch) Row(step, dim int) []float32 {
	start := (step*b.dims + dim) * b.stride
	return b.values[start : start+b.samples : start+b.samples]
}

// ModelSeed is for a stochastic model, and is new in each call of Costs. Draw one
// sequence of disturbances from it and subject every sample to that: with common
// random numbers, costs differ by the controls and not by luck.
func (b *Batch) ModelSeed() uint64 { return b.modelSeed }
