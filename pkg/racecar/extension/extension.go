// Package extension describes code of your own that runs inside the car's
// controller: an added cost, a model of the car, or another member of the
// DMD-MPC family. Give an [Extension] to racecar.New, node.Main or tool.Main.
//
// The safety stages stay in force. A hook that panics or gives NaN raises the
// fault extension_failed, and the car stops.
package extension

import (
	"time"

	"dmdmpc/pkg/controller"
)

// Extension is a named set of hooks, with its parameters.
type Extension struct {
	// Name appears in flight records, and before each parameter's name. It holds
	// lower-case letters, digits and _, and starts with a letter.
	Name       string
	Parameters []Parameter
	// New is called once for each controller, of which a sweep runs several at once.
	New func(Parameters) Hooks
}

// Parameter declares a number that is set like any other parameter, as
// EXTENSION.NAME. It may change while the controller runs.
type Parameter struct {
	Name, Unit, Help  string
	Default, Min, Max float64
}

// Parameters points to each parameter's present value, by its short name. Values change only between ticks.
type Parameters map[string]*float64

// Hooks are the functions that the controller calls. Each may be nil.
//
// Cost and Model run on several threads at once, and may run again to draw or
// log a plan. They must write only to their arguments, and keep none of them.
type Hooks struct {
	// Start is called before each tick's rollouts, with the state that they start from.
	Start func(now State)
	// Cost adds to cost[i] the cost of the state that sample i has reached at this
	// step. The steps' costs are summed. +Inf rules a sample out.
	Cost func(reached *Block, cost []float32)
	// BatchCost adds to cost[i] the cost of sample i, once all rollouts have ended.
	BatchCost func(cost []float32)
	// Model predicts one step. next holds the built-in model's prediction, which
	// it replaces or corrects. Only one of a controller's extensions may have a Model.
	Model func(now *Block, next *Motion)
	// Memory is the Model's own state, such as a history of inputs. Each rollout
	// starts with a copy, in [Block.Memory]. Start may change its values.
	Memory []float32
	// Optimiser changes the Loss, the Distribution, the Divergence or the Rule. It is
	// called again when a parameter changes, and then only the Loss and the StepSize count.
	Optimiser func(*controller.Config)
}

// State is the car at one time. The units are those of [Block].
type State struct {
	Time                  time.Duration
	X, Y, Yaw             float64
	VX, VY, YawRate, Roll float64
	Steering, Drive       float64
}
