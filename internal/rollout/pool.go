package rollout

import (
	"fmt"
	"runtime/debug"
	"sync/atomic"
)

// pool shares numbered jobs among threads. The caller works too, and waits for
// the jobs, not for the helpers: one that the system is slow to wake costs nothing.
type pool struct {
	do         func(thread, job int)
	helpers    int
	wake       chan struct{}
	done       chan struct{}
	unclaimed  atomic.Int64
	unfinished atomic.Int64
	failure    atomic.Pointer[string]
}

func newPool(threads int, do func(thread, job int)) *pool {
	p := &pool{do: do, helpers: threads - 1, wake: make(chan struct{}, threads-1), done: make(chan struct{}, 1)}
	for thread := 1; thread < threads; thread++ {
		go func() {
			for range p.wake {
				p.work(thread)
			}
		}()
	}
	return p
}

// run does jobs 0 to n-1. A job's panic is raised again here, on the goroutine
// that can still stop the car.
func (p *pool) run(n int) {
	p.unfinished.Store(int64(n))
	p.unclaimed.Store(int64(n))
	for range min(p.helpers, n-1) {
		select {
		case p.wake <- struct{}{}:
		default: // they have yet to answer an earlier call
		}
	}
	p.work(0)
	// The last jobs end sooner than a sleeping thread wakes.
	const spins = 200_000
	for i := 0; i < spins && p.unfinished.Load() > 0; i++ {
		continue
	}
	<-p.done
	if failure := p.failure.Swap(nil); failure != nil {
		panic(*failure)
	}
}

func (p *pool) work(thread int) {
	for job := p.unclaimed.Add(-1); job >= 0; job = p.unclaimed.Add(-1) {
		p.attempt(thread, int(job))
		if p.unfinished.Add(-1) == 0 {
			p.done <- struct{}{}
		}
	}
}

func (p *pool) attempt(thread, job int) {
	defer func() {
		if cause := recover(); cause != nil {
			failure := fmt.Sprintf("rollout: %v\n%s", cause, debug.Stack())
			p.failure.Store(&failure)
		}
	}()
	p.do(thread, job)
}

func (p *pool) close() { close(p.wake) }
