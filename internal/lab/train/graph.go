package train

import (
	"fmt"

	"gonum.org/v1/gonum/floats"
	"gorgonia.org/gorgonia"
	"gorgonia.org/tensor"
)

// graph is a network applied to a batch, in gorgonia. Its matrices have one
// column for each member of the batch, which gives BLAS long rows.
//
// A rollout runs this one small graph at every step. Unrolled into a graph of
// its own, it would have to be compiled anew for each horizon.
type graph struct {
	machine gorgonia.VM
	in      []float64 // inputs × batch, to be filled before a run
	adjoint []float64 // states × batch: the loss's gradient by the output, for a backward graph
	results gorgonia.Nodes
}

// newForwardGraph's result is the network's output.
func newForwardGraph(n *network, batch int) *graph {
	g, _, out := buildGraph(n, batch)
	g.compile(gorgonia.Nodes{out})
	return g
}

// newBackwardGraph's results are the loss's gradients: by the input, then by
// each layer's weights and biases.
func newBackwardGraph(n *network, batch int) (*graph, error) {
	g, variables, out := buildGraph(n, batch)
	g.adjoint = make([]float64, states*batch)
	adjoint := matrix(out.Graph(), "adjoint", states, g.adjoint)
	gradients, err := gorgonia.Backpropagate(gorgonia.Nodes{out}, gorgonia.Nodes{adjoint}, variables)
	if err != nil {
		return nil, fmt.Errorf("differentiating the network: %w", err)
	}
	g.compile(gradients)
	return g, nil
}

// buildGraph shares n's memory, so the graph follows its parameters as they
// change.
func buildGraph(n *network, batch int) (g *graph, variables gorgonia.Nodes, out *gorgonia.Node) {
	g = &graph{in: make([]float64, inputs*batch)}
	expression := gorgonia.NewGraph()
	out = matrix(expression, "in", inputs, g.in)
	variables = gorgonia.Nodes{out}
	for i, l := range n.layers {
		if i > 0 {
			out = activate(fmt.Sprint("activation", i), n.activation, out)
		}
		weights := matrix(expression, fmt.Sprint("weights", i), l.Outputs, l.Weights)
		biases := matrix(expression, fmt.Sprint("biases", i), l.Outputs, l.Biases)
		variables = append(variables, weights, biases)
		out = affine(fmt.Sprint("layer", i), weights, biases, out)
	}
	return g, variables, out
}

func matrix(g *gorgonia.ExprGraph, name string, rows int, data []float64) *gorgonia.Node {
	value := tensor.New(tensor.WithShape(rows, len(data)/rows), tensor.WithBacking(data))
	return gorgonia.NewMatrix(g, tensor.Float64, gorgonia.WithName(name), gorgonia.WithShape(value.Shape()...), gorgonia.WithValue(value))
}

func (g *graph) compile(results gorgonia.Nodes) {
	g.results = results
	g.machine = gorgonia.NewTapeMachine(results[0].Graph())
}

// run returns the first result, which is valid until the next run.
func (g *graph) run() ([]float64, error) {
	g.machine.Reset()
	if err := g.machine.RunAll(); err != nil {
		return nil, fmt.Errorf("running the network: %w", err)
	}
	return numbers(g.results[0].Value()), nil
}

// addGradient adds the last backward run's gradient by the parameters to sum.
func (g *graph) addGradient(sum []float64) {
	for _, result := range g.results[1:] {
		part := numbers(result.Value())
		floats.Add(sum[:len(part)], part)
		sum = sum[len(part):]
	}
}

func numbers(v gorgonia.Value) []float64 { return v.(*tensor.Dense).Float64s() }

// adam moves a parameter vector against its gradient.
type adam struct {
	solver               *gorgonia.AdamSolver
	parameters, gradient *tensor.Dense
}

func newAdam(parameters, gradient []float64) *adam {
	return &adam{
		solver:     gorgonia.NewAdamSolver(gorgonia.WithBeta2(0.99)),
		parameters: tensor.New(tensor.WithBacking(parameters)),
		gradient:   tensor.New(tensor.WithBacking(gradient)),
	}
}

func (a *adam) step(rate float64) error {
	gorgonia.WithLearnRate(rate)(a.solver)
	return a.solver.Step([]gorgonia.ValueGrad{a})
}

// Value and Grad make adam a gorgonia.ValueGrad.
func (a *adam) Value() gorgonia.Value         { return a.parameters }
func (a *adam) Grad() (gorgonia.Value, error) { return a.gradient, nil }
