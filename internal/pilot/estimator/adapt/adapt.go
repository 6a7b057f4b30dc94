// Package adapt corrects the dynamics network from its prediction errors while
// the car drives. It learns a scale for the tyres' forces, a change to the last
// layer's weights, and the delay with which commands act.
package adapt

import (
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"

	"dmdmpc/internal/base/num"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/pkg/nnmodel"
)

const (
	// window is the least time over which a change of velocity is taken. Shorter ones are mostly noise.
	window = 0.08 // s

	// Standard deviations. Those of accelerations are in m/s², and a yaw
	// acceleration counts as the one that it causes yawArm from the centre.
	noise       = 1.0
	weightPrior = 0.7
	biasPrior   = 0.3
	gripPrior   = 0.15
	yawArm      = 0.4 // m

	// How long each is remembered, in s.
	weightMemory = 120
	gripMemory   = 20
	errorMemory  = 3

	// firstError is assumed until the model has been tried. In m/s².
	firstError = 3
)

// Commands gives the commands that were issued.
type Commands interface {
	// Issued returns the one in force at the chassis at that time.
	Issued(t time.Duration) vehicle.Command
}

// Model is a network and what has been learned of its errors. It allocates nothing after New.
type Model struct {
	body      body
	base      nnmodel.Layer // the last layer, as in the file
	corrected nnmodel.Layer
	grip      [rates]float64 // what the tyres' share of each rate is multiplied by
	step      time.Duration  // of the Euler integration that the model is used with

	filters     [rates]filter // roll has none
	sums        [rates]regression
	span        float64 // s, of the window so far
	errorSquare float64
	delay       delaySearch
	residual    residual
}

// regression sums one output's regressors and its error over a window.
type regression struct {
	x []float64 // the tyres' force, 1, and the features
	y float64
}

// The first regressors.
const (
	gripTerm = iota
	biasTerm
	weightTerms
)

// New returns the network with no correction. delay is the first guess at the actuators' delay.
func New(network *nnmodel.Model, step, delay time.Duration) *Model {
	layers := network.Layers()
	base := layers[len(layers)-1]
	m := &Model{body: newBody(layers[:len(layers)-1], network.Activation()), base: base, corrected: base, step: step, errorSquare: firstError * firstError}
	m.corrected.Weights, m.corrected.Biases = slices.Clone(base.Weights), slices.Clone(base.Biases)
	m.grip = [rates]float64{1, 1, 1, 1}
	m.delay = newDelaySearch(delay)
	for out := rateVX; out < rates; out++ {
		each := weightPrior / m.body.featureLength() / arm(out)
		prior := append([]float64{gripPrior, biasPrior / arm(out)}, slices.Repeat([]float64{each}, base.Inputs)...)
		memory := append([]float64{gripMemory, gripMemory}, slices.Repeat([]float64{weightMemory}, base.Inputs)...)
		m.filters[out], m.sums[out].x = newFilter(prior, memory), make([]float64, len(prior))
	}
	return m
}

// Replace makes m into fresh, which is then not to be used. The delay belongs to the car, and is kept.
func (m *Model) Replace(fresh *Model) {
	fresh.delay = m.delay
	*m = *fresh
}

// arm converts an output to an acceleration in m/s².
func arm(out int) float64 {
	if out == rateYaw {
		return yawArm
	}
	return 1
}

// rate returns the corrected derivatives of roll, vx, vy and yaw rate.
func (m *Model) rate(s vehicle.State, u vehicle.Command) (r [rates]float64) {
	features, turning := m.body.features(s, u), inertial(s)
	for out := range r {
		r[out] = output(m.corrected, out, features) + (1-m.grip[out])*turning[out]
	}
	return r
}

// Euler takes one step of dt seconds.
func (m *Model) Euler(s vehicle.State, u vehicle.Command, dt float64) vehicle.State {
	r := m.rate(s, u)
	dx, dy := vehicle.Rotate(s.VX, s.VY, s.Yaw)
	return vehicle.State{
		X: s.X + dt*dx, Y: s.Y + dt*dy, Yaw: s.Yaw + dt*s.YawRate,
		Roll: s.Roll + dt*r[rateRoll], VX: s.VX + dt*r[rateVX], VY: s.VY + dt*r[rateVY], YawRate: s.YawRate + dt*r[rateYaw],
	}
}

// Correction returns the corrected last layer, which stays the model's own,
// and the factors of yawRate·vy in the rate of vx and of yawRate·vx in that of vy.
func (m *Model) Correction() (last nnmodel.Layer, turnX, turnY float64) {
	return m.corrected, 1 - m.grip[rateVX], m.grip[rateVY] - 1
}

// Grip returns the tyres' sideways force as a multiple of the network's.
func (m *Model) Grip() float64 { return m.grip[rateVY] }

// Error returns the recent RMS error of the predicted acceleration, in m/s².
func (m *Model) Error() float64 { return math.Sqrt(m.errorSquare) }

// Delay returns the actuators' delay that best explains the recent motion.
func (m *Model) Delay() time.Duration { return m.delay.estimate }

// GuessDelay starts the search for the delay afresh.
func (m *Model) GuessDelay(delay time.Duration) { m.delay = newDelaySearch(delay) }

// LongestDelay returns the most that the search can find.
func (m *Model) LongestDelay() time.Duration { return m.delay.least + delaySpan }

// Observe takes the motion between two measurements, under commands that acted
// delay after they were issued. With learn false it only measures the error.
func (m *Model) Observe(from, to vehicle.Fix, commands Commands, delay time.Duration, learn bool) {
	dt := (to.At - from.At).Seconds()
	s := m.eulerState(from, to)
	features, turning := m.body.features(s, meanCommand(commands, from.At-delay, to.At-delay)), inertial(s)
	change := [rates]float64{rateVX: to.VX - from.VX, rateVY: to.VY - from.VY, rateYaw: to.YawRate - from.YawRate}
	for out := rateVX; out < rates; out++ {
		sum, predicted := &m.sums[out], output(m.base, out, features)
		sum.y += change[out] - dt*predicted
		sum.x[gripTerm] += dt * (predicted - turning[out])
		sum.x[biasTerm] += dt
		floats.AddScaled(sum.x[weightTerms:], dt, features)
	}
	if m.span += dt; m.span >= window-1e-9 {
		m.closeWindow(learn)
	}
}

// ObserveDelay takes the same motion as evidence of the delay.
func (m *Model) ObserveDelay(from, to vehicle.Fix, commands Commands) {
	s := m.eulerState(from, to)
	m.delay.observe((to.At - from.At).Seconds(), to.YawRate-from.YawRate, func(delay time.Duration) float64 {
		return m.rate(s, meanCommand(commands, from.At-delay, to.At-delay))[rateYaw]
	})
}

// eulerState returns the mean of the states from which Euler steps across the interval would start.
func (m *Model) eulerState(from, to vehicle.Fix) vehicle.State {
	share := (1 - m.step.Seconds()/(to.At-from.At).Seconds()) / 2
	between := func(a, b float64) float64 { return a + max(share, -1)*(b-a) }
	return vehicle.State{
		Roll: between(from.Roll, to.Roll), VX: between(from.VX, to.VX), VY: between(from.VY, to.VY),
		YawRate: between(from.YawRate, to.YawRate),
	}
}

func meanCommand(commands Commands, from, to time.Duration) (mean vehicle.Command) {
	const points = 4
	for i := range time.Duration(points) {
		u := commands.Issued(from + (to-from)*(2*i+1)/(2*points))
		mean.Steering += u.Steering / points
		mean.Throttle += u.Throttle / points
	}
	return mean
}

func (m *Model) closeWindow(learn bool) {
	const worst = 10 // m/s²: a collision must not be remembered for long
	square := 0.0
	for out := rateVX; out < rates; out++ {
		sum := &m.sums[out]
		floats.Scale(1/m.span, sum.x)
		miss := sum.y / m.span
		if !(math.Abs(miss) < math.MaxFloat32) {
			miss = worst
		} else if learn {
			miss = m.filters[out].update(sum.x, miss, noise/arm(out), m.span)
			m.correct(out)
		}
		miss = num.Limit(miss*arm(out), worst)
		square += miss * miss
		sum.y = 0
		clear(sum.x)
	}
	m.errorSquare += (square - m.errorSquare) * min(m.span/errorMemory, 1)
	m.span = 0
}

func (m *Model) correct(out int) {
	c := m.filters[out].coefficients
	m.grip[out] = 1 + c[gripTerm]
	m.corrected.Biases[out] = m.grip[out]*m.base.Biases[out] + c[biasTerm]
	floats.AddScaledTo(row(m.corrected, out), c[weightTerms:], m.grip[out], row(m.base, out))
}

// Margin runs from 0, for a model that predicts perfectly, to 1 at an error of full m/s². A full of 0 gives no margin.
func (m *Model) Margin(full float64) float64 {
	if full == 0 {
		return 0
	}
	return min(m.Error()/full, 1)
}
