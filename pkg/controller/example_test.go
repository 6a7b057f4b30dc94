package controller_test

import (
	"fmt"
	"log"
	"math"

	"gonum.org/v1/gonum/mat"

	"dmdmpc/pkg/controller"
)

// puck is a mass on a line, to be brought to rest at the origin.
type puck struct{ position, velocity float64 }

func (p *puck) push(force float64) {
	p.position += 0.1 * p.velocity
	p.velocity += 0.1 * force
}

func (p *puck) Costs(batch *controller.Batch, costs []float32) {
	for i := range costs {
		future, cost := *p, 0.0
		for step := range batch.Horizon() {
			future.push(batch.At(i, step, 0))
			cost += future.position*future.position + 0.2*future.velocity*future.velocity
		}
		costs[i] = float32(cost)
	}
}

func Example() {
	mppi, err := controller.New(controller.Config{
		Samples: 256, Horizon: 20, StepSize: 1,
		Loss:         controller.ExponentialUtility{Lambda: 0.2},
		Distribution: controller.Gaussian{Std: []float64{0.5}},
		Limits:       controller.Limits{Min: []float64{-1}, Max: []float64{1}},
	})
	if err != nil {
		log.Fatal(err)
	}
	system, force := &puck{position: 3}, make([]float64, 1)
	for range 100 {
		mppi.Update(system)
		mppi.Control(0, force)
		system.push(force[0])
		mppi.Shift()
	}
	fmt.Println("arrived:", math.Abs(system.position) < 0.05)
	// Output: arrived: true
}

// A thruster that is off, or fully on in either direction, steered by the
// exponentiated gradient.
func ExampleCategorical() {
	c, err := controller.New(controller.Config{
		Samples: 256, Horizon: 20, StepSize: 0.5,
		Loss:         controller.EliteUtility{Fraction: 0.1},
		Distribution: controller.Categorical{Controls: [][]float64{{0}, {-1}, {1}}},
		Divergence:   controller.KLExpectation,
	})
	if err != nil {
		log.Fatal(err)
	}
	system, force := &puck{position: 3}, make([]float64, 1)
	for range 100 {
		c.Update(system)
		c.Control(0, force)
		system.push(force[0])
		c.Shift()
	}
	fmt.Println("arrived:", math.Abs(system.position) < 0.1)
	// Output: arrived: true
}

// For x ← x + u at the cost ½(x² + u²), the gain tends to (√5 − 1)/2.
func ExampleLQR() {
	one := mat.NewDiagDense(1, []float64{1})
	config, problem, err := controller.LQR(controller.LinearSystem{A: one, B: one, Q: one, R: one}, 20)
	if err != nil {
		log.Fatal(err)
	}
	lqr, err := controller.New(config)
	if err != nil {
		log.Fatal(err)
	}
	problem.State[0] = 1
	lqr.Update(problem)
	u := make([]float64, 1)
	lqr.Control(0, u)
	fmt.Printf("%.6f\n", u[0])
	// Output: -0.618034
}
