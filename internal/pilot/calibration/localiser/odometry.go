package localiser

import (
	"math"
	"time"

	"dmdmpc/internal/base/num"
	"dmdmpc/internal/pilot/history"
	"dmdmpc/internal/world/scanmatch"
)

const (
	// longestStep is that of the filter's time update.
	longestStep = 13 * time.Millisecond
	// longestGap is the most time between scans that a hypothesis survives.
	longestGap = 700 * time.Millisecond
	maxSteps   = int(longestGap/longestStep) + 1
)

// rate is a sensor of speed or yaw rate.
type rate struct {
	readings history.Series[float64]
	// disagreement is the mean square of what it reads beyond the motion that the scans show. It is
	// added to its noise, so a sensor with the wrong sign or unit soon has no part in the pose.
	disagreement float64
}

// reading is a rate's mean over a step. Its variance is 0 if there was none.
type reading struct{ value, variance float64 }

func (r *rate) add(at time.Duration, value, most float64) {
	if math.Abs(value) <= most {
		r.readings.Add(at, value)
	}
}

// mean returns the mean of the readings after from and up to to.
func (r *rate) mean(from, to time.Duration) (mean float64, ok bool) {
	count := 0.0
	for e, _ := r.readings.Around(to); e.At > from; e, _ = r.readings.Around(e.At - 1) {
		mean, count = mean+e.Value, count+1
	}
	return mean / count, count > 0
}

// read returns the reading of a step, for a sensor whose standard deviation is floor plus a share of its value.
func (r *rate) read(from, to time.Duration, floor, share float64) reading {
	const persistence = 100 // steps for which a disagreement keeps its sign
	value, ok := r.mean(from, to)
	if !ok {
		return reading{}
	}
	deviation := floor + share*math.Abs(value)
	return reading{value, deviation*deviation + persistence*r.disagreement}
}

// compare takes the rate that the scans show between two times, and how far a sound sensor may differ from it.
func (r *rate) compare(from, to time.Duration, shown, tolerance float64) {
	const rise, fall = 0.2, 1 // s
	value, ok := r.mean(from, to)
	if !ok || max(math.Abs(value), math.Abs(shown)) < tolerance/2 {
		return // at rest, any sign and unit agree
	}
	excess, lag := max(math.Abs(value-shown)-tolerance-0.3*math.Abs(shown), 0), float64(fall)
	if excess*excess > r.disagreement {
		lag = rise
	}
	r.disagreement = num.Follow(r.disagreement, excess*excess, (to - from).Seconds(), lag)
}

// odometry holds the sensors that carry a pose from one scan to the next. Any may be missing.
type odometry struct {
	gyro, wheels          rate
	modelTurn, modelSpeed rate
	steps                 []step
}

// step is the readings of one time update.
type step struct {
	length                  time.Duration
	gyro, wheels, modelTurn reading
}

// between reads the sensors once, for all the hypotheses. The steps last until the next call.
func (o *odometry) between(from, to time.Duration) []step {
	o.steps = o.steps[:0]
	from = max(from, to-longestGap)
	for left := (to - from + longestStep - 1) / longestStep; left > 0; left-- {
		until := from + (to-from)/left
		s := step{length: until - from, gyro: o.gyro.read(from, until, 0.05, 0.03), wheels: o.wheels.read(from, until, 0.1, 0.08)}
		if until-o.gyro.readings.Newest() > longestGap {
			s.modelTurn = o.modelTurn.read(from, until, 0.4, 0.5)
		}
		if until-o.wheels.readings.Newest() > longestGap {
			s.wheels = o.modelSpeed.read(from, until, 0.3, 0.2)
		}
		o.steps, from = append(o.steps, s), until
	}
	return o.steps
}

// compare checks the sensors against two poses that scans fixed.
func (o *odometry) compare(from, to time.Duration, before, after scanmatch.Pose) {
	const turnTolerance, speedTolerance = 0.3, 0.5 // rad/s, m/s
	dt, change := (to - from).Seconds(), after.Minus(before)
	sin, cos := math.Sincos(before.Yaw + change[2]/2)
	o.gyro.compare(from, to, change[2]/dt, turnTolerance)
	o.wheels.compare(from, to, (cos*change[0]+sin*change[1])/dt, speedTolerance)
}

// advance takes the filter through the steps.
func (f *filter) advance(steps []step) {
	for i := range steps {
		s := &steps[i]
		f.predict(s.length)
		if s.gyro.variance > 0 {
			f.measureGyro(s.gyro.value, s.gyro.variance)
		}
		if s.modelTurn.variance > 0 {
			f.measureYawRate(s.modelTurn.value, s.modelTurn.variance)
		}
		if s.wheels.variance > 0 {
			f.measureWheels(s.wheels.value, s.wheels.variance)
		}
	}
}
