package controller

// SetBounds changes the Min and Max of the limits, and keeps the plan.
func (c *Controller) SetBounds(lower, upper []float64) error {
	next, dims := c.config, len(c.config.Limits.Min)
	next.Limits.Min, next.Limits.Max = lower, upper
	if err := next.Limits.validate(dims); err != nil {
		return own(err)
	}
	next.Limits = next.Limits.filled(dims)
	if err := c.reconfigure(next); err != nil {
		return err
	}
	if plan, ok := c.plan.(interface{ setBounds(Limits) }); ok {
		plan.setBounds(next.Limits.ofPlan())
	}
	return nil
}

func (m *means) setBounds(bounds Limits) { m.bounds = bounds }
