package extension

import "math"

// Motion holds the part of the state that a model predicts, with one element for each sample.
type Motion struct {
	VX, VY  []float32 // m/s, forward and to the left, at the middle of the wheelbase
	YawRate []float32 // rad/s, anticlockwise
	Roll    []float32 // rad; only dynamics: network reads it
}

// Block is a view of some samples at one step of their rollouts. Only Memory may be changed, and only by a Model.
type Block struct {
	// Step counts from 0, and First is the index in the batch of the block's first sample.
	Step, First int
	// Dt is the duration of a step, in s.
	Dt float32
	Motion
	// Steering and Drive act during the step. With dynamics: network they are the
	// chassis's steering and throttle, from -1 to 1. Otherwise they are the wheels'
	// angle in rad to the left and the drive's acceleration in m/s², after the actuators' lag.
	Steering, Drive []float32
	// Cos and Sin are those of the yaw.
	Cos, Sin []float32
	// Column and Row give the place on Grid; see [Block.Position].
	Column, Row []float32
	Grid        Grid
	// Memory[k][i] is element k of sample i's [Hooks.Memory].
	Memory [][]float32
}

// Grid gives the corner of a map and the size of its cells, in m.
type Grid struct{ X, Y, Cell float64 }

// Position returns the place of sample i on the map, in m.
func (b *Block) Position(i int) (x, y float64) {
	return b.Grid.X + b.Grid.Cell*float64(b.Column[i]), b.Grid.Y + b.Grid.Cell*float64(b.Row[i])
}

// Yaw returns the heading of sample i, in rad.
func (b *Block) Yaw(i int) float64 { return math.Atan2(float64(b.Sin[i]), float64(b.Cos[i])) }
