package controller

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"dmdmpc/internal/base/simd"
)

// shape is a covariance Σ with the matrices that follow from it.
type shape struct{ covariance, precision, root square }

const shapeMatrices = 3

func shapeIn(values []float64, n int) shape {
	return shape{square{n, values[:n*n]}, square{n, values[n*n : 2*n*n]}, square{n, values[2*n*n:]}}
}

// set takes the covariance from its decomposition.
func (s shape) set(e *eigen) {
	e.compose(s.covariance, func(x float64) float64 { return x })
	e.compose(s.precision, func(x float64) float64 { return 1 / x })
	e.compose(s.root, math.Sqrt)
}

// covariancePlan is a Gaussian with a full covariance, fixed or learned.
type covariancePlan struct {
	means
	shapes                   sequence
	dims                     int
	divergence               Divergence
	learn                    bool
	minVariance, maxVariance float64

	// Scratch, for one step.
	rows         *Batch // step 0 holds deviations from the mean, step 1 them weighted
	pull, target []float64
	excess, a, b square
	eigen        *eigen
	box          *box
}

func newCovariancePlan(g Gaussian, config *Config, m means) (plan, error) {
	n := len(m.defaultStep)
	if n > maxRows || config.Horizon > maxValues/(2*shapeMatrices*n*n) {
		return nil, fmt.Errorf("%d covariances of %d dimensions are past the limit of %d rows each and %d values in all",
			config.Horizon, n, maxRows, maxValues)
	}
	p := &covariancePlan{
		means: m, shapes: newSequence(config.Horizon, make([]float64, shapeMatrices*n*n)),
		dims: n, divergence: config.Divergence, learn: g.LearnCovariance,
		rows: newBatch(config.Samples, 2, n), pull: make([]float64, n), target: make([]float64, n),
		excess: newSquare(n), a: newSquare(n), b: newSquare(n), eigen: newEigen(n), box: newBox(n),
	}
	first := newSquare(n)
	if g.Covariance != nil {
		first = squareOf(g.Covariance)
	}
	for dim, std := range g.Std {
		first.row(dim)[dim] = std * std
	}
	ok := p.eigen.decompose(first)
	least, greatest := math.Sqrt(p.eigen.values[0]), math.Sqrt(p.eigen.values[n-1])
	if !ok || !usableStd(least) || !usableStd(greatest) {
		return nil, errors.New("the Gaussian's Covariance is not positive definite, with eigenvalues from 1e-30 to 1e30")
	}
	const reach, rounding = 1000, 1 + 1e-9
	minStd, maxStd := cmp.Or(g.MinStd, least/reach), cmp.Or(g.MaxStd, greatest*reach)
	if !(minStd >= 1e-20 && minStd <= least*rounding && greatest <= maxStd*rounding && maxStd <= 1e20) {
		return nil, fmt.Errorf("the Gaussian's MinStd and MaxStd are %g and %g; they must enclose its own, %g to %g, within 1e-20 to 1e20",
			minStd, maxStd, least, greatest)
	}
	p.minVariance, p.maxVariance = minStd*minStd, maxStd*maxStd
	shapeIn(p.shapes.defaultStep, n).set(p.eigen)
	return p, nil
}

func (p *covariancePlan) shapeAt(step int) shape { return shapeIn(p.shapes.at(step), p.dims) }

func (p *covariancePlan) sample(dst *Batch, random *rand.PCG) {
	p.rows.samples = dst.samples
	for step := range dst.horizon {
		for dim := range p.dims {
			simd.Normal(p.rows.Row(0, dim), 0, 1, random.Uint64())
		}
		root := p.shapeAt(step).root
		for dim, mean := range p.at(step) {
			row := dst.Row(step, dim)
			fill(row, float32(mean))
			for source, scale := range root.row(dim) {
				simd.AddScaled(row, p.rows.Row(0, source), float32(scale))
			}
		}
	}
}

func (p *covariancePlan) update(drawn *Batch, weights []float32, stepSize float64) {
	total := sum(weights)
	for step := range drawn.horizon {
		p.measure(drawn, step, weights, total)
		if p.divergence == Quadratic {
			p.shapeAt(step).precision.apply(p.downhill[step*p.dims:][:p.dims], p.pull)
		} else {
			p.move(p.at(step), p.shapeAt(step), stepSize)
		}
	}
	if p.divergence == Quadratic {
		p.descend(stepSize)
	} else if p.smooth {
		clear(p.downhill)
		p.descend(0) // which only smooths
	}
}

// measure sets pull to d = Σ wᵢ δᵢ and excess to M = Σ wᵢ (δᵢδᵢᵀ − Σ), for δ = u − m.
// The gradient is -Σ⁻¹d for the mean, and -½ Σ⁻¹MΣ⁻¹ for the covariance.
func (p *covariancePlan) measure(drawn *Batch, step int, weights []float32, total float64) {
	covariance := p.shapeAt(step).covariance
	for dim, mean := range p.at(step) {
		deviations, weighted := p.rows.Row(0, dim), p.rows.Row(1, dim)
		simd.Deviate(deviations, drawn.Row(step, dim), weighted, weights, float32(mean))
		p.pull[dim] = simd.Dot(weights, deviations)
		for other := 0; p.learn && other <= dim; other++ {
			excess := simd.Dot(weighted, p.rows.Row(0, other)) - total*covariance.row(dim)[other]
			p.excess.row(dim)[other], p.excess.row(other)[dim] = excess, excess
		}
	}
}

// move takes one step's proximal update. The covariance and then the mean are
// each projected into their own bounds.
func (p *covariancePlan) move(mean []float64, s shape, stepSize float64) {
	gradient := p.downhill[:p.dims]
	s.precision.apply(gradient, p.pull)
	if p.learn {
		p.reshape(s, stepSize)
	}
	direction := p.pull
	switch p.divergence {
	case Euclidean:
		direction = gradient
	case KLExpectation:
		s.covariance.apply(direction, gradient) // by the new covariance
	default:
	}
	for dim := range mean {
		p.target[dim] = mean[dim] + stepSize*direction[dim]
		if p.divergence == Euclidean {
			p.target[dim] = p.bounds.project(dim, p.target[dim])
		}
	}
	p.box.project(mean, p.target, s.precision, p.bounds)
}

// reshape updates the covariance. For γ > 1, or negative weights, the result can
// be indefinite, so its eigenvalues are brought into the bounds.
func (p *covariancePlan) reshape(s shape, stepSize float64) {
	next := p.a
	switch p.divergence {
	case Euclidean: // Σ + ½γ Σ⁻¹MΣ⁻¹
		floats.AddScaledTo(next.values, s.covariance.values, stepSize/2, p.whitened(s))
	case KLExpectation: // the precision, Σ⁻¹ − γ Σ⁻¹MΣ⁻¹
		floats.AddScaledTo(next.values, s.precision.values, -stepSize, p.whitened(s))
	default: // Σ + γM
		floats.AddScaledTo(next.values, s.covariance.values, stepSize, p.excess.values)
	}
	if p.divergence == KLNatural { // which moves the second moment, so take out the mean's move
		for dim, d := range p.pull {
			floats.AddScaled(next.row(dim), -stepSize*stepSize*d, p.pull)
		}
	}
	if !p.eigen.decompose(next) {
		return
	}
	for i, x := range p.eigen.values {
		if p.divergence == KLExpectation {
			x = 1 / max(x, 0)
		}
		p.eigen.values[i] = min(max(x, p.minVariance), p.maxVariance)
	}
	s.set(p.eigen)
}

// whitened turns excess into Σ⁻¹MΣ⁻¹.
func (p *covariancePlan) whitened(s shape) []float64 {
	p.b.product(s.precision, p.excess)
	p.excess.product(p.b, s.precision)
	return p.excess.values
}

func (p *covariancePlan) shift(rule Shift) {
	p.means.shift(rule)
	p.shapes.shift(rule)
}

func (p *covariancePlan) reset() {
	p.means.reset()
	p.shapes.reset()
}

func (p *covariancePlan) draw(step int, dst []float64, random *rand.Rand) {
	for dim := range p.target {
		p.target[dim] = random.NormFloat64()
	}
	p.shapeAt(step).root.apply(dst, p.target)
	floats.Add(dst, p.at(step))
}

func (p *covariancePlan) parameters(step int, dst []float64) []float64 {
	dst = p.means.parameters(step, dst)
	if p.learn {
		dst = append(dst, p.shapeAt(step).covariance.values...)
	}
	return dst
}

// fill doubles what it has written, because copy uses the vector unit and a loop does not.
func fill(row []float32, x float32) {
	for done := copy(row, []float32{x}); done < len(row); {
		done += copy(row[done:], row[:done])
	}
}
