package train

import (
	"errors"
	"fmt"
	"slices"

	"dmdmpc/pkg/nnmodel"
)

// Shape is the form of a new network.
type Shape struct {
	Hidden     []int // the widths of the hidden layers; nil takes the usual ones
	Activation nnmodel.Activation
}

// Check refuses a shape that the controller could not load, or that does not go with the kind of training.
func (s Shape) Check(fineTuning, residual bool) error {
	const mostHidden, widest = 7, 512
	switch {
	case fineTuning && (s.Hidden != nil || s.Activation != nnmodel.Tanh):
		return errors.New("--from keeps the layers and the activation of its network: leave out --layers and --activation")
	case residual && s.Activation != nnmodel.Tanh:
		return errors.New("--activation: a hybrid's network is tanh, which bounds its correction to physics")
	case len(s.Hidden) > mostHidden || slices.ContainsFunc(s.Hidden, func(width int) bool { return width < 1 || width > widest }):
		return fmt.Errorf("--layers is %v, but takes up to %d widths, each from 1 to %d", s.Hidden, mostHidden, widest)
	}
	return nil
}

func (job Job) hidden() []int {
	switch {
	case job.Shape.Hidden != nil:
		return job.Shape.Hidden
	case job.Base != nil:
		return []int{16, 16}
	}
	return []int{32, 32} // as in AutoRally's
}
