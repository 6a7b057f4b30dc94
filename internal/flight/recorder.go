package flight

import (
	"fmt"
	"io"
	"sync/atomic"
	"time"

	"dmdmpc/internal/params"
	"dmdmpc/internal/pilot"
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
	driver pilot.Driver
	warn   func(string) // nil if the caller would rather wait than lose anything
	queue  queue
	spare  event // filled in place of a slot when there is none
	now    time.Duration
	lost   int64
	behind atomic.Bool // something has been dropped

	hurry   chan struct{}
	closing chan struct{}
	ended   chan error
}

// Live starts recording a driver that has deadlines, to a file that it closes.
// The driver's calls then never wait or allocate. If the disk falls behind, events
// are dropped and the gap is marked; if it fails, recording ends. Each costs one
// call of warn, from another goroutine.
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

// begin returns the event to fill in before end.
func (r *Recorder) begin(k kind, now time.Duration) *event {
	e := r.queue.back()
	for e == nil && r.warn == nil {
		r.hurry <- struct{}{}
		e = r.queue.back()
	}
	if e == nil {
		e = &r.spare
	}
	r.now, e.kind, e.now, e.lost = now, k, now, r.lost
	return e
}

func (r *Recorder) end(e *event) {
	if e == &r.spare {
		r.lost++
		r.behind.Store(true)
		return
	}
	r.lost = 0
	r.queue.push()
}

// Pose implements pilot.Driver.
func (r *Recorder) Pose(now time.Duration, m *msgs.Odometry) {
	e := r.begin(pose, now)
	e.pose = *m
	r.end(e)
	r.driver.Pose(now, m)
}

// Imu implements pilot.Driver.
func (r *Recorder) Imu(now time.Duration, m *msgs.Imu) {
	e := r.begin(imu, now)
	e.imu = *m
	r.end(e)
	r.driver.Imu(now, m)
}

// Runstop implements pilot.Driver.
func (r *Recorder) Runstop(now time.Duration, m *msgs.Runstop) {
	e := r.begin(runstop, now)
	e.runstop = *m
	r.end(e)
	r.driver.Runstop(now, m)
}

// ChassisState implements pilot.Driver.
func (r *Recorder) ChassisState(now time.Duration, m *msgs.ChassisState) {
	e := r.begin(chassisState, now)
	e.chassis = *m
	r.end(e)
	r.driver.ChassisState(now, m)
}

// Tune implements pilot.Driver. Like the pilot's own, it allocates. A change that is refused is not recorded.
func (r *Recorder) Tune(v params.Values) error {
	if err := r.driver.Tune(v); err != nil {
		return err
	}
	e := r.begin(tune, r.now)
	e.values = &v
	r.end(e)
	return nil
}

// Resume implements pilot.Driver.
func (r *Recorder) Resume() {
	r.end(r.begin(resume, r.now))
	r.driver.Resume()
}

// Tick implements pilot.Driver.
func (r *Recorder) Tick(now time.Duration) pilot.Output {
	out := r.driver.Tick(now)
	e := r.begin(tick, now)
	e.output = out
	r.end(e)
	return out
}

// TickTook implements pilot.Driver.
func (r *Recorder) TickTook(took time.Duration) {
	e := r.begin(tickTook, r.now)
	e.took = took
	r.end(e)
	r.driver.TickTook(took)
}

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
	for failed := false; ; {
		if err := w.mcap.Flush(); err != nil && !failed && r.warn != nil {
			failed = true
			r.warn(fmt.Sprintf("the flight record ends here: %v", err))
		}
		select {
		case <-flushes.C:
		case <-r.hurry:
		case <-r.closing:
			r.queue.drain(w.add)
			w.markGap(r.now, r.lost)
			stopWatching()
			r.ended <- w.close()
			return
		}
		r.queue.drain(w.add)
	}
}
