package sweep

import (
	"context"

	"golang.org/x/sync/errgroup"
)

// Each calls do for 0 to n-1 in order, with that many calls under way at once.
// The first error cancels the rest.
func Each(ctx context.Context, n, jobs int, do func(ctx context.Context, i int) error) error {
	group, running := errgroup.WithContext(ctx)
	group.SetLimit(jobs)
	for i := range n {
		if running.Err() != nil {
			break
		}
		group.Go(func() error { return do(running, i) })
	}
	if err := group.Wait(); err != nil {
		return err
	}
	return ctx.Err()
}
