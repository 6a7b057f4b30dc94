package transport

import (
	"errors"
	"slices"
	"sync"
	"sync/atomic"
	"time"
)

// Decider opens a transport that suits the topics and services in uses. The readers that carries rejects stay silent.
type Decider func(uses []Topic) (t Transport, carries func(Topic) bool, err error)

// Defer returns a transport that only takes note of its endpoints until Start,
// and then creates them on the one that decide opens. What was written meanwhile is sent then.
func Defer(decide Decider) Transport { return &deferred{decide: decide} }

type deferred struct {
	decide  Decider
	uses    []Topic
	waiting []func() error
	real    Transport // nil before Start
	carries func(Topic) bool
}

func (d *deferred) once(create func() error) error {
	if d.real != nil {
		return create()
	}
	d.waiting = append(d.waiting, create)
	return nil
}

func (d *deferred) Start() error {
	t, carries, err := d.decide(d.uses)
	if err != nil {
		return err
	}
	d.real, d.carries = t, carries
	for _, create := range d.waiting {
		if err := create(); err != nil {
			return err
		}
	}
	return t.Start()
}

func (d *deferred) Attend() { d.real.Attend() }

func (d *deferred) Close() {
	if d.real != nil {
		d.real.Close()
	}
}

func (d *deferred) NewWriter(t Topic, q QoS) (Writer, error) {
	d.uses = append(d.uses, t)
	w := &deferredWriter{depth: max(1, q.Depth)}
	return w, d.once(func() error {
		if !d.carries(t) {
			return nil
		}
		created, err := d.real.NewWriter(t, q)
		if err != nil {
			return err
		}
		return w.bind(created)
	})
}

func (d *deferred) NewReader(t Topic, q QoS, waiter *Waiter) (Reader, error) {
	d.uses = append(d.uses, t)
	r := &deferredReader{absent{}}
	return r, d.once(func() (err error) {
		if d.carries(t) {
			r.Reader, err = d.real.NewReader(t, q, waiter)
		}
		return err
	})
}

func (d *deferred) NewServer(s Service, waiter *Waiter) (Server, error) {
	d.uses = append(d.uses, Topic{Name: s.Name, Type: s.Type})
	server := &struct{ Server }{absent{}}
	return server, d.once(func() (err error) {
		server.Server, err = d.real.NewServer(s, waiter)
		return err
	})
}

func (d *deferred) NewCensus(topic string) (Census, error) {
	c := &struct{ Census }{absent{}}
	return c, d.once(func() (err error) {
		c.Census, err = d.real.NewCensus(topic)
		return err
	})
}

type deferredReader struct{ Reader }

// LeftOut reports whether Start created nothing behind r.
func LeftOut(r Reader) bool {
	d, isDeferred := r.(*deferredReader)
	return isDeferred && d.Reader == Reader(absent{})
}

// absent stands in for an endpoint that has not been created.
type absent struct{}

func (absent) Take() (Sample, bool) { return Sample{}, false }
func (absent) WriterCount() int     { return 0 }
func (absent) MarkHeard(Sample)     {}
func (absent) Unheard() int         { return 0 }
func (absent) Serve(Handler)        {}
func (absent) Writers() int         { return 0 }

// deferredWriter may be written to, by the log, while it is being bound.
type deferredWriter struct {
	real    atomic.Pointer[Writer]
	mu      sync.Mutex
	depth   int
	history [][]byte
}

func (w *deferredWriter) bind(created Writer) (err error) {
	w.mu.Lock()
	defer w.mu.Unlock()
	for _, data := range w.history {
		err = errors.Join(err, created.Write(data))
	}
	w.history = nil
	w.real.Store(&created)
	return err
}

func (w *deferredWriter) Write(data []byte) error {
	if w.real.Load() == nil && w.keep(data) {
		return nil
	}
	return (*w.real.Load()).Write(data)
}

func (w *deferredWriter) keep(data []byte) bool {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.real.Load() != nil {
		return false
	}
	w.history = append(w.history[max(0, len(w.history)+1-w.depth):], slices.Clone(data))
	return true
}

func (w *deferredWriter) Flush(timeout time.Duration) {
	if bound := w.real.Load(); bound != nil {
		(*bound).Flush(timeout)
	}
}

func (w *deferredWriter) ReaderCount() int {
	if bound := w.real.Load(); bound != nil {
		return (*bound).ReaderCount()
	}
	return 0
}

func (w *deferredWriter) LastWords() (LastWords, error) {
	if bound := w.real.Load(); bound != nil {
		return (*bound).LastWords()
	}
	return LastWords{}, errors.New("the node has not started")
}
