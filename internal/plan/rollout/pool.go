package rollout

import (
	"fmt"
	"runtime/debug"
	"sync/atomic"
	"time"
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
	failure    atomic.Pointer[PanicError]
}

// PanicError is the cause and the stack of a panic on one of the threads.
type PanicError string

func (p PanicError) Error() string { return string(p) }

// linger is how long a thread that has run out of jobs looks for what comes
// next, before it sleeps. Waking takes about as long.
const linger = 150 * time.Microsecond

func newPool(threads int) *pool {
	p := &pool{helpers: threads - 1, wake: make(chan struct{}, threads-1), done: make(chan struct{}, 1)}
	for thread := 1; thread < threads; thread++ {
		go func() {
			for range p.wake {
				for p.work(thread); spin(func() bool { return p.unclaimed.Load() > 0 }); {
					p.work(thread)
				}
			}
		}()
	}
	return p
}

// spin reports whether ready came true within linger.
func spin(ready func() bool) bool {
	for began := time.Now(); !ready(); {
		if time.Since(began) > linger {
			return false
		}
	}
	return true
}

// run does jobs 0 to n-1. A job's panic is raised again here, on the goroutine
// that can still stop the car.
func (p *pool) run(n int, do func(thread, job int)) {
	p.do = do
	p.unfinished.Store(int64(n))
	p.unclaimed.Store(int64(n))
	for range min(p.helpers, n-1) {
		select {
		case p.wake <- struct{}{}:
		default: // they have yet to answer an earlier call
		}
	}
	p.work(0)
	spin(func() bool { return len(p.done) > 0 })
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
			failure := PanicError(fmt.Sprintf("%v\n%s", cause, debug.Stack()))
			p.failure.Store(&failure)
		}
	}()
	p.do(thread, job)
}

func (p *pool) close() { close(p.wake) }
