// Package interrupt bounds the time from Ctrl-C to a command's exit.
package interrupt

import (
	"context"
	"time"
)

// Await returns what work returns, or ctx's error as soon as ctx ends. The work
// then runs on unheeded, so it must change nothing that the caller still uses.
func Await[T any](ctx context.Context, work func() (T, error)) (T, error) {
	var result, none T
	if ctx.Err() != nil {
		return none, ctx.Err()
	}
	done := make(chan error, 1)
	go func() {
		var err error
		result, err = work()
		done <- err
	}()
	select {
	case err := <-done:
		return result, err
	case <-ctx.Done():
		return none, ctx.Err()
	}
}

// Grace returns a context that ends a period after ctx, for the work of finishing.
func Grace(ctx context.Context, period time.Duration) (context.Context, context.CancelFunc) {
	later, cancel := context.WithCancel(context.WithoutCancel(ctx))
	stop := context.AfterFunc(ctx, func() { time.AfterFunc(period, cancel) })
	return later, func() {
		stop()
		cancel()
	}
}
