package interrupt

import (
	"context"
	"errors"
	"testing"
	"testing/synctest"
	"time"
)

func TestWorkIsAwaitedUntilTheGraceEnds(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ctx, cancel := context.WithTimeout(t.Context(), 5*time.Second)
		defer cancel()
		ctx, release := Grace(ctx, time.Second)
		defer release()
		work := func(d time.Duration) func() (int, error) {
			return func() (int, error) {
				time.Sleep(d)
				return 7, nil
			}
		}
		start := time.Now()
		if got, err := Await(ctx, work(5500*time.Millisecond)); got != 7 || err != nil {
			t.Errorf("within the grace: %d, %v", got, err)
		}
		if _, err := Await(ctx, work(time.Minute)); !errors.Is(err, context.Canceled) || time.Since(start) != 6*time.Second {
			t.Errorf("after %v: %v", time.Since(start), err)
		}
		time.Sleep(time.Minute)
	})
}
