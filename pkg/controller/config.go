package controller

import (
	"errors"
	"fmt"
)

// maxValues bounds samples × horizon × dimensions, and so the memory, at 1 GiB.
const maxValues = 1 << 27

// Config picks one member of the DMD-MPC family.
type Config struct {
	// Samples is the number of control sequences drawn in an update: at least 1.
	Samples int
	// Horizon is the number of steps in the plan: at least 1.
	Horizon int
	// StepSize is γ: positive.
	StepSize float64
	// Loss is what an update minimises.
	Loss Loss
	// Distribution is the form of each step of the plan, and its default.
	Distribution Distribution
	// Shift is the rule for the end of a shifted plan. The default is AppendDefault.
	Shift Shift
	// Limits bounds the controls. The default is no bounds.
	Limits Limits
	// Seed fixes the samples.
	Seed uint64
}

// Shift is the paper's Φ: how a plan that has lost its first step gets a last one.
type Shift int

const (
	// AppendDefault appends the distribution's default.
	AppendDefault Shift = iota
	// RepeatLast repeats the last step, which lets the end of the plan wander.
	RepeatLast
)

func (c *Config) validate() error {
	switch {
	case c.Samples < 1:
		return fmt.Errorf("controller: Samples is %d; it must be at least 1", c.Samples)
	case c.Horizon < 1:
		return fmt.Errorf("controller: Horizon is %d; it must be at least 1", c.Horizon)
	case !positive(c.StepSize):
		return fmt.Errorf("controller: StepSize is %g; it must be positive and finite", c.StepSize)
	case c.Loss == nil:
		return errors.New("controller: no Loss is set")
	case c.Distribution == nil:
		return errors.New("controller: no Distribution is set")
	case c.Shift != AppendDefault && c.Shift != RepeatLast:
		return fmt.Errorf("controller: Shift %d is no known rule", c.Shift)
	}
	dims := c.Distribution.dims()
	if err := errors.Join(c.Loss.validate(), c.Distribution.validate(), c.Limits.validate(dims)); err != nil {
		return fmt.Errorf("controller: %w", err)
	}
	if c.Samples > maxValues/c.Horizon/dims {
		return fmt.Errorf("controller: %d samples × %d steps × %d controls is past the limit of %d values",
			c.Samples, c.Horizon, dims, maxValues)
	}
	return nil
}
