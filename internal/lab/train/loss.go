package train

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"dmdmpc/internal/car/singletrack"
	"dmdmpc/internal/logs/drivelog"
)

// stateWeight is each state's share of the loss. Roll is mostly the ground's doing.
var stateWeight = [states]float64{0.2, 2, 1, 1}

// huberWidth is the error, in deviations, at which the loss turns from square
// to linear, so that a bump or a glitch in a log cannot dominate.
const huberWidth = 0.6

// rolloutLoss rolls a network through windows of a log, open loop, and
// measures how far it strays at every step.
type rolloutLoss struct {
	net               *network
	base              *singletrack.Car // if the network is a residual
	batch             int
	forward, backward *graph
	visited           [][]float64 // for each step, the scaled inputs × batch
	offset            []float64   // states × batch, added to the scaled start of each window
	gradient          []float64   // by the parameters, from the last evaluate
}

func newRolloutLoss(n *network, horizon, batch int) (*rolloutLoss, error) {
	backward, err := newBackwardGraph(n, batch)
	if err != nil {
		return nil, err
	}
	l := &rolloutLoss{
		net: n, batch: batch, forward: newForwardGraph(n, batch), backward: backward,
		visited: make([][]float64, horizon+1), offset: make([]float64, states*batch), gradient: make([]float64, len(n.parameters)),
	}
	for k := range l.visited {
		l.visited[k] = make([]float64, inputs*batch)
	}
	return l, nil
}

// evaluate returns the mean loss over a batch of windows, each one sample
// longer than the horizon, and sets l.gradient.
func (l *rolloutLoss) evaluate(windows []drivelog.Stretch) (float64, error) {
	if err := l.rollOut(windows); err != nil {
		return 0, err
	}
	clear(l.gradient)
	loss := 0.0
	byState := make([]float64, states*l.batch)
	for k := len(l.visited) - 1; k > 0; k-- {
		loss += l.compare(windows, k, byState)
		copy(l.backward.in, l.visited[k-1])
		for at, g := range byState {
			l.backward.adjoint[at] = g * l.stepSize(at/l.batch)
		}
		byInput, err := l.backward.run()
		if err != nil {
			return 0, err
		}
		l.backward.addGradient(l.gradient)
		if l.base != nil {
			l.throughBase(byState, l.visited[k-1])
		}
		for at := range byState {
			byState[at] += byInput[at]
		}
	}
	return loss, nil
}

// stepSize is the change in scaled state i over one period, for an output of 1.
func (l *rolloutLoss) stepSize(i int) float64 {
	return drivelog.Period * l.net.rate[i] * inverse(l.net.deviation[i])
}

func (l *rolloutLoss) scaled(s *drivelog.Sample) [inputs]float64 {
	x := features(s)
	for i := range x {
		x[i] = (x[i] - l.net.mean[i]) * inverse(l.net.deviation[i])
	}
	return x
}

func (l *rolloutLoss) rollOut(windows []drivelog.Stretch) error {
	for k, now := range l.visited {
		for b, window := range windows {
			for i, x := range l.scaled(&window[k]) {
				now[i*l.batch+b] = x
			}
		}
		if k == 0 {
			floats.Add(now[:len(l.offset)], l.offset)
			continue
		}
		// Past the first step only the commands come from the log.
		before := l.visited[k-1]
		copy(l.forward.in, before)
		rates, err := l.forward.run()
		if err != nil {
			return err
		}
		for at, rate := range rates {
			now[at] = before[at] + rate*l.stepSize(at/l.batch)
		}
		if l.base != nil {
			l.addBase(now, before)
		}
	}
	return nil
}

// compare returns step k's share of the loss, and adds its gradient to byState.
func (l *rolloutLoss) compare(windows []drivelog.Stretch, k int, byState []float64) (loss float64) {
	share := 1 / float64(l.batch*(len(l.visited)-1))
	for b, window := range windows {
		logged := l.scaled(&window[k])
		for i := l.net.first; i < states; i++ {
			at := i*l.batch + b
			miss := (l.visited[k][at] - logged[i]) / huberWidth
			root := math.Sqrt(1 + miss*miss)
			loss += share * stateWeight[i] * (root - 1)
			byState[at] += share * stateWeight[i] * miss / (root * huberWidth)
		}
	}
	return loss
}
