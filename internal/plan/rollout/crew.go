package rollout

import (
	"fmt"
	"runtime"
	"sync/atomic"

	"dmdmpc/internal/base/params"
	"dmdmpc/internal/plan/kernel"
)

// crew is the kernel and the threads that a problem rolls its blocks on.
type crew struct {
	kernel  kernel.Kernel
	pool    *pool
	costs   []float32
	onTrack atomic.Int64
	hooked  *hooked // nil without extensions

	lent             func(job int)
	rollJob, lentJob func(thread, job int) // bound once, so that a tick allocates nothing
}

// start takes the function that fills in one block's costs.
func (c *crew) start(v params.Planner, roll func(thread, block int)) (err error) {
	if c.kernel, err = kernel.Select(v.Kernel); err != nil {
		return fmt.Errorf("parameter kernel: %w", err)
	}
	threads := v.Threads
	if threads == 0 {
		// One CPU is left to the estimator and to DDS.
		threads = max(runtime.GOMAXPROCS(0)-1, 1)
	}
	c.pool = newPool(min(threads, blocks(v.Samples)))
	c.rollJob, c.lentJob = roll, func(_, job int) { c.lent(job) }
	return nil
}

// Close ends the threads.
func (c *crew) Close() { c.pool.close() }

// Engine names the kernel, and counts the threads.
func (c *crew) Engine() (kernel string, threads int) { return c.kernel.Name, c.pool.helpers + 1 }

// Share implements controller.Threaded.
func (c *crew) Share(jobs int, do func(job int)) {
	c.lent = do
	c.pool.run(jobs, c.lentJob)
}

// OnTrack counts the samples of the last batch that never left the track.
func (c *crew) OnTrack() int { return int(c.onTrack.Load()) }

func (c *crew) roll(costs []float32) {
	c.costs = costs
	c.onTrack.Store(0)
	c.pool.run(blocks(len(costs)), c.rollJob)
	if c.hooked != nil {
		c.hooked.total(costs)
	}
}

func blocks(samples int) int { return (samples + kernel.Lanes - 1) / kernel.Lanes }
