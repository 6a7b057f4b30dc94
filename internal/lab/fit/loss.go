package fit

import (
	"math"
	"slices"

	"dmdmpc/internal/logs/drivelog"
	"dmdmpc/internal/sim/physics"
)

// loss sums the robust error along predictions of 1 s, one every half second.
type loss struct {
	// reach is how many samples to each side the log's running median took in.
	// Predictions go through the same filter, or the fit would shave the car's peaks too.
	reach      int
	sum, count float64
}

const compareEvery = 10 // samples

func (l *loss) add(p physics.Params, log *drivelog.Log) {
	length := drivelog.Second + l.reach
	// Each channel opens with the logged past, for the first medians to reach into.
	var predicted [3][]float64
	record := func(s *drivelog.Sample) {
		for c, value := range [...]float64{s.VX, s.VY, s.YawRate} {
			predicted[c] = append(predicted[c], value)
		}
	}
	yaws, window := make([]float64, length+1), make([]float64, 2*l.reach+1)
	median := func(channel, k int) float64 {
		copy(window, predicted[channel][k:])
		slices.Sort(window)
		return window[l.reach]
	}
	for _, stretch := range log.Stretches {
		for from := l.reach; from+length < len(stretch); from += drivelog.Second / 2 {
			for c := range predicted {
				predicted[c] = predicted[c][:0]
			}
			for i := from - l.reach; i <= from; i++ {
				record(&stretch[i])
			}
			s := startAt(&p, stretch, from)
			for k := range length {
				advance(&p, &s, stretch, from+k)
				record(&drivelog.Sample{State: s.State})
				yaws[k+1] = s.Yaw
			}
			for k := compareEvery; k <= drivelog.Second; k += compareEvery {
				want := &stretch[from+k]
				l.sum += robust(median(0, k)-want.VX, 0.7) + robust(median(1, k)-want.VY, 0.7) + robust(median(2, k)-want.YawRate, 0.6)
				if log.HasYaw {
					l.sum += robust(yaws[k]-want.Yaw, 0.3)
				}
				l.count++
			}
		}
	}
}

// robust grows as a square within width, and linearly beyond.
func robust(miss, width float64) float64 { return math.Sqrt(1+miss*miss/(width*width)) - 1 }
