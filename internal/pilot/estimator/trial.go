package estimator

import (
	"time"

	"dmdmpc/internal/base/num"
	"dmdmpc/internal/car/hybrid"
	"dmdmpc/internal/car/singletrack"
	"dmdmpc/internal/pilot/history"
	"dmdmpc/internal/pilot/status"
)

// trialLength is that of one prediction.
const trialLength = 400 * time.Millisecond

// trial has the single track predict the car's motion with and without a network,
// and gives the network a share for doing better.
type trial struct {
	share float64

	network      *hybrid.Network
	commands     *history.Commands
	plain, aided singletrack.State
	began, at    time.Duration // of those predictions
	running      bool
	long, short  misses
	evidence     float64 // s
}

// misses are the mean squares of the predictions' errors, in m²/s².
type misses struct{ plain, aided float64 }

func (m *misses) follow(to misses, dt, lag float64) {
	m.plain, m.aided = num.Follow(m.plain, to.plain, dt, lag), num.Follow(m.aided, to.aided, dt, lag)
}

// observe takes the estimate s for the time of the last pose. fair says that the car is obeying the commands.
func (t *trial) observe(c *singletrack.Car, s singletrack.State, at time.Duration, fair bool) {
	if !fair || at < t.at || at-t.at > trialLength {
		t.running = false
	}
	for delay := num.Seconds(c.Delay); t.running && t.at < at; {
		until := min(at, t.at+status.Period)
		dt, u := (until - t.at).Seconds(), t.commands.Mean(t.at-delay, until-delay)
		c.Step(&t.plain, u, dt)
		if !t.network.Residual {
			u = t.commands.Mean(t.at, until) // it has learned the delay with the rest
		}
		t.network.Step(c, &t.aided, u, dt, 1)
		t.at = until
	}
	if t.running && at-t.began >= trialLength {
		t.judge(misses{miss(c, &t.plain, &s), miss(c, &t.aided, &s)}, (at - t.began).Seconds())
		t.running = false
	}
	if !t.running {
		s.Disturbance = [3]float64{}
		t.plain, t.aided, t.began, t.at, t.running = s, s, at, at, fair
	}
}

// miss is the square of a prediction's error, with the yaw rate as a speed.
func miss(c *singletrack.Car, predicted, s *singletrack.State) float64 {
	const worst = 9 // m²/s²; also that of a prediction that has diverged
	vx, vy, turning := predicted.VX-s.VX, predicted.VY-s.VY, 2*c.Wheelbase*(predicted.YawRate-s.YawRate)
	if square := vx*vx + vy*vy + turning*turning; square < worst {
		return square
	}
	return worst
}

// judge raises the share slowly while the network does clearly better, and takes it away at once when it does clearly worse.
func (t *trial) judge(m misses, dt float64) {
	const (
		longLag, shortLag = 10, 1       // s
		leastEvidence     = 6           // s
		none, all, upset  = 0.9, 0.5, 2 // the network's misses over the single track's
		rise              = 0.1         // in a second
		negligible        = 1e-4        // m²/s²
	)
	t.long.follow(m, dt, longLag)
	t.short.follow(m, dt, shortLag)
	t.evidence += dt
	earned := num.Clamp((none-(t.long.aided+negligible)/(t.long.plain+negligible))/(none-all), 0, 1)
	if t.evidence < leastEvidence || t.short.aided > upset*max(t.short.plain, t.long.plain) {
		earned = 0
	}
	t.share = min(earned, t.share+rise*dt)
}
