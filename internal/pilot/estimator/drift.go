package estimator

import (
	"math"

	"dmdmpc/internal/base/params"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/pilot/calibration"
	"dmdmpc/internal/pilot/history"
	"dmdmpc/internal/pilot/inputs"
	"dmdmpc/internal/world/line"
)

// Between tf's corrections the car is placed by dead reckoning, which drifts
// in bends. Each correction shows by how much.

// drift fits dead reckoning's sideways errors to the sideways acceleration that preceded them.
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

// bears returns the sideways acceleration at which the reckoning misses by a seventh of the car's width.
func (d *drift) bears(car *params.Vehicle) float64 {
	const first, weight = 2.5, 20 // m/s² before any evidence, which counts as three such bends
	return (d.squares + weight) / (d.products/(car.Width/7) + weight/first)
}

// reckonsBetter reports whether to set aside a pose that is dead reckoning. The stock odometry's
// heading comes from the steering command. A gyro knows better, and so does the model of a car that obeys.
func (t tick) reckonsBetter(p *calibration.Pose) bool {
	obeying := t.in.Commands.Commander != inputs.Unknown && !t.cal.Mask.On
	return p.Reckoned && t.in.Poses.Corrections.Gap() > 0 && t.cal.HasWheels(t.in) && (t.hasGyro() || obeying)
}

func (t tick) hasGyro() bool { return t.in.Now-t.cal.Imu.Newest() < history.ImuTimeout }

// limit lowers the limits to what dead reckoning between two corrections is good for.
func (d *drift) limit(lim *line.Limits, t tick, car *params.Vehicle) {
	const leastLateral = 1 // m/s²
	if d.corrections > 0 {
		lim.Lateral = min(lim.Lateral, max(d.bears(car), leastLateral))
	}
	gap := t.in.Poses.Corrections.Gap().Seconds()
	if gap == 0 {
		return
	}
	// The heading's error grows with the distance, and the position's with its square.
	// The first corrections are also the first evidence of how the car steers.
	reach := (4.5 + min(float64(d.corrections)/4, 3)) * car.Wheelbase
	if t.hasGyro() {
		reach *= 1.5
	}
	lim.TopSpeed = min(lim.TopSpeed, reach/gap)
}
