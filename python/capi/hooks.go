//go:build cgo

package main

// #include "capi.h"
import "C"

import (
	"unsafe"

	"dmdmpc/internal/plan/kernel"
	"dmdmpc/pkg/racecar/extension"
)

// A state has these rows in Python's arrays. A model's array goes on with the prediction and the memory.
const stateRows, motionRows = 10, 4

func rowsOf(b *extension.Block) [stateRows][]float32 {
	return [...][]float32{b.VX, b.VY, b.YawRate, b.Roll, b.Steering, b.Drive, b.Cos, b.Sin, b.Column, b.Row}
}

// facts is what a callback needs beside the arrays.
type facts struct {
	grid     extension.Grid
	dt, step float64
}

// hooks copies the rollouts into arrays that Python owns, and calls Python on them.
type hooks struct {
	samples, horizon, memorySize int
	facts                        *facts

	cost   C.dmdmpc_callback
	states []float32 // stateRows × horizon × samples
	added  []float32

	model  C.dmdmpc_callback
	block  []float32 // rows × kernel.Lanes
	memory []float32
}

func (h *hooks) extensions(r pilotRequest) (all []extension.Extension) {
	add := func(name string, hooks extension.Hooks) {
		all = append(all, extension.Extension{Name: name, New: func(extension.Parameters) extension.Hooks { return hooks }})
	}
	if r.Cost {
		add("python_cost", extension.Hooks{Cost: h.store, BatchCost: h.total})
	}
	if r.Model {
		memory := make([]float32, r.Memory)
		add("python_model", extension.Hooks{Model: h.predict, Memory: memory, Start: func(extension.State) { copy(memory, h.memory) }})
	}
	h.memorySize = r.Memory
	return all
}

//export dmdmpc_attach_cost
func dmdmpc_attach_cost(handle C.uintptr_t, callback C.dmdmpc_callback, shared, states, added unsafe.Pointer) *C.char {
	return with(handle, func(p *hookedPilot) error {
		h := &p.hooks
		h.cost, h.facts = callback, (*facts)(shared)
		h.states, h.added = unsafe.Slice((*float32)(states), stateRows*h.horizon*h.samples), unsafe.Slice((*float32)(added), h.samples)
		return nil
	})
}

//export dmdmpc_attach_model
func dmdmpc_attach_model(handle C.uintptr_t, callback C.dmdmpc_callback, shared, block, memory unsafe.Pointer) *C.char {
	return with(handle, func(p *hookedPilot) error {
		h := &p.hooks
		h.model, h.facts = callback, (*facts)(shared)
		h.block, h.memory = unsafe.Slice((*float32)(block), (stateRows+motionRows+h.memorySize)*kernel.Lanes), unsafe.Slice((*float32)(memory), h.memorySize)
		return nil
	})
}

func (h *hooks) store(b *extension.Block, _ []float32) {
	if b.First == 0 {
		h.facts.grid, h.facts.dt = b.Grid, float64(b.Dt)
	}
	for row, values := range rowsOf(b) {
		copy(h.states[(row*h.horizon+b.Step)*h.samples+b.First:], values)
	}
}

func (h *hooks) total(cost []float32) {
	call(h.cost, len(cost))
	for i := range cost {
		cost[i] += h.added[i]
	}
}

func (h *hooks) predict(now *extension.Block, next *extension.Motion) {
	*h.facts = facts{now.Grid, float64(now.Dt), float64(now.Step)}
	row := func(i int) []float32 { return h.block[i*kernel.Lanes:][:len(now.VX)] }
	for i, values := range rowsOf(now) {
		copy(row(i), values)
	}
	written := append([][]float32{next.VX, next.VY, next.YawRate, next.Roll}, now.Memory...)
	for i, values := range written {
		copy(row(stateRows+i), values)
	}
	call(h.model, len(now.VX))
	for i, values := range written {
		copy(values, row(stateRows+i))
	}
}

func call(callback C.dmdmpc_callback, samples int) {
	if C.dmdmpc_call(callback, C.int(samples)) != 0 {
		panic("the Python function raised an exception")
	}
}
