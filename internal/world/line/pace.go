package line

import (
	"math"
	"slices"
)

// typical is the car that a line is shaped for. Only the ratios matter, and they
// matter little: one line serves while the grip is still being learned.
var typical = Limits{Lateral: 7, Braking: 5.5, Drive: 4.5, TopSpeed: 12}

// price is what the lap time pays at a knot: bend·κ²/2 + length for each
// metre, at that speed.
type price struct{ bend, length, speed float64 }

// toward returns the price a share of the way to another.
func (p price) toward(q price, share float64) price {
	return price{p.bend + share*(q.bend-p.bend), p.length + share*(q.length-p.length), p.speed + share*(q.speed-p.speed)}
}

// prices returns the lap time under the typical limits, and its derivatives as
// prices, by running the passes that find the speeds backward.
func prices(knots []pose) (seconds float64, out []price) {
	n := len(knots)
	out = make([]price, n)
	curvatures := make([]float64, n)
	for i, k := range knots {
		curvatures[i] = math.Abs(k.curvature)
	}
	slowest := slices.Index(curvatures, slices.Max(curvatures))
	top := typical.TopSpeed * typical.TopSpeed
	strides, accelerations := [2]int{1, n - 1}, [2]float64{typical.Drive, typical.Braking}
	var passes [2][]gain
	for p, stride := range strides {
		passes[p] = make([]gain, n)
		for k, squared := 0, top; k < n; k++ {
			i := (max(slowest, 0) + k*stride) % n
			passes[p][i] = speedUp(squared, curvatures[i]/typical.Lateral, 2*accelerations[p]*knots[i].pace, top)
			squared = passes[p][i].squared
		}
	}
	for p, stride := range strides {
		worth := 0.0 // s saved by a unit of squared speed
		for k := n - 1; k >= 0; k-- {
			i := (max(slowest, 0) + k*stride) % n
			g, ds := passes[p][i], knots[i].pace
			if other := passes[1-p][i].squared; g.squared < other || g.squared == other && p == 0 {
				speed := math.Sqrt(g.squared)
				seconds += ds / speed
				out[i].length += 1 / speed
				out[i].speed = speed
				worth += ds / (2 * speed * g.squared)
			}
			out[i].bend += worth * g.perBend / (typical.Lateral * typical.Lateral * ds)
			out[i].length -= worth * g.perPush * 2 * accelerations[p]
			worth *= g.perEntry
		}
	}
	return seconds, out
}

// gain is a squared speed with its derivatives.
type gain struct {
	squared           float64
	perEntry, perPush float64
	perBend           float64 // by −bend²/2
}

// speedUp solves x = entry + push·√(1 − (bend·x)²) for the squared speed x after
// a step on the friction ellipse, up to top. Taking the grip at the step's end
// keeps the derivatives finite at an apex.
func speedUp(entry, bend, push, top float64) gain {
	x, spare := 1/bend, 0.0
	if b := bend * bend; entry*bend < 1 {
		x = (entry + push*math.Sqrt(1+b*(push*push-entry*entry))) / (1 + push*push*b)
		spare = (x - entry) / push
	}
	if x >= top {
		return gain{squared: top}
	}
	d := spare + push*bend*bend*x
	return gain{x, spare / d, spare * spare / d, push * x * x / d}
}

// blur spreads the prices over their neighbours, since an apex's falls on one knot.
func blur(p []price, passes int) {
	for range passes {
		first, before := p[0], p[len(p)-1]
		for i, own := range p {
			after := first
			if i+1 < len(p) {
				after = p[i+1]
			}
			p[i] = own.toward(before.toward(after, 0.5), 2.0/3)
			before = own
		}
	}
}
