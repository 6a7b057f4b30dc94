package node

import (
	"slices"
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
