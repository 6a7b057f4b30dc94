package ekf

import "dmdmpc/internal/base/num"

// A channel is a kind of measured number. The filter learns each one's noise from its innovations.
type channel int

const (
	alongTrack channel = iota
	acrossTrack
	heading
	forwardSpeed
	sidewaysSpeed
	yawRate
	gyro
	force
	channels
)

// The variances assumed at first, and their bounds.
var (
	firstNoise = [channels]float64{4e-4, 4e-4, 1e-4, 0.01, 0.01, 0.003, 0.001, 0.3}
	mostNoise  = [channels]float64{0.01, 0.005, 0.003, 4, 4, 4, 0.1, 50}
	leastNoise = [channels]float64{2.5e-5, 2.5e-5, 4e-6, 1e-3, 2.5e-3, 2e-4, 2e-4, 0.04}
)

// measurementNoise is what a channel's innovations have shown of its noise.
type measurementNoise struct {
	variance              float64
	last, product, square float64 // the last normalised innovation, and the means for its autocorrelation
}

// observe takes a normalised innovation, and the noise's share of its variance.
func (n *measurementNoise) observe(c channel, normalised, share float64) {
	const memory = 100 // measurements
	z := num.Limit(normalised, huberLimit)
	n.variance = num.Clamp(n.variance*(1+share*(z*z-1)/memory), leastNoise[c], mostNoise[c])
	n.product, n.square, n.last = n.product+(z*n.last-n.product)/memory, n.square+(z*z-n.square)/memory, z
}

// redundancy is how many of a channel's measurements are worth one independent one. A twist is often the
// low-passed difference of the poses. Its errors are then correlated, and repeat those of the poses.
func (n *measurementNoise) redundancy(c channel) float64 {
	const mostCorrelation, derived = 0.95, 3
	correlation := num.Clamp(num.Known(n.product/n.square), 0, mostCorrelation)
	switch c {
	case forwardSpeed:
		return (1 + correlation) / (1 - correlation)
	case sidewaysSpeed, yawRate:
		return (1 + correlation) / (1 - correlation) * (1 + (derived-1)*correlation)
	default:
		return 1
	}
}

// noiseScale adapts a state's process noise. Innovations that keep their sign show that the
// state moves more than was assumed, as with a servo that chatters or a localiser that drifts.
type noiseScale struct{ factor, last float64 }

func (s *noiseScale) observe(normalised float64) {
	const rate, decay, most = 0.05, 0.1, 10
	normalised = num.Limit(normalised, 2)
	s.factor, s.last = num.Clamp(s.factor*(1+rate*(normalised*s.last-decay)), 1, most), normalised
}
