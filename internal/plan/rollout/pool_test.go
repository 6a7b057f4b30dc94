package rollout

import (
	"fmt"
	"strings"
	"testing"
)

func TestPoolDoesEachJobOnce(t *testing.T) {
	var done [40]int
	p := newPool(5)
	defer p.close()
	for round := range 300 {
		n := 1 + round%len(done)
		clear(done[:])
		p.run(n, func(_, job int) { done[job]++ })
		for job, times := range done {
			if job < n && times != 1 || job >= n && times != 0 {
				t.Fatalf("job %d of %d was done %d times", job, n, times)
			}
		}
	}
}

func TestPoolRaisesAPanicOnItsCaller(t *testing.T) {
	p := newPool(3)
	defer p.close()
	defer func() {
		if cause := fmt.Sprint(recover()); !strings.Contains(cause, "job ") {
			t.Errorf("recovered %s", cause)
		}
	}()
	p.run(20, func(_, job int) { panic(fmt.Sprint("job ", job)) })
}
