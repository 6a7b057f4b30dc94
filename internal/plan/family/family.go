// Package family turns the words that parameters take into parts of a
// controller. The car and the cartpole share them.
package family

import "dmdmpc/pkg/controller"

// Loss returns the loss that the parameter loss names.
func Loss(name string, lambda, eliteFraction, costThreshold float64) controller.Loss {
	switch name {
	case "expected":
		return controller.ExpectedCost{}
	case "elite":
		return controller.EliteUtility{Fraction: eliteFraction}
	case "threshold":
		return controller.ThresholdUtility{MaxCost: costThreshold}
	}
	return controller.ExponentialUtility{Lambda: lambda}
}

// Divergence returns the divergence that the parameter divergence names.
func Divergence(name string) controller.Divergence {
	switch name {
	case "kl_expectation":
		return controller.KLExpectation
	case "euclidean":
		return controller.Euclidean
	case "fisher":
		return controller.Fisher
	}
	return controller.KLNatural
}

// Shift returns the rule that the parameter shift names.
func Shift(name string) controller.Shift {
	if name == "repeat" {
		return controller.RepeatLast
	}
	return controller.AppendDefault
}
