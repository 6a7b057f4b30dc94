package replay

import (
	"context"
	"slices"

	"dmdmpc/internal/base/params"
	"dmdmpc/internal/logs/bag"
	"dmdmpc/internal/logs/cartopics"
	"dmdmpc/internal/logs/forecast"
	"dmdmpc/internal/logs/learned"
	"dmdmpc/internal/pilot/memory"
)

// Heard is what Listen found in a bag.
type Heard struct {
	Drive    *forecast.Drive
	Topics   *cartopics.Names
	Warnings []string // about the bag
}

// listener makes a replay one for learning alone.
type listener struct {
	from  *memory.Memory
	tally *learned.Tally
	Heard
}

// Listen plays a bag, or a flight record as if it were one, only so that the physical model learns.
// It starts from a memory, which may be nil, and adds to the tally.
func Listen(ctx context.Context, b *bag.Bag, names cartopics.Names, v params.Values, from *memory.Memory, tally *learned.Tally) (*Heard, error) {
	l := &listener{from: from, tally: tally, Heard: Heard{Warnings: slices.Clone(b.Warnings)}}
	result := newResult(b)
	err := replayBag(ctx, b, Options{Topics: names, listener: l, Settings: func(to *params.Values) error {
		v.StandTime, v.ChassisFlags, v.WaitForScan = to.StandTime, to.ChassisFlags, to.WaitForScan
		v.Dynamics, v.Model, v.Memory, v.Samples, v.Horizon, v.Threads = "physics", "", "", 1, 10, 1
		*to = v
		return nil
	}}, result)
	l.Topics = result.Topics
	return &l.Heard, err
}
