package controller

// Weights returns the weight of each sample in the last update, or nil if the
// loss told none from another. The result is valid until the next update.
func (c *Controller) Weights() []float32 { return c.weighed }

// Costs returns the cost of each sample in the last update, a rollout at a time,
// with NaN where it was not finite. The result is valid until the next update.
func (c *Controller) Costs() []float32 { return c.costs[:c.drawn.samples*c.config.Rollouts] }

// Covariance writes a Gaussian's covariance at that step into dst, a row at a
// time. It returns false, and writes nothing, for any other distribution.
func (c *Controller) Covariance(step int, dst []float64) bool {
	switch p := c.plan.(type) {
	case *gaussianPlan:
		clear(dst)
		for dim, std := range p.std {
			dst[dim*len(p.std)+dim] = std * std
		}
	case *covariancePlan:
		copy(dst, p.shapes.at(step)[:p.dims*p.dims])
	default:
		return false
	}
	return true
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
