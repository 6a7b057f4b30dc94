package flight

import (
	"sync/atomic"
	"time"

	"dmdmpc/internal/params"
	"dmdmpc/internal/pilot"
	"dmdmpc/msgs"
)

// An event is one call to the driver. Only the fields of its kind are set.
type event struct {
	kind kind
	now  time.Duration
	lost int64 // events dropped just before this one

	pose    msgs.Odometry
	imu     msgs.Imu
	runstop msgs.Runstop
	chassis msgs.ChassisState
	output  pilot.Output
	took    time.Duration
	values  *params.Values
}

// queueLength covers a disk that stalls for 6 s at AutoRally's 600 events a second.
const queueLength = 4096

// queue passes events from one goroutine to another. Unlike a channel it has no
// lock that the writer could be holding when the control thread needs it.
type queue struct {
	slots          [queueLength]event
	pushed, popped atomic.Uint64
}

// back returns the slot to fill before push, or nil if there is none.
func (q *queue) back() *event {
	n := q.pushed.Load()
	if n-q.popped.Load() == queueLength {
		return nil
	}
	return &q.slots[n%queueLength]
}

func (q *queue) push() { q.pushed.Add(1) }

// drain hands over the events that are waiting now.
func (q *queue) drain(take func(*event)) {
	for n, end := q.popped.Load(), q.pushed.Load(); n < end; n++ {
		take(&q.slots[n%queueLength])
		q.popped.Store(n + 1)
	}
}
