package ekf

import (
	"math"

	"dmdmpc/internal/base/num"
)

// gripLoss detects that the tyres give less than the model says.
type gripLoss struct {
	shortfall float64 // as a share of the sideways acceleration, low-passed
	variance  float64 // of the shortfall in bends: this car's noise
	losing    bool
	seconds   float64 // that the variance is over
}

// watchGrip raises the grip's variance when the tyres fall short by more than noise explains, so that the filter learns it again quickly.
func (f *Filter) watchGrip(dt float64) {
	const (
		lag, memory       = 0.03, 10  // s
		least, deviations = 0.05, 2.5 // the threshold: a share, and standard deviations
		widened           = 0.06      // of the grip
		bend              = 2.5       // m/s², below which a share means little
	)
	g := &f.gripLoss
	if !f.Learning() {
		g.shortfall, g.losing = 0, false
		return
	}
	g.shortfall = num.Follow(g.shortfall, -f.Disturbance[1]*f.ay/(f.ay*f.ay+bend*bend), dt, lag)
	threshold := max(least, deviations*math.Sqrt(g.variance))
	if g.losing = g.shortfall > threshold; g.losing {
		f.widen(iGrip, widened)
	}
	if math.Abs(f.ay) > bend {
		g.seconds = min(g.seconds+dt, memory)
		g.variance += (min(g.shortfall*g.shortfall, threshold*threshold) - g.variance) * dt / g.seconds
	}
}

// LosingGrip reports whether the tyres are giving less than the model says, by more than noise explains.
func (f *Filter) LosingGrip() bool { return f.gripLoss.losing }

// Friction returns each axle's μ on the present floor, less that many standard deviations.
func (f *Filter) Friction(deviations float64) (front, rear float64) {
	p, softness, grip := &f.covariance, f.Car.Front.Softness, f.Car.Grip
	friction := func(balance, byBalance float64) float64 {
		// 1/μ² is balance·softness/grip², whose factors the data may not tell apart.
		indices, jacobian := [...]int{iFrontSoftness, iGrip, iBalance}, [...]float64{balance, -2 * balance * softness / grip, byBalance}
		variance := 0.0
		for a, i := range indices {
			for b, j := range indices {
				variance += jacobian[a] * p[i][j] * jacobian[b]
			}
		}
		return grip / math.Sqrt(balance*softness+deviations*math.Sqrt(max(variance, 0)))
	}
	return friction(1, 0), friction(f.Balance, softness)
}
