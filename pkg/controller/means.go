package controller

import "fmt"

// means is the part of a plan that the Gaussian and the Dirac share.
type means struct {
	sequence
	bounds Limits
	metric *metric // nil unless the divergence is Quadratic
	smooth bool
	// downhill is scratch for the direction of a step, one value for each mean.
	downhill []float64
}

func newMeans(config *Config, defaultControl []float64, dims int) (means, error) {
	switch {
	case defaultControl != nil && len(defaultControl) != dims:
		return means{}, fmt.Errorf("the Mean has %d dimensions and the control %d", len(defaultControl), dims)
	case !inRange(defaultControl...):
		return means{}, fmt.Errorf("the Mean is %v; it must be within ±1e30", defaultControl)
	}
	first := make([]float64, dims)
	copy(first, defaultControl)
	for dim, u := range first {
		first[dim] = config.Limits.planned(dim, u)
	}
	m := means{
		sequence: newSequence(config.Horizon, first),
		bounds:   config.Limits.ofPlan(),
		downhill: make([]float64, config.Horizon*dims),
	}
	var err error
	if config.Metric != nil {
		m.metric, err = newMetric(config.Metric, len(m.values))
	}
	return m, err
}

// descend moves the means along downhill, and projects them into the bounds. With
// a metric A, the move is along A⁻¹ downhill, and the projection is by A too.
func (m *means) descend(stepSize float64) {
	if m.metric != nil {
		m.metric.descend(m.values, m.downhill, stepSize, m.bounds)
		return
	}
	dims := len(m.defaultStep)
	moved := m.downhill
	for i, mean := range m.values {
		moved[i] = mean + stepSize*m.downhill[i]
	}
	for i, next := range moved {
		if m.smooth {
			next = savitzkyGolay(moved, i, dims)
		}
		if next = m.bounds.project(i%dims, next); inRange(next) {
			m.values[i] = next
		}
	}
}

// savitzkyGolay returns, at index i, the parabola that best fits the five steps
// around it. The first and last steps stand in for those beyond them.
func savitzkyGolay(values []float64, i, dims int) (smoothed float64) {
	step, last := i/dims, len(values)/dims-1
	for k, weight := range [...]float64{-3, 12, 17, 12, -3} {
		smoothed += weight / 35 * values[min(max(step+k-2, 0), last)*dims+i%dims]
	}
	return smoothed
}

func (m *means) adjustable() *sequence { return &m.sequence }

func (m *means) confine() {
	for i, mean := range m.values {
		m.values[i] = m.bounds.project(i%len(m.defaultStep), mean)
	}
}

func (m *means) mode(step int, dst []float64) { copy(dst, m.at(step)) }
