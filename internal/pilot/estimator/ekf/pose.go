package ekf

import (
	"math"
	"time"

	"dmdmpc/internal/car/vehicle"
)

const (
	// A pose is rejected beyond these normalised innovations.
	positionGate, headingGate = 7, 5
	// gateTimeout is how long the filter goes without a pose that passes, before it moves to one that
	// does not. One outlier is thus ignored, and a localiser's lasting correction is followed.
	gateTimeout = 60 * time.Millisecond
)

// poseResidual is a pose less its prediction: along the car, across it, and in yaw.
type poseResidual struct {
	innovation [3]float64
	jacobian   [3]vector
}

// fuseObservation takes a pose, and the speeds that came with it, at the horizon.
func (f *Filter) fuseObservation(o *vehicle.Observation) {
	// The horizon is at the pose's time unless the pose came too late, or too soon after the last.
	age := (f.at - f.poseTime(o.At)).Seconds()
	if !o.Reckoned {
		f.fusePose(o, age)
	}
	f.fuseTwist(o, (f.at - o.At).Seconds())
	f.Roll, f.buffer.observedAt = o.Roll, f.at
}

// residual compares a pose that is age seconds older than the horizon.
func (f *Filter) residual(pose *vehicle.State, age float64, r *poseResidual) {
	sin, cos := math.Sincos(f.Yaw)
	arm, sideways := f.Sensors.PoseArm, f.VY+f.Sensors.PoseArm*f.YawRate
	dx, dy := pose.X-f.X, pose.Y-f.Y
	r.innovation = [3]float64{cos*dx + sin*dy - arm + age*f.VX, cos*dy - sin*dx + age*sideways, vehicle.WrapAngle(pose.Yaw - f.Yaw - f.Sensors.PoseHeading + age*f.YawRate)}
	r.jacobian = [3]vector{
		{iX: cos, iY: sin, iVX: -age, iPoseArm: 1, iPoseLag: -f.VX},
		{iX: -sin, iY: cos, iYaw: arm - age*f.VX, iVY: -age, iPoseLag: -sideways},
		{iYaw: 1, iYawRate: -age, iPoseHeading: 1, iPoseLag: -f.YawRate},
	}
}

func (f *Filter) fusePose(o *vehicle.Observation, age float64) {
	var r poseResidual
	f.residual(&o.State, age, &r)
	rows := f.decorrelate(o, &r)
	position, yaw := f.testGates(&r, &rows)
	if f.JumpLimit > 0 && !position && f.Innovations.Position.Value > f.JumpLimit {
		return // the heading of a pose from elsewhere means nothing either
	}
	var correction vector
	scales := [...]*noiseScale{&f.noiseScale.along, &f.noiseScale.across, &f.noiseScale.heading}
	for k := 2; k >= 0; k-- {
		switch row := &rows.jacobian[k]; {
		case k == 2 && !yaw, k < 2 && !position, math.IsInf(rows.noise[k], 1):
		case rows.given:
			f.update(rows.innovation[k], rows.noise[k], 1, row, &correction)
		default:
			scales[k].observe(f.fuse(channel(k), rows.innovation[k], row, &correction))
		}
	}
	if in := &f.Innovations; max(in.Position.Rejected, in.Heading.Rejected) > gateTimeout {
		f.residual(&o.State, age, &r)
		f.jump(&r, !position, !yaw)
	} else if position && yaw {
		f.jumped = false
	}
}

// jump moves the estimate to a pose. A localiser's correction says nothing of the car's speeds,
// but if no pose has passed since the last jump, the speeds must be wrong.
func (f *Filter) jump(r *poseResidual, position, yaw bool) {
	in := &f.Innovations
	in.Jump, in.Position.Rejected, in.Heading.Rejected = Jump{At: f.at}, 0, 0
	if position {
		dx, dy := vehicle.Rotate(r.innovation[0], r.innovation[1], f.Yaw)
		f.X, f.Y, in.Jump.Distance = f.X+dx, f.Y+dy, math.Hypot(dx, dy)
		f.restartPose(iX, iY)
	}
	if yaw {
		f.Yaw, in.Jump.Angle = f.Yaw+r.innovation[2], r.innovation[2]
		f.restartPose(iYaw, iYaw)
	}
	for i := iVX; i <= iYawRate && f.jumped; i++ {
		f.widen(i, f.variable[i].prior)
	}
	f.jumped = true
}

// restartPose forgets all but the last pose about the states from first to last.
func (f *Filter) restartPose(first, last int) {
	for i := first; i <= last; i++ {
		f.isolate(i, f.variable[i].prior)
	}
	if f.Learning() {
		f.correlatePose(first, last)
	}
}

// correlatePose is for those of x, y and yaw that were found with the pose's arm, heading and lag taken as known.
// They share the errors of those. Left uncorrelated, they would confirm each other.
func (f *Filter) correlatePose(first, last int) {
	p := &f.covariance
	sin, cos := math.Sincos(f.Yaw)
	mounting, byMounting := [...]int{iX: iPoseArm, iY: iPoseArm, iYaw: iPoseHeading}, [...]float64{iX: -cos, iY: -sin, iYaw: -1}
	byLag := f.poseRates()
	for i := first; i <= last; i++ {
		for j := range states {
			p[i][j] += byMounting[i]*p[mounting[i]][j] + byLag[i]*p[iPoseLag][j]
		}
		for j := range states {
			p[j][i] += byMounting[i]*p[j][mounting[i]] + byLag[i]*p[j][iPoseLag]
		}
	}
}

// poseRates returns the rates of x, y and yaw.
func (f *Filter) poseRates() [3]float64 {
	east, north := vehicle.Rotate(f.VX, f.VY, f.Yaw)
	return [...]float64{iX: east, iY: north, iYaw: f.YawRate}
}

// poseRows are a pose's three numbers, combined so that their errors are independent.
type poseRows struct {
	poseResidual
	noise [3]float64 // variances; infinite in a direction that the pose does not show
	given bool       // by the pose, and not learned
}

// decorrelate factors a pose's information matrix as L·D·Lᵀ. Lᵀ times the residual then has the variances 1/D.
func (f *Filter) decorrelate(o *vehicle.Observation, r *poseResidual) poseRows {
	rows := poseRows{poseResidual: *r, given: o.Information != [3][3]float64{}}
	if !rows.given {
		for k := range rows.noise {
			rows.noise[k] = f.noise[k].variance
		}
		return rows
	}
	m := o.Information
	for i := range m { // into the car's frame
		m[i][0], m[i][1] = vehicle.Rotate(m[i][0], m[i][1], -f.Yaw)
	}
	for j := range m {
		m[0][j], m[1][j] = vehicle.Rotate(m[0][j], m[1][j], -f.Yaw)
	}
	for k := range m {
		const leastInformation = 1e-2
		if rows.noise[k] = math.Inf(1); !(m[k][k] > leastInformation) {
			continue
		}
		rows.noise[k] = 1/m[k][k] + leastNoise[k]
		for i := k + 1; i < len(m); i++ {
			l := m[i][k] / m[k][k]
			rows.innovation[k] += l * r.innovation[i]
			for j, slope := range r.jacobian[i] {
				rows.jacobian[k][j] += l * slope
			}
			for j := k + 1; j < len(m); j++ {
				m[i][j] -= l * m[k][j]
			}
		}
	}
	return rows
}

// testGates records the pose's innovations, and reports whether its position and its heading pass.
func (f *Filter) testGates(r *poseResidual, rows *poseRows) (position, yaw bool) {
	var normalised [3]float64
	for k := range normalised {
		normalised[k] = rows.innovation[k] / math.Sqrt(f.project(&rows.jacobian[k])+rows.noise[k])
	}
	test := func(n *Innovation, value, normalised, noise, gate float64) bool {
		passes := math.Abs(normalised) <= gate
		if passes {
			n.Rejected = 0
		} else {
			n.Rejected = min(n.Rejected+max(f.at-n.At, 1), time.Hour)
		}
		n.record(f.at, value, normalised, noise)
		return passes
	}
	return test(&f.Innovations.Position, math.Hypot(r.innovation[0], r.innovation[1]), math.Hypot(normalised[0], normalised[1]), min(rows.noise[0], rows.noise[1]), positionGate),
		test(&f.Innovations.Heading, r.innovation[2], normalised[2], rows.noise[2], headingGate)
}
