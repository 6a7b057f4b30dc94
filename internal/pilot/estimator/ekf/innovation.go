package ekf

import (
	"math"
	"time"

	"dmdmpc/internal/base/num"
	"dmdmpc/internal/pilot/history"
)

// Innovation compares a sensor with the filter's prediction of it.
type Innovation struct {
	At         time.Duration // the horizon when it was last compared; history.LongAgo if never
	Value      float64       // measured less predicted, in the sensor's unit; for the position, the distance
	Normalised float64       // Value in standard deviations
	RMS        float64       // of Normalised over about half a second; near 1 for a healthy sensor
	Noise      float64       // the sensor's standard deviation, as learned
	Rejected   time.Duration // for how long it has failed its gate; 0 if it passed. Only a pose is gated
}

// Innovations has each sensor's.
type Innovations struct {
	Position, Heading             Innovation
	Speed, SidewaysSpeed, YawRate Innovation // of the twist or the wheels
	Gyro, ForceX, ForceY          Innovation
	// Jump is the last time that the filter moved to poses that failed the gate.
	Jump Jump
}

// Jump is a step of the estimate, in m and rad.
type Jump struct {
	At              time.Duration // history.LongAgo if there has been none
	Distance, Angle float64
}

func noInnovations() Innovations {
	none := Innovation{At: history.LongAgo}
	return Innovations{none, none, none, none, none, none, none, none, Jump{At: history.LongAgo}}
}

func (n *Innovation) record(at time.Duration, value, normalised, noiseVariance float64) {
	const lag, most = 0.5, 10 // s; standard deviations
	square := num.Follow(n.RMS*n.RMS, min(normalised*normalised, most*most), num.Clamp((at-n.At).Seconds(), 0, lag), lag)
	n.At, n.Value, n.Normalised, n.RMS, n.Noise = at, value, normalised, math.Sqrt(square), math.Sqrt(noiseVariance)
}
