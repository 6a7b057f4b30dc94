package train

import (
	"math/rand/v2"
	"slices"

	"dmdmpc/internal/logs/drivelog"
)

// standingShare caps the windows in which the car stands, as a share of those
// in which it moves: a log can hold minutes of waiting.
const standingShare = 0.1

// windows returns every run of horizon+1 samples in the stretches.
func windows(stretches []drivelog.Stretch, horizon int, random *rand.Rand) []drivelog.Stretch {
	moving := make([]drivelog.Stretch, 0, int(drivelog.MovingSeconds(stretches)/drivelog.Period))
	var standing []drivelog.Stretch
	for _, stretch := range stretches {
		for from := 0; from+horizon < len(stretch); from++ {
			window := stretch[from : from+horizon+1]
			if window[0].Moving() || window[horizon].Moving() {
				moving = append(moving, window)
			} else {
				standing = append(standing, window)
			}
		}
	}
	random.Shuffle(len(standing), func(i, j int) { standing[i], standing[j] = standing[j], standing[i] })
	return append(moving, standing[:min(len(standing), int(standingShare*float64(len(moving))))]...)
}

// split cuts a log in time, so that the given share of its moving time, at the
// end, is held out. Neighbouring samples are so alike that a random split
// would validate on what it had trained on.
func split(stretches []drivelog.Stretch, share float64) (training, validation []drivelog.Stretch) {
	left := int((1 - share) * drivelog.MovingSeconds(stretches) / drivelog.Period)
	for i, stretch := range stretches {
		for j := range stretch {
			if !stretch[j].Moving() {
				continue
			}
			if left--; left < 0 {
				return append(slices.Clone(stretches[:i]), stretch[:j]), append([]drivelog.Stretch{stretch[j:]}, stretches[i+1:]...)
			}
		}
	}
	return stretches, nil
}
