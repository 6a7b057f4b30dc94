package bag

import (
	"bytes"
	"cmp"
	"container/heap"
	"slices"
	"time"
)

// sorter puts messages in the order of their log times within a budget of memory.
//
// It holds each message back for as long as an older one may follow. If that
// takes too much memory, as in a bag written one topic after another, it leaves
// the later half to another pass over the bag.
type sorter struct {
	lateness time.Duration // bounds how much older than its predecessors a message is
	budget   int           // bytes
	emit     func(Message) error

	queue   queue
	bytes   int
	newest  time.Duration
	floor   place  // what is before it was emitted by earlier passes
	ceiling *place // what is not before it is left to a later pass
}

// A place orders messages by time, then by storage.
type place struct {
	time  time.Duration
	index int
}

func (p place) compare(q place) int {
	return cmp.Or(cmp.Compare(p.time, q.time), cmp.Compare(p.index, q.index))
}

type queued struct {
	place
	Message
}

func (q queued) size() int {
	const overhead = 128
	return len(q.data) + overhead
}

func (s *sorter) add(m Message) error {
	if s.lateness == 0 {
		return s.emit(m)
	}
	q := queued{place{m.LogTime, m.index}, m}
	s.newest = max(s.newest, m.LogTime)
	if q.compare(s.floor) < 0 || s.ceiling != nil && q.compare(*s.ceiling) >= 0 {
		return nil
	}
	q.data = bytes.Clone(m.data)
	heap.Push(&s.queue, q)
	s.bytes += q.size()
	err := s.release(s.newest - s.lateness)
	if s.bytes > s.budget && len(s.queue) > 1 {
		s.postpone()
	}
	return err
}

func (s *sorter) release(upTo time.Duration) error {
	for len(s.queue) > 0 && s.queue[0].time <= upTo {
		q := s.queue[0]
		heap.Pop(&s.queue)
		s.bytes -= q.size()
		if err := s.emit(q.Message); err != nil {
			return err
		}
	}
	return nil
}

func (s *sorter) postpone() {
	slices.SortFunc(s.queue, func(a, b queued) int { return a.compare(b.place) }) // sorted is still a heap
	half := len(s.queue) / 2
	s.ceiling = new(s.queue[half].place)
	for _, q := range s.queue[half:] {
		s.bytes -= q.size()
	}
	s.queue = slices.Delete(s.queue, half, len(s.queue))
}

// endPass emits all that is held, and reports whether the bag must be read again.
func (s *sorter) endPass() (again bool, err error) {
	if err := s.release(s.newest); err != nil || s.ceiling == nil {
		return false, err
	}
	s.floor, s.ceiling, s.newest = *s.ceiling, nil, 0
	return true, nil
}

// queue is a heap.Interface.
type queue []queued

func (q *queue) Len() int           { return len(*q) }
func (q *queue) Less(i, j int) bool { return (*q)[i].compare((*q)[j].place) < 0 }
func (q *queue) Swap(i, j int)      { (*q)[i], (*q)[j] = (*q)[j], (*q)[i] }
func (q *queue) Push(x any)         { *q = append(*q, x.(queued)) }

// Pop returns nothing, since release takes the front first.
func (q *queue) Pop() any {
	*q = slices.Delete(*q, len(*q)-1, len(*q))
	return nil
}
