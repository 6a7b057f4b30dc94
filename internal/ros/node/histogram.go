package node

import (
	"fmt"
	"math"
	"time"
)

const binWidth = 10 * time.Microsecond

// histogram gives quantiles of durations in fixed memory.
type histogram struct {
	bins    [10_000]int // the last one also takes everything longer
	count   int
	longest time.Duration
}

func (h *histogram) add(d time.Duration) {
	h.bins[min(int(max(0, d)/binWidth), len(h.bins)-1)]++
	h.count++
	h.longest = max(h.longest, d)
}

// quantile rounds up, so it never flatters.
func (h *histogram) quantile(q float64) time.Duration {
	rank := int(math.Ceil(q * float64(h.count)))
	for i, n := range h.bins[:len(h.bins)-1] {
		if rank -= n; rank <= 0 {
			return min(time.Duration(i+1)*binWidth, h.longest)
		}
	}
	return h.longest
}

func (h *histogram) String() string {
	if h.count == 0 {
		return "not measured"
	}
	return fmt.Sprintf("p50 %.2f, p99 %.2f, p99.9 %.2f, max %.2f ms",
		ms(h.quantile(0.5)), ms(h.quantile(0.99)), ms(h.quantile(0.999)), ms(h.longest))
}

func ms(d time.Duration) float64 { return d.Seconds() * 1000 }
