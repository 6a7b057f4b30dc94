package bag

import (
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"runtime/debug"
	"strconv"
	"testing"
	"time"

	"dmdmpc/internal/logs/bag/bagtest"
	"dmdmpc/msgs"
)

// camera yields 2 GB: 1,100 incompressible images of 1.9 MB, with 20 poses between each two.
func camera(yield func(bagtest.Message) bool) {
	noise := rand.NewChaCha8([32]byte{})
	for frame := range time.Duration(1100) {
		image := bagtest.Message{Topic: "/camera", Type: "sensor_msgs/msg/Image", LogTime: frame * 100 * time.Millisecond, Data: make([]byte, 1900_000)}
		_, _ = noise.Read(image.Data)
		if !yield(image) {
			return
		}
		for i := range time.Duration(20) {
			if !yield(bagtest.Of("/pose", image.LogTime+i*5*time.Millisecond, new(msgs.Odometry))) {
				return
			}
		}
	}
}

// BenchmarkLargeBag reports the process's peak resident memory while it checks a
// bag of 2 GB and then reads its poses. It needs Linux, and room on the disk.
func BenchmarkLargeBag(b *testing.B) {
	for _, name := range []string{"mcap-plain", "mcap-zstd", "ros1", "sqlite3"} {
		b.Run(name, func(b *testing.B) {
			path := filepath.Join(b.TempDir(), "large")
			bagtest.Formats[name](b, path, camera)
			debug.FreeOSMemory()
			if err := os.WriteFile("/proc/self/clear_refs", []byte("5"), 0); err != nil {
				b.Skip("cannot reset the peak of memory: ", err)
			}
			for b.Loop() {
				poses := 0
				large, err := Open(b.Context(), path)
				if err == nil {
					err = large.Read(b.Context(), large.Candidates(new(msgs.Odometry)), func(Message) error { poses++; return nil })
				}
				if err != nil || poses != 22_000 {
					b.Fatal(poses, err)
				}
			}
			status, _ := os.ReadFile("/proc/self/status")
			kilobytes, _ := strconv.Atoi(regexp.MustCompile(`VmHWM:\s*(\d+)`).FindStringSubmatch(string(status))[1])
			b.ReportMetric(float64(kilobytes)/1000, "peak-MB")
		})
	}
}
