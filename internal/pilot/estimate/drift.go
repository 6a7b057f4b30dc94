package estimate

import (
	"math"

	"dmdmpc/internal/base/params"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/pilot/discover"
	"dmdmpc/internal/pilot/status"
)

// Between tf's corrections the car is placed by reckoning, which goes astray
// in bends. Each correction shows by how much.

// drift fits a reckoning's sideways misses to the sideways acceleration that preceded them.
type drift struct {
	corrections       int
	hardest           float64 // m/s², since the last correction
	squares, products float64
}

// observe takes a pose, and where the reckoning had the car at its time.
func (d *drift) observe(f, reckoned vehicle.Fix, corrected bool, car *params.Vehicle) {
	const keep = 0.95 // from one correction to the next
	if d.hardest = max(d.hardest, math.Abs(f.VX*f.YawRate)); !corrected {
		return
	}
	// A wrong heading counts for the miss that it makes a car's length further on.
	_, across := vehicle.Rotate(f.X-reckoned.X, f.Y-reckoned.Y, -reckoned.Yaw)
	miss := math.Abs(across + car.Length*vehicle.WrapAngle(f.Yaw-reckoned.Yaw))
	*d = drift{corrections: d.corrections + 1, squares: keep*d.squares + d.hardest*d.hardest, products: keep*d.products + d.hardest*miss}
}

// bears returns the sideways acceleration at which the reckoning misses by a sixth of the car's width.
func (d *drift) bears(car *params.Vehicle) float64 {
	const first, weight = 2.5, 20 // m/s² before any evidence, which counts as three such bends
	return (d.squares + weight) / (d.products/(car.Width/6) + weight/first)
}

// watchDrift takes a good pose before the estimate does.
func (s *Senses) watchDrift(at Moment, f vehicle.Fix) {
	if s.source.chosen == fromTf && at.Mode == status.Driving && !at.Masked {
		s.drift.observe(f, s.Predict(f.At), s.source.tree.Corrected(), s.Vehicle)
	}
}

// reckonsBetter reports whether to set aside a pose that is dead reckoning. The stock odometry's
// heading comes from the steering command. A gyro knows better, and so does the model of a car that obeys.
func (s *Senses) reckonsBetter(at Moment, sample discover.Sample) bool {
	gyro, obeying := sample.At-s.imu.readings.Newest() < imuTimeout, at.Mode.Commanding() && !at.Masked
	return sample.Reckoned && s.judge.Witnessed(sample.At) && (gyro || obeying)
}

// MostLateral returns the sideways acceleration that the poses are good for, in m/s², or 0 for any.
func (s *Senses) MostLateral() float64 {
	const least = 1
	if s.drift.corrections == 0 {
		return 0
	}
	return max(s.drift.bears(s.Vehicle), least)
}
