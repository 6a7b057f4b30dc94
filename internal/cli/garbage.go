package cli

import (
	"runtime"
	"runtime/debug"
	"runtime/metrics"
)

// paceCollector sets, after each collection, how much garbage may gather before the next.
// Go's default is as much as is live, which would double a large map or a long log
// although their plain numbers cost a collection nothing to scan.
func paceCollector() {
	const leastGarbage, leastPercent, usualPercent = 24 << 20, 5, 100
	heap := []metrics.Sample{{Name: "/gc/heap/live:bytes"}, {Name: "/gc/scan/heap:bytes"}}
	metrics.Read(heap)
	live, scanned := max(heap[0].Value.Uint64(), 1), heap[1].Value.Uint64()
	debug.SetGCPercent(int(min(max(100*max(scanned, leastGarbage)/live, leastPercent), usualPercent)))
	runtime.AddCleanup(new(*int), func(struct{}) { paceCollector() }, struct{}{})
}
