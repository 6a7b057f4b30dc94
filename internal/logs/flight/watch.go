package flight

import (
	"context"
	"io"
	"time"
)

// watch does, for a live recorder, the two chores that must not share the
// writer's goroutine, since a slow disk blocks that: warning of dropped events,
// and syncing, which bounds what a power loss takes.
func (r *Recorder) watch(file io.Writer) (stop func()) {
	const syncPeriod = 2 * time.Second
	ctx, stop := context.WithCancel(context.Background())
	if r.warn == nil {
		return stop
	}
	go every(ctx, flushPeriod, func() bool {
		behind := r.behind.Load()
		if behind {
			r.warn("the disk is too slow, so the flight record has a gap; it replays exactly only up to there")
		}
		return !behind
	})
	if syncer, ok := file.(interface{ Sync() error }); ok {
		go every(ctx, syncPeriod, func() bool { return syncer.Sync() == nil })
	}
	return stop
}

// every repeats a chore for as long as it returns true, and once more when ctx ends.
func every(ctx context.Context, period time.Duration, chore func() bool) {
	ticker := time.NewTicker(period)
	defer ticker.Stop()
	for ctx.Err() == nil {
		select {
		case <-ticker.C:
		case <-ctx.Done():
		}
		if !chore() {
			return
		}
	}
}
