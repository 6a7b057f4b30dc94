package train

import (
	"fmt"
	"hash"
	"hash/fnv"
	"io"
	"math"

	"github.com/chewxy/hm"
	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gorgonia.org/gorgonia"
	"gorgonia.org/tensor"

	"dmdmpc/pkg/nnmodel"
)

// operation is a gorgonia.Op on matrices that writes into a buffer of its own.
// gorgonia's stock operations allocate and clear a matrix on each run, which took a third of a fit.
type operation struct {
	name    string // unique in its graph
	arity   int
	out     *tensor.Dense
	compute func(out blas64.General, in [3]blas64.General)
	// gradients builds the nodes of the gradients by the inputs. It is nil if they are never needed.
	gradients func(in gorgonia.Nodes, out, adjoint *gorgonia.Node) gorgonia.Nodes
}

func (o operation) apply(rows, columns int, in ...*gorgonia.Node) *gorgonia.Node {
	o.arity, o.out = len(in), tensor.New(tensor.WithShape(rows, columns), tensor.Of(tensor.Float64))
	return gorgonia.Must(gorgonia.ApplyOp(&o, in...))
}

func (o *operation) Do(values ...gorgonia.Value) (gorgonia.Value, error) {
	var in [3]blas64.General
	for i, v := range values {
		in[i] = general(v)
	}
	o.compute(general(o.out), in)
	return o.out, nil
}

func general(v gorgonia.Value) blas64.General {
	shape := v.Shape()
	return blas64.General{Rows: shape[0], Cols: shape[1], Stride: shape[1], Data: numbers(v)}
}

func (o *operation) Type() hm.Type {
	types := make([]hm.Type, o.arity+1)
	for i := range types {
		types[i] = gorgonia.TensorType{Dims: 2, Of: tensor.Float64}
	}
	return hm.NewFnType(types...)
}

func (o *operation) InferShape(...gorgonia.DimSizer) (tensor.Shape, error) {
	return o.out.Shape().Clone(), nil
}

func (o *operation) DiffWRT(inputs int) []bool { return []bool{true, true, true}[:inputs] }

func (o *operation) SymDiff(in gorgonia.Nodes, out, adjoint *gorgonia.Node) (gorgonia.Nodes, error) {
	if o.gradients == nil {
		return nil, fmt.Errorf("%s has no gradient", o.name)
	}
	return o.gradients(in, out, adjoint), nil
}

func (o *operation) Hashcode() uint32 {
	h := fnv.New32a()
	o.WriteHash(h)
	return h.Sum32()
}

func (o *operation) WriteHash(h hash.Hash) { _, _ = io.WriteString(h, o.name) }
func (o *operation) Arity() int            { return o.arity }
func (o *operation) String() string        { return o.name }
func (*operation) ReturnsPtr() bool        { return false }
func (*operation) CallsExtern() bool       { return false }
func (*operation) OverwritesInput() int    { return -1 }

// affine returns weights·x + biases.
func affine(name string, weights, biases, x *gorgonia.Node) *gorgonia.Node {
	outputs, width, batch := weights.Shape()[0], x.Shape()[0], x.Shape()[1]
	product := func(a, b blas.Transpose) func(blas64.General, [3]blas64.General) {
		return func(out blas64.General, in [3]blas64.General) { blas64.Gemm(a, b, 1, in[0], in[1], 0, out) }
	}
	rowSums := func(out blas64.General, in [3]blas64.General) {
		for i := range out.Data {
			out.Data[i] = floats.Sum(in[0].Data[i*batch:][:batch])
		}
	}
	return operation{
		name: name,
		compute: func(out blas64.General, in [3]blas64.General) {
			for i, bias := range in[1].Data {
				row := out.Data[i*batch:][:batch]
				for j := range row {
					row[j] = bias
				}
			}
			blas64.Gemm(blas.NoTrans, blas.NoTrans, 1, in[0], in[2], 1, out)
		},
		gradients: func(in gorgonia.Nodes, _, adjoint *gorgonia.Node) gorgonia.Nodes {
			return gorgonia.Nodes{
				operation{name: name + " by weights", compute: product(blas.NoTrans, blas.Trans)}.apply(outputs, width, adjoint, in[2]),
				operation{name: name + " by biases", compute: rowSums}.apply(outputs, 1, adjoint),
				operation{name: name + " by input", compute: product(blas.Trans, blas.NoTrans)}.apply(width, batch, in[0], adjoint),
			}
		},
	}.apply(outputs, batch, weights, biases, x)
}

// activate applies the activation to each element of x.
func activate(name string, a nnmodel.Activation, x *gorgonia.Node) *gorgonia.Node {
	rows, batch := x.Shape()[0], x.Shape()[1]
	forward, backward := tanhAll, tanhGradient
	if a == nnmodel.ReLU {
		forward, backward = reluAll, reluGradient
	}
	return operation{
		name:    name,
		compute: func(out blas64.General, in [3]blas64.General) { forward(out.Data, in[0].Data) },
		gradients: func(_ gorgonia.Nodes, y, adjoint *gorgonia.Node) gorgonia.Nodes {
			compute := func(out blas64.General, in [3]blas64.General) { backward(out.Data, in[0].Data, in[1].Data) }
			return gorgonia.Nodes{operation{name: name + " by input", compute: compute}.apply(rows, batch, y, adjoint)}
		},
	}.apply(rows, batch, x)
}

func reluAll(y, x []float64) {
	for i, v := range x {
		y[i] = max(v, 0)
	}
}

func reluGradient(byX, y, byY []float64) {
	for i, v := range y {
		if byX[i] = 0; v > 0 {
			byX[i] = byY[i]
		}
	}
}

const (
	tanhSteps = 64 // table entries per unit
	tanhEnd   = 20 // beyond it tanh rounds to ±1
)

var tanhTable = func() (table [2*tanhEnd*tanhSteps + 1]float64) {
	for i := range table {
		table[i] = math.Tanh(float64(i)/tanhSteps - tanhEnd)
	}
	return table
}()

// tanhAll is math.Tanh to within 1e-15, at a fraction of its cost: tanh(a+d) = (tanh a + tanh d)/(1 + tanh a·tanh d),
// with a from a table and d so small that three terms of its series do.
func tanhAll(y, x []float64) {
	for i, v := range x {
		if !(math.Abs(v) < tanhEnd) {
			y[i] = math.Tanh(v)
			continue
		}
		k := int(v*tanhSteps + (tanhEnd*tanhSteps + 0.5))
		d := v - float64(k-tanhEnd*tanhSteps)*(1.0/tanhSteps)
		a, b := tanhTable[k], d*(1+d*d*(-1.0/3+d*d*(2.0/15)))
		y[i] = (a + b) / (1 + a*b)
	}
}

func tanhGradient(byX, y, byY []float64) {
	for i, v := range y {
		byX[i] = byY[i] * (1 - v*v)
	}
}
