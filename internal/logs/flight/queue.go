package flight

import (
	"sync/atomic"
	"time"

	"dmdmpc/internal/base/params"
	"dmdmpc/internal/pilot"
	"dmdmpc/internal/pilot/event"
)

// An entry is one call to the driver, on its way to the file.
type entry struct {
	kind event.Kind
	at   time.Duration
	lost int64 // entries dropped just before this one

	data   []byte // the message, or a tick's command, in CDR
	number int64
	values *params.Values
	world  *pilot.World
	tick   tickMessage

	end uint64 // of data, in the stream of all bytes
}

// The queue covers a disk that stalls for 6 s at AutoRally's 600 events a second.
const (
	queueLength = 4096
	queueBytes  = 4 << 20
)

// queue passes entries from one goroutine to another. Unlike a channel it has no
// lock that the writer could be holding when the control thread needs it.
type queue struct {
	slots          [queueLength]entry
	pushed, popped atomic.Uint64

	bytes  [queueBytes]byte
	filled uint64
	freed  atomic.Uint64
}

// push copies e and its data, and reports whether there was room.
func (q *queue) push(e entry) bool {
	n, size, start := q.pushed.Load(), uint64(len(e.data)), q.filled
	if start%queueBytes+size > queueBytes {
		start += queueBytes - start%queueBytes // data stays in one piece
	}
	if n-q.popped.Load() == queueLength || start+size-q.freed.Load() > queueBytes {
		return false
	}
	e.data, e.end = append(q.bytes[start%queueBytes:][:0], e.data...), start+size
	q.slots[n%queueLength], q.filled = e, e.end
	q.pushed.Add(1)
	return true
}

func (q *queue) empty() bool { return q.pushed.Load() == q.popped.Load() }

// drain hands over the entries that are waiting now.
func (q *queue) drain(take func(*entry)) {
	for n, end := q.popped.Load(), q.pushed.Load(); n < end; n++ {
		e := &q.slots[n%queueLength]
		take(e)
		q.freed.Store(e.end)
		q.popped.Store(n + 1)
	}
}
