package transport

// #include "native.h"
import "C"

import (
	"encoding/binary"
	"fmt"
	"time"

	"golang.org/x/sys/unix"
)

// Monotonic reads the clock of Sample.Arrived, which no time adjustment can step.
func Monotonic() time.Duration { return time.Duration(C.monotonic_ns()) }

// Waiter lets one goroutine sleep until a sample arrives. It sleeps in the
// kernel, on the monotonic clock: Go's timers can be a millisecond late, and
// the middlewares' wait sets follow the wall clock.
type Waiter struct{ fd int }

// NewWaiter returns a waiter. Close it after the transport whose readers wake it.
func NewWaiter() (*Waiter, error) {
	fd, err := unix.Eventfd(0, unix.EFD_CLOEXEC|unix.EFD_NONBLOCK)
	if err != nil {
		return nil, fmt.Errorf("creating an eventfd: %w", err)
	}
	return &Waiter{fd}, nil
}

// Wait returns after the timeout, or once woken since the last call. A signal can end it early.
func (w *Waiter) Wait(timeout time.Duration) {
	C.wait_for_event(C.int(w.fd), C.int64_t(max(0, timeout)))
}

// Wake ends the present or the next Wait. Any goroutine may call it.
func (w *Waiter) Wake() {
	var one [8]byte
	binary.NativeEndian.PutUint64(one[:], 1)
	_, _ = unix.Write(w.fd, one[:]) // fails only if the counter is full, which wakes too
}

// Close releases the waiter.
func (w *Waiter) Close() { _ = unix.Close(w.fd) }

// Descriptor returns the eventfd that C code writes to wake w, or -1 if w is nil.
func (w *Waiter) Descriptor() int {
	if w == nil {
		return -1
	}
	return w.fd
}
