package inputs

import (
	"time"

	"dmdmpc/internal/base/num"
	"dmdmpc/internal/pilot/history"
	"dmdmpc/internal/pilot/status"
)

// Timing follows how well the computer keeps up with the ticks, and fits the number of samples to it.
type Timing struct {
	// Samples is how many fit in a tick.
	Samples int
	// Late says that the last tick ran into this one's time, so that this one must not improve the plan.
	Late bool
	// Latency is the smoothed time from the start of a tick to its command.
	Latency time.Duration
	// Missed is the share of the last few seconds' ticks that were missed or late.
	Missed float64
	// Overrun says that the ticks do not keep up at all.
	Overrun bool

	wanted   int
	previous time.Duration // what the last planning tick took
	overruns int           // in a row
	overran  bool          // since the last tick
}

func newTiming(samples int) Timing { return Timing{wanted: samples, Samples: samples} }

// Shedding reports whether fewer samples are drawn than the parameter asks for.
func (t *Timing) Shedding() bool { return t.Samples < t.wanted }

// update takes the time since the last tick, and the mode on that tick.
func (t *Timing) update(gap time.Duration, mode status.Mode) {
	const mostOverruns, memory = 5, 5 // planning ticks in a row; s
	if !mode.Drives() {
		t.overruns, t.overran = 0, false
	}
	t.Late, t.overran = t.overran, false
	t.Overrun = mode.Drives() && (t.overruns >= mostOverruns || gap > history.CommandLifetime)
	if !mode.Drives() {
		return
	}
	missed := float64(max((min(gap, history.CommandLifetime)+status.Period/4)/status.Period-1, 0))
	if t.Late {
		missed = max(missed, 1)
	}
	t.Missed = num.Follow(t.Missed, missed, status.Period.Seconds(), memory)
}

// record takes the duration of a tick that improved the plan.
func (t *Timing) record(took time.Duration) {
	const (
		// Samples are shed above tight, down to what fits in aim, and given back below that.
		tight, aim = status.Period * 9 / 10, status.Period * 7 / 10
		// fewest is the least with which the paper's car still raced.
		fewest = 64
	)
	// One slow tick is the scheduler's doing; two in a row are ours.
	if sustained := min(took, t.previous); sustained > tight {
		fits := int(float64(t.Samples) * aim.Seconds() / sustained.Seconds())
		t.Samples = max(fits, min(t.wanted, fewest))
	} else if took < aim {
		t.Samples = min(t.Samples+t.Samples/32+1, t.wanted)
	}
	t.Latency += (min(took, status.Period) - t.Latency) / 8
	t.previous, t.overran = took, took > status.Period
	if t.overruns++; !t.overran {
		t.overruns = 0
	}
}
