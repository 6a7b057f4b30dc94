package controller

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
)

// Custom is a [Distribution] of your own. The steps of a sequence are drawn independently.
type Custom struct {
	// Dims is the number of dimensions of the control: at least 1.
	Dims int
	// Default holds the parameters of one step of a new plan.
	Default []float64
	// Density says what the parameters mean.
	Density Density
}

// Density is a family of distributions over one step's control. Each method
// takes that step's parameters. controls[dim][i] belongs to sample i.
type Density interface {
	// Sample fills controls, with random as its only source of chance.
	Sample(parameters []float64, controls [][]float32, random *rand.Rand)
	// Update moves the parameters toward the weighted samples. It takes the place of Config.Divergence.
	Update(parameters []float64, controls [][]float32, weights []float32, stepSize float64)
	// Control writes the control to apply, such as the mode or the mean.
	Control(parameters, control []float64)
}

var errDensity = errors.New("the distribution gave a sample, a parameter or a control that is not finite")

func (c Custom) suits(config *Config) error {
	if config.Divergence != KLNatural {
		return errors.New("a Custom distribution makes its own update; leave the Divergence unset")
	}
	return config.needSamples()
}

func (c Custom) dims() (int, error) {
	switch {
	case c.Dims < 1:
		return 0, fmt.Errorf("the Custom distribution's Dims is %d; it must be at least 1", c.Dims)
	case c.Density == nil:
		return 0, errors.New("the Custom distribution has no Density")
	case len(c.Default) == 0 || !inRange(c.Default...):
		return 0, fmt.Errorf("the Custom distribution's Default is %v; it needs parameters within ±1e30", c.Default)
	}
	return c.Dims, nil
}

func (c Custom) newPlan(config *Config, dims int) (plan, error) {
	if len(c.Default) > maxValues/config.Horizon {
		return nil, fmt.Errorf("%d steps of %d parameters are past the limit of %d values", config.Horizon, len(c.Default), maxValues)
	}
	p := &customPlan{
		sequence: newSequence(config.Horizon, slices.Clone(c.Default)), density: c.Density,
		rows: make([][]float32, dims), one: newBatch(1, 1, dims), control: make([]float64, dims),
	}
	p.before, p.random = make([]float64, len(p.values)), rand.New(&p.source)
	return p, nil
}

type customPlan struct {
	sequence
	density Density
	source  rand.PCG
	random  *rand.Rand
	failure error // of the last update

	// Scratch.
	rows            [][]float32
	one             *Batch
	before, control []float64
}

func (p *customPlan) rowsAt(b *Batch, step int) [][]float32 {
	for dim := range p.rows {
		p.rows[dim] = b.Row(step, dim)
	}
	return p.rows
}

func (p *customPlan) sample(dst *Batch, random *rand.PCG) {
	p.failure = nil
	p.source.Seed(random.Uint64(), random.Uint64())
	for step := range dst.horizon {
		p.density.Sample(p.at(step), p.rowsAt(dst, step), p.random)
		for dim := range dst.dims {
			if row := dst.Row(step, dim); !finite(sum(row)) {
				p.failure = errDensity
				clear(row) // a Problem never gets such a control
			}
		}
	}
}

func (p *customPlan) update(drawn *Batch, weights []float32, stepSize float64) {
	copy(p.before, p.values)
	for step := 0; step < drawn.horizon && p.failure == nil; step++ {
		p.density.Update(p.at(step), p.rowsAt(drawn, step), weights, stepSize)
		if p.density.Control(p.at(step), p.control); !inRange(p.at(step)...) || !inRange(p.control...) {
			p.failure = errDensity
			copy(p.values, p.before)
		}
	}
}

func (p *customPlan) mode(step int, dst []float64) {
	if p.density.Control(p.at(step), dst); !inRange(dst...) {
		clear(dst)
	}
}

func (p *customPlan) draw(step int, dst []float64, random *rand.Rand) {
	p.density.Sample(p.at(step), p.rowsAt(p.one, 0), random)
	for dim := range dst {
		dst[dim] = p.one.At(0, 0, dim)
	}
}

func (p *customPlan) adjustable() *sequence { return &p.sequence }
func (p *customPlan) confine()              {}
