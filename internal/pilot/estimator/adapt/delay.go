package adapt

import (
	"math"
	"time"

	"dmdmpc/internal/base/num"
)

const (
	delayStep  = 25 * time.Millisecond
	candidates = 9
	delaySpan  = (candidates - 1) * delayStep
)

const (
	trendMemory  = 0.3
	smoothMemory = 0.05
	delayMemory  = 15
)

// delaySearch predicts the yaw acceleration under several delays, and follows
// the one that predicts best. A servo's lag shows as further delay.
type delaySearch struct {
	estimate time.Duration
	least    time.Duration // of the candidates
	// The errors are band-passed: noise lies above the band, and the model's bias below it.
	smooth, trend, score [candidates]float64
}

func newDelaySearch(guess time.Duration) delaySearch {
	d := delaySearch{estimate: guess}
	if guess > delaySpan {
		d.least = guess - delaySpan/2
	}
	for i := range d.score {
		// A head start for the guess, which a second of steering outweighs.
		d.score[i] = math.Pow((d.least+time.Duration(i)*delayStep-d.estimate).Seconds()/delaySpan.Seconds(), 2)
	}
	return d
}

// observe takes the change of yaw rate over dt seconds.
func (d *delaySearch) observe(dt, change float64, predict func(delay time.Duration) float64) {
	const worst = 30 // rad/s²
	best := 0
	for i := range d.score {
		miss := change/dt - predict(d.least+time.Duration(i)*delayStep)
		if math.IsNaN(miss) {
			return
		}
		d.smooth[i] += (num.Limit(miss, worst) - d.smooth[i]) * dt / (smoothMemory + dt)
		d.trend[i] += (d.smooth[i] - d.trend[i]) * dt / (trendMemory + dt)
		band := d.smooth[i] - d.trend[i]
		d.score[i] += dt * (band*band - d.score[i]/delayMemory)
		if d.score[i] < d.score[best] {
			best = i
		}
	}
	const fastest = 0.1 // s of delay in a second, so that the plan keeps its footing
	target := d.least.Seconds() + d.refine(best)*delayStep.Seconds()
	d.estimate += time.Duration(num.Limit(target-d.estimate.Seconds(), fastest*dt) * float64(time.Second))
}

// refine returns the lowest point of the parabola through the best score and its neighbours.
func (d *delaySearch) refine(best int) float64 {
	if best == 0 || best == candidates-1 {
		return float64(best)
	}
	left, right := d.score[best-1]-d.score[best], d.score[best+1]-d.score[best]
	return float64(best) + (left-right)/(left+right)/2
}
