package flight

import (
	"fmt"
	"io"
	"sync/atomic"
	"time"

	"dmdmpc/internal/base/params"
	"dmdmpc/internal/pilot"
	"dmdmpc/internal/pilot/event"
	"dmdmpc/msgs"
)

// Setup is what a pilot starts from.
type Setup struct {
	Values params.Values
	World  pilot.World
	Kernel string // the one in use, never "auto"
}

// Recorder is a Driver that passes every call on to another, and to a goroutine
// that writes it down.
type Recorder struct {
	driver  pilot.Driver
	warn    func(string) // nil if the caller would rather wait than lose anything
	queue   queue
	scratch []byte
	now     time.Duration
	lost    int64
	failed  atomic.Bool
	behind  atomic.Bool // something has been dropped

	hurry   chan struct{}
	closing chan struct{}
	ended   chan error
}

// Live starts recording a driver that has deadlines, to a file that it closes.
// The driver's calls then never wait or allocate. If the disk falls behind, events
// are dropped and the gap is marked; if it runs low or fails, recording ends.
// Each costs one call of warn, from another goroutine.
func Live(d pilot.Driver, s Setup, file io.WriteCloser, warn func(string)) (*Recorder, error) {
	w, err := newWriter(s, file)
	if err != nil {
		_ = file.Close()
		return nil, err
	}
	r := &Recorder{driver: d, warn: warn, hurry: make(chan struct{}), closing: make(chan struct{}), ended: make(chan error, 1)}
	go r.write(w)
	return r, nil
}

// Lossless is like Live for a driver on simulated time, which waits for the
// disk instead. Close reports a failure.
func Lossless(d pilot.Driver, s Setup, file io.WriteCloser) (*Recorder, error) {
	return Live(d, s, file, nil)
}

// Handle implements pilot.Driver. An event that is refused is not recorded.
func (r *Recorder) Handle(e event.Event) error {
	if err := r.driver.Handle(e); err != nil {
		return err
	}
	kept := entry{kind: e.Kind, at: e.At, number: e.Number, data: r.encode(e.Message)}
	if e.Values != nil {
		kept.values = new(*e.Values) // like the pilot's own tuning, this allocates
	}
	if c, ok := e.Change.(*pilot.Change); ok {
		kept.world = new(c.World)
	}
	r.keep(kept)
	return nil
}

// Tick implements pilot.Driver.
func (r *Recorder) Tick(now time.Duration) pilot.Snapshot {
	out := r.driver.Tick(now)
	s := &out.Status
	kept := entry{kind: tick, at: now, tick: tickMessage{s.Mode.String(), s.Fault.String(), uint32(s.Samples), s.EffectiveSamples, s.LeastCost}}
	if out.Publish {
		kept.data = r.encode(out.Message)
	}
	r.keep(kept)
	return out
}

func (r *Recorder) encode(m msgs.Message) []byte {
	if m == nil {
		return nil
	}
	r.scratch = msgs.Append(r.scratch[:0], m)
	return r.scratch
}

func (r *Recorder) keep(e entry) {
	r.now, e.lost = e.at, r.lost
	for {
		hopeless := r.warn != nil || r.queue.empty()
		switch {
		case r.queue.push(e):
			r.lost = 0
			return
		case hopeless:
			r.lost++
			r.behind.Store(true)
			return
		}
		r.hurry <- struct{}{}
	}
}

// Failed reports whether the file can no longer be written. Close gives the cause.
func (r *Recorder) Failed() bool { return r.failed.Load() }

// Close finishes the file, once the driver's calls have ended. A live recorder
// gives a stuck disk two seconds.
func (r *Recorder) Close() error {
	const patience = 2 * time.Second
	close(r.closing)
	var timeout <-chan time.Time
	if r.warn != nil {
		timeout = time.After(patience)
	}
	select {
	case err := <-r.ended:
		if err != nil {
			return fmt.Errorf("the flight record is incomplete: %w", err)
		}
		return nil
	case <-timeout:
		return fmt.Errorf("the flight record may be incomplete: the disk has not answered for %v", patience)
	}
}

// write is the writing goroutine. After a failure it goes on emptying the queue.
func (r *Recorder) write(w *writer) {
	stopWatching := r.watch(w.file)
	w.begin()
	flushes := time.NewTicker(flushPeriod)
	defer flushes.Stop()
	finish := func() error {
		stopWatching()
		return w.close()
	}
	gauge := gaugeOf(w.file)
	for {
		if err := w.mcap.Flush(); err != nil && !r.Failed() {
			if r.failed.Store(true); r.warn != nil {
				r.warn(fmt.Sprintf("the flight record ends here: %v", err))
			}
		}
		if disk := gauge(); disk.low() && !r.Failed() && r.warn != nil {
			r.warn(fmt.Sprintf("the flight record ends here, since only %d MiB of its disk are free; the car drives on", disk.free>>20))
			r.ended <- finish()
			return // The queue fills, and a live recorder then drops each event.
		}
		select {
		case <-flushes.C:
		case <-r.hurry:
		case <-r.closing:
			r.queue.drain(w.add)
			w.markGap(r.now, r.lost)
			r.ended <- finish()
			return
		}
		r.queue.drain(w.add)
	}
}
