package bench

import (
	"runtime"
	"slices"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"dmdmpc/internal/pilot"
)

// BenchmarkIdleLoop sleeps to the node's grid and does nothing, which shows how
// much of the node's lateness is the machine's own.
func BenchmarkIdleLoop(b *testing.B) {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	now := func() time.Duration {
		var t unix.Timespec
		if err := unix.ClockGettime(unix.CLOCK_MONOTONIC, &t); err != nil {
			b.Fatal(err)
		}
		return time.Duration(t.Nano())
	}
	var lateMs []float64
	missed, due := 0, now()
	for b.Loop() {
		due += pilot.Period
		deadline := unix.NsecToTimespec(int64(due))
		for now() < due {
			_ = unix.ClockNanosleep(unix.CLOCK_MONOTONIC, unix.TIMER_ABSTIME, &deadline, nil) // a signal only ends it early
		}
		late := now() - due
		lateMs = append(lateMs, late.Seconds()*1000)
		missed, due = missed+int(late/pilot.Period), due+late.Truncate(pilot.Period)
	}
	slices.Sort(lateMs)
	f := figures{"missed": {float64(missed)}}
	for unit, q := range map[string]float64{"p50-ms": 0.5, "p99-ms": 0.99, "p99.9-ms": 0.999, "max-ms": 1} {
		f.add(unit, lateMs[int(q*float64(len(lateMs)-1))])
	}
	f.report(b)
}
