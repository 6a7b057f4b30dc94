package discover

import (
	"math"
	"math/cmplx"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/pilot/history"
	"dmdmpc/internal/pilot/status"
	"dmdmpc/msgs"
)

type reading struct{ turn, force r3.Vec }

// imu finds how the sensor is mounted, and its units. The car turns about its
// vertical; gravity says which end of that is up, and in what unit; and the
// force in the level plane must be the car's acceleration, turned by the mounting.
type imu struct {
	readings history.Series[reading]
	expected vehicle.State // at the start of the window

	spin r3.Vec // the gyro's readings, summed by the turning of the poses
	axis r3.Vec // along it
	gyro gauge

	up      r3.Vec
	unit    float64 // m/s² in one of the accelerometer's; 0 if it feels no gravity
	level   levelFit
	forward r3.Vec // zero while that is unknown
}

func (u *imu) restart(estimate vehicle.State) { u.expected = estimate }

func (u *imu) observe(w *window, estimate vehicle.State) {
	was := u.expected
	u.expected = estimate
	var mean reading
	count := 0.0
	for r := range u.readings.Between(w.from, w.to) {
		mean, count = reading{r3.Add(mean.turn, r.turn), r3.Add(mean.force, r.force)}, count+1
	}
	if count == 0 {
		return
	}
	mean = reading{r3.Scale(1/count, mean.turn), r3.Scale(1/count, mean.force)}
	if math.Abs(w.turned) > turning.telling {
		u.spin = r3.Add(r3.Scale(keep, u.spin), r3.Scale(w.turned, mean.turn))
		u.axis = square(u.spin)
	}
	standard := turning
	if u.gyro.proven() {
		standard = provenTurning
	}
	u.gyro.observe(standard, r3.Dot(mean.turn, u.axis), w.turned)
	u.gyro.spoke = true

	span := (w.to - w.from).Seconds()
	u.level.add(mean.force, complex((estimate.VX-was.VX)/span-w.turned*(estimate.VY+was.VY)/2,
		(estimate.VY-was.VY)/span+w.turned*(estimate.VX+was.VX)/2))
	u.mount()
}

func (u *imu) mount() {
	lift := r3.Dot(u.level.force, u.axis) / u.level.weight
	u.up, u.unit = r3.Scale(math.Copysign(1, lift), u.axis), 0
	for _, unit := range [...]float64{1, vehicle.Gravity} {
		if math.Abs(math.Abs(lift)*unit/vehicle.Gravity-1) < 0.25 {
			u.unit = unit
		}
	}
	known := u.forward != r3.Vec{}
	if u.forward = (r3.Vec{}); u.unit != 0 {
		u.forward = u.level.forward(u.up, u.unit, known)
	}
}

// square returns a direction as a unit vector: the board's nearest axis, if that is near.
func square(v r3.Vec) r3.Vec {
	const near = 0.97 // the cosine of 14°
	if v == (r3.Vec{}) {
		return v
	}
	v = r3.Unit(v)
	for _, a := range axes {
		if r3.Dot(v, a.direction) > near {
			return a.direction
		}
	}
	return v
}

var axes = [...]struct {
	name      string
	direction r3.Vec
}{
	{"+x", r3.Vec{X: 1}}, {"-x", r3.Vec{X: -1}}, {"+y", r3.Vec{Y: 1}}, {"-y", r3.Vec{Y: -1}}, {"+z", r3.Vec{Z: 1}}, {"-z", r3.Vec{Z: -1}},
}

func nameOf(direction r3.Vec) string {
	for _, a := range axes {
		if a.direction == direction {
			return a.name
		}
	}
	return "oblique"
}

// levelFit holds the sums from which the force is regressed on the car's acceleration, forward + i·left.
type levelFit struct {
	windows           int
	weight            float64
	force             r3.Vec
	acceleration      complex128
	byForward, byLeft r3.Vec // the force, times each part of the acceleration
	squares           float64
}

func (f *levelFit) add(force r3.Vec, a complex128) {
	sum := func(old r3.Vec, by float64) r3.Vec { return r3.Add(r3.Scale(keep, old), r3.Scale(by, force)) }
	*f = levelFit{
		f.windows + 1, keep*f.weight + 1, sum(f.force, 1), keep*f.acceleration + a,
		sum(f.byForward, real(a)), sum(f.byLeft, imag(a)), keep*f.squares + real(a*cmplx.Conj(a)),
	}
}

// forward returns the sensor's direction that points ahead, or zero if the force does not follow the acceleration.
func (f *levelFit) forward(up r3.Vec, unit float64, known bool) r3.Vec {
	const leastVariance = 0.3 // (m/s²)²
	mean := f.acceleration / complex(f.weight, 0)
	variance := f.squares - f.weight*real(mean*cmplx.Conj(mean))
	ahead := r3.Sub(f.byForward, r3.Scale(real(mean), f.force))
	ahead = r3.Sub(ahead, r3.Scale(r3.Dot(ahead, up), up))
	alsoAhead := r3.Cross(r3.Sub(f.byLeft, r3.Scale(imag(mean), f.force)), up)
	fit := r3.Add(ahead, alsoAhead)
	gain, tolerance := unit*r3.Norm(fit)/variance, 0.25
	if known {
		tolerance = 0.45
	}
	// The two disagree if one of the sensor's axes is mirrored.
	if f.windows < kept || !(math.Abs(gain-1) < tolerance) || !known && (variance < leastVariance*f.weight || r3.Dot(ahead, alsoAhead) <= 0) {
		return r3.Vec{}
	}
	return square(fit)
}

func (u *imu) read(stamp time.Duration, turn, force msgs.Vector3) (vehicle.Inertial, bool) {
	raw := reading{r3.Vec(turn), r3.Vec(force)}
	// The filter leans hard on a gyro, so one that may have died is set aside before it is judged.
	doubtful := raw.turn == u.readings.Back(0).Value.turn || u.gyro.missed > 1
	u.readings.Add(stamp, raw)
	unit := u.gyro.unit(degrees)
	if unit == 0 || doubtful {
		return vehicle.Inertial{}, false
	}
	r := vehicle.Inertial{Turn: msgs.Vector3{Z: r3.Dot(raw.turn, u.axis) / unit}}
	if u.forward != (r3.Vec{}) {
		f := r3.Scale(u.unit, raw.force)
		r.Force, r.HasForce = msgs.Vector3{X: r3.Dot(f, u.forward), Y: r3.Dot(f, r3.Cross(u.up, u.forward)), Z: r3.Dot(f, u.up)}, true
	}
	return r, true
}

func (u *imu) report(to *status.Found) {
	unit := u.gyro.unit(degrees)
	to.Gyro, to.Accelerometer = u.gyro.finding(unit), status.Unproved
	if unit != 0 && u.unit != 0 {
		to.ImuUp = nameOf(u.up)
	}
	switch {
	case !u.gyro.spoke || u.level.force == r3.Vec{}:
		to.Accelerometer = status.Absent
	case unit != 0 && u.forward != r3.Vec{}:
		if to.Accelerometer, to.ImuForward = status.AsDeclared, nameOf(u.forward); u.unit != 1 {
			to.Accelerometer = status.InG
		}
	case u.gyro.count > 4*kept:
		to.Accelerometer = status.Contradicted
	}
}
