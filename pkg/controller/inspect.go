package controller

// Weights returns the weight of each sample in the last update, or nil if the
// loss told none from another. It changes no plan. The result is valid until
// the next call of any method but Drawn.
func (c *Controller) Weights() []float32 {
	weights, _ := c.weigh(c.costs[:c.drawn.samples*c.config.Rollouts])
	return weights
}

// Samples returns the number of samples that an update draws.
func (c *Controller) Samples() int { return c.drawn.samples }

// Drawn is like Control, but for one sample of the last update.
func (c *Controller) Drawn(sample, step int, dst []float64) {
	for dim := range dst {
		dst[dim] = c.drawn.At(sample, step, dim)
	}
	c.config.Limits.limit(dst)
}
