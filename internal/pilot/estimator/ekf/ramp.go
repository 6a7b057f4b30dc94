package ekf

import "dmdmpc/internal/base/num"

// ramp watches for jumps in what a speed loop is asked. The loop's own ramp smooths one, which the
// model lacks, so the car falls short for a moment. That would be learned as a weak brake or motor.
type ramp struct {
	passed float64 // m/s of the demand that the slowest ramp has let through
	held   float64 // m/s that it holds back, low-passed so that a noisy command is no jump
	wait   float64 // s until the drive is learned again
}

// observe takes the speed that is asked for, less the car's.
func (r *ramp) observe(demand, dt float64) {
	const slowest, jump, lag, settling = 3, 0.3, 0.06, 0.35 // m/s², m/s, s, s
	held := demand - r.passed
	r.passed, r.held, r.wait = num.Known(r.passed+num.Limit(held, slowest*dt)), num.Known(num.Follow(r.held, held, dt, lag)), r.wait-dt
	if r.held*r.held > jump*jump {
		*r = ramp{passed: demand, wait: settling}
	}
}
