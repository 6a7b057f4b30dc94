package node

import (
	"slices"
	"strings"
	"syscall"
	"testing"
)

func TestARepeatedLineIsLoggedEverMoreRarely(t *testing.T) {
	r := repeats{}
	var logged []int
	for i := 1; i <= 500; i++ {
		if _, due := r.note("imu_absent", "raised"); due {
			logged = append(logged, i)
		}
	}
	if _, other := r.note("masked", "raised"); !other || !slices.Equal(logged, []int{1, 2, 10, 100}) {
		t.Error(logged, other)
	}
}

func TestAnUnsteadyImuDoesNotFloodTheLog(t *testing.T) {
	t.Parallel()
	r := newRig(t, "-p threads:=1")
	imu := r.imu
	for range 8 {
		r.imu = nil
		r.drive(15)
		r.imu = imu
		r.drive(10)
	}
	r.Signal(syscall.SIGTERM)
	r.until("the exit", r.Exited)
	if lines := strings.Count(r.Output(), "imu_absent: "); lines != 4 {
		t.Errorf("%d lines, want two warnings and their ends", lines)
	}
}
