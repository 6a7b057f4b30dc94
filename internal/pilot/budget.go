package pilot

import "time"

const (
	// Samples are shed above tightTick, down to what fits in aimTick, and given back below that.
	tightTick = Period * 9 / 10
	aimTick   = Period * 7 / 10
	// fewestSamples is the least with which the paper's car still raced.
	fewestSamples = 64
	// maxOverruns is how many planning ticks in a row may outlast the period.
	maxOverruns = 5
)

// budget fits the number of samples to the time that ticks take.
type budget struct {
	wanted, samples int
	previous        time.Duration // what the last planning tick took
	latency         time.Duration // smoothed: from the start of a tick to its command
	overruns        int           // in a row
	late            bool          // the last tick ran into this one's time
}

// next returns the samples of the coming tick: none if the last ran into its time.
func (b *budget) next() int {
	if b.late {
		b.late = false
		return 0
	}
	return b.samples
}

// record takes the duration of a tick that improved the plan.
func (b *budget) record(took time.Duration) {
	// One slow tick is the scheduler's doing; two in a row are ours.
	if sustained := min(took, b.previous); sustained > tightTick {
		fits := int(float64(b.samples) * aimTick.Seconds() / sustained.Seconds())
		b.samples = max(fits, min(b.wanted, fewestSamples))
	} else if took < aimTick {
		b.samples = min(b.samples+b.samples/32+1, b.wanted)
	}
	b.latency += (min(took, Period) - b.latency) / 8
	b.previous, b.late = took, took > Period
	if b.late {
		b.overruns++
	} else {
		b.overruns = 0
	}
}
