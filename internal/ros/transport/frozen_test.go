package transport_test

import (
	"flag"
	"fmt"
	"os"
	"runtime"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"dmdmpc/internal/base/must"
	"dmdmpc/internal/ros/dds/ddstest"
	"dmdmpc/internal/ros/plumbing"
	"dmdmpc/internal/ros/transport"
)

var frozenFor = flag.Duration("frozen", 0, "spread TestFrozenReaderHoldsUpNoWriter's writes over this long, such as 40s")

// queued returns for how long this thread has waited for a CPU, or 0 if the kernel does not say.
func queued() (waited time.Duration) {
	text, _ := os.ReadFile("/proc/thread-self/schedstat")
	_, _ = fmt.Sscan(string(text), new(int64), &waited)
	return waited
}

// A writer that waited for the reader would go on until that reader's lease had run out, or fail.
func TestFrozenReaderHoldsUpNoWriter(t *testing.T) {
	const rounds = 2000 // of 1 kB, far beyond what a middleware lets go unacknowledged
	both(t, func(b bench) {
		runtime.LockOSThread()
		defer runtime.UnlockOSThread()
		bulk := b.writer(prose, transport.QoS{Reliable: true, Latched: true, Depth: 1})
		w, r, child := b.connect()
		b.child() // which stays awake
		ddstest.Eventually(b, "both readers", func() bool { return bulk.ReaderCount() == 2 && r.WriterCount() == 2 })
		child.Signal(syscall.SIGSTOP)
		large := plumbing.Encode(&plumbing.Log{Msg: strings.Repeat("x", 1000)})
		var took, echoes []time.Duration
		for i := range rounds {
			small, before := encode(float64(i)), queued()
			start := time.Now()
			must.Do(bulk.Write(large))
			must.Do(w.Write(small))
			took = append(took, time.Since(start)-(queued()-before))
			if i%10 == 9 {
				for decode(ddstest.Next(b, r)) != float64(i) {
					continue
				}
				echoes = append(echoes, time.Since(start))
			}
			time.Sleep(*frozenFor / rounds)
		}
		slices.Sort(took)
		b.Logf("two writes, less any wait for a CPU: median %v, longest %v", took[rounds/2], took[rounds-3:])
		slices.Sort(echoes)
		b.Logf("until the other reader's echo: median %v, longest %v", echoes[len(echoes)/2], echoes[len(echoes)-3:])
		if *frozenFor == 0 && w.ReaderCount() != 2 {
			b.Error("the writes outlasted the reader's lease")
		}
	})
}
