package nnmodel_test

import (
	"fmt"
	"log"

	"dmdmpc/pkg/nnmodel"
)

// A one-layer model whose throttle accelerates the car. A trained network comes
// from Load instead.
func Example() {
	const vx, throttle = 1, 5 // their places among the outputs and the inputs
	layer := nnmodel.Layer{Inputs: 6, Outputs: 4, Weights: make([]float64, 4*6), Biases: make([]float64, 4)}
	layer.Weights[vx*layer.Inputs+throttle] = 8 // m/s² at full throttle
	model, err := nnmodel.New([]nnmodel.Layer{layer})
	if err != nil {
		log.Fatal(err)
	}
	var s nnmodel.State
	for range 50 {
		s = model.Step(s, 0, 0.5, 0.02)
	}
	fmt.Printf("after 1 s: %.2f m at %.1f m/s\n", s.X, s.VX)
	// Output: after 1 s: 1.96 m at 4.0 m/s
}
