package calibration

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"dmdmpc/internal/base/num"
	"dmdmpc/internal/base/params"
	"dmdmpc/internal/car/chassis"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/pilot/history"
	"dmdmpc/internal/pilot/status"
	"dmdmpc/msgs"
)

// imu finds how the sensor is mounted, and its units. The car turns about its
// vertical; gravity says which end of that is up, and in what unit; and the
// force in the level plane must be the car's acceleration, turned by the mounting.
type imu struct {
	onTrust  bool   // whether it is used as declared until it is confirmed
	declared r3.Vec // up
	latest   history.Timed[vehicle.Inertial]
	gravity  r3.Vec // the force, low-passed

	spin r3.Vec // the gyro's readings, summed by the turning of the poses
	axis r3.Vec // along it
	gyro scale

	up      r3.Vec  // zero while that is unknown
	unit    float64 // m/s² in one of the accelerometer's; 0 if it feels no gravity
	level   levelFit
	forward r3.Vec // zero while that is unknown
}

func newImu(v *params.Values, car chassis.Traits) imu {
	u := imu{onTrust: car.TrustsSensors, declared: r3.Vec{Z: 1}, latest: history.Timed[vehicle.Inertial]{At: history.LongAgo}}
	if v.ImuMounting == "z_down" {
		u.declared.Z = -1
	}
	u.axis = u.declared
	return u
}

func (u *imu) observe(w *window, readings *history.Series[vehicle.Inertial]) {
	var turn, force r3.Vec
	count := 0.0
	for r := range readings.Between(w.from, w.to) {
		turn, force, count = r3.Add(turn, r3.Vec(r.Turn)), r3.Add(force, r3.Vec(r.Force)), count+1
	}
	if count == 0 {
		return
	}
	turn, force = r3.Scale(1/count, turn), r3.Scale(1/count, force)
	if spin := r3.Add(r3.Scale(keep, u.spin), r3.Scale(w.turned, turn)); math.Abs(w.turned) > turning.telling && spin != (r3.Vec{}) {
		u.spin, u.axis = spin, square(spin)
	}
	standard := turning
	if u.gyro.proven() {
		standard = provenTurning
	}
	u.gyro.observe(standard, r3.Dot(turn, u.axis), w.turned)
	u.gyro.published = true

	span, from, to := w.span().Seconds(), &w.first, &w.last
	u.level.add(force, complex((to.VX-from.VX)/span-w.turned*(to.VY+from.VY)/2, (to.VY-from.VY)/span+w.turned*(to.VX+from.VX)/2))
	if u.gyro.trusted() {
		u.mount()
	}
}

// unitOf returns the m/s² in the unit in which gravity has that size, or 0 if there is no such unit.
func unitOf(gravity float64) float64 {
	for _, unit := range [...]float64{1, vehicle.Gravity} {
		if math.Abs(math.Abs(gravity)*unit/vehicle.Gravity-1) < 0.25 {
			return unit
		}
	}
	return 0
}

func (u *imu) mount() {
	lift := r3.Dot(u.level.force, u.axis) / u.level.weight
	u.up, u.unit = r3.Scale(math.Copysign(1, lift), u.axis), unitOf(lift)
	known := u.forward != r3.Vec{}
	if u.forward = (r3.Vec{}); u.unit != 0 {
		u.forward = u.level.forward(u.up, u.unit, known)
	}
}

// read takes a reading as it came, and returns it in the car's axes and SI units if it can be used.
func (u *imu) read(raw history.Timed[vehicle.Inertial], mode status.Mode) (r vehicle.Inertial, ok bool) {
	const lag = 0.5 // s
	turn, force := r3.Vec(raw.Value.Turn), r3.Vec(raw.Value.Force)
	// The filter leans hard on a gyro, so one that may have died is set aside before it is judged.
	doubtful := raw.Value.Turn == u.latest.Value.Turn && (!u.onTrust || u.gyro.count > 0 || u.gyro.misfit) || u.gyro.missed > 1
	u.gravity = r3.Add(u.gravity, r3.Scale(num.Follow(0, 1, (raw.At-u.latest.At).Seconds(), lag), r3.Sub(force, u.gravity)))
	if u.latest = raw; u.gyro.record == 0 && !u.gyro.trusted() && (mode == status.Waiting || u.up == r3.Vec{}) {
		// Until the gyro is confirmed, gravity is the only guide. It counts where it lies along an axis, since the car may be cornering.
		if u.up, u.unit = square(u.gravity), unitOf(r3.Norm(u.gravity)); nameOf(u.up) == oblique {
			u.up = r3.Vec{}
		}
	}
	asDeclared := u.onTrust && !u.upsideDown() && u.unit != vehicle.Gravity
	unit := u.gyro.usable(u.gyro.unit(degrees), asDeclared)
	if unit == 0 || doubtful {
		return r, false
	}
	forward, up := u.forward, u.up
	if forward == (r3.Vec{}) && asDeclared && !u.forceContradicted() {
		forward, up = r3.Vec{X: 1}, u.declared
	}
	left := r3.Cross(up, forward)
	r.Turn = msgs.Vector3{X: r3.Dot(turn, forward) / math.Abs(unit), Y: r3.Dot(turn, left) / math.Abs(unit), Z: r3.Dot(turn, u.axis) / unit}
	if r.HasForce = u.unit != 0 && forward != (r3.Vec{}); r.HasForce {
		f := r3.Scale(u.unit, force)
		r.Force = msgs.Vector3{X: r3.Dot(f, forward), Y: r3.Dot(f, left), Z: r3.Dot(f, up)}
	}
	const mostForce = 200 // m/s², the range of an accelerometer
	return r, r.Turn.Within(vehicle.TopTurnRate) && r.Force.Within(mostForce)
}

func (u *imu) upsideDown() bool { return u.unit != 0 && r3.Dot(u.up, u.declared) < 0 }

// forceContradicted reports whether the accelerometer has for long failed to follow the car's acceleration.
func (u *imu) forceContradicted() bool { return u.forward == r3.Vec{} && u.gyro.count > 4*kept }

func (u *imu) report(to *status.Found) {
	unit := u.gyro.unit(degrees)
	to.Gyro, to.Accelerometer = u.gyro.finding(unit), status.Unproved
	if unit != 0 && u.unit != 0 {
		to.ImuUp = nameOf(u.up)
	}
	switch {
	case !u.gyro.published || u.level.force == r3.Vec{}:
		to.Accelerometer = status.Absent
	case unit != 0 && u.forward != r3.Vec{}:
		if to.Accelerometer, to.ImuForward = status.AsDeclared, nameOf(u.forward); u.unit != 1 {
			to.Accelerometer = status.InG
		}
	case u.forceContradicted():
		to.Accelerometer = status.Contradicted
	}
}
