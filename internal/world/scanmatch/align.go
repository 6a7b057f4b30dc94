package scanmatch

import "dmdmpc/internal/base/num"

// Aligner fits each scan to the walls from a pose that comes from elsewhere. A localiser
// that lags by 30 ms is 5° out in a hairpin, which would put the walls in the middle of the road.
type Aligner struct {
	Cloud Cloud
	// Correction is the aligned pose in the frame of the given one.
	Correction Pose
	// Residual is the last match's.
	Residual float64
}

// Align returns the pose near car at which a scan fits, dt seconds after the last. It starts from the last correction.
func (a *Aligner) Align(m *Map, s Scan, mount, car Pose, twist Twist, dt float64) Pose {
	const (
		keep                  = 0.97     // of the last correction, so that one which nothing supports fades
		maxShift, maxRotation = 0.6, 0.2 // m, rad
	)
	a.Cloud.Fill(s, mount, twist)
	last := a.Correction
	match := m.Match(&a.Cloud, car.Compose(Pose{keep * last.X, keep * last.Y, keep * last.Yaw}), Diagonal(0.08, 0.04))
	a.Cloud.LearnWallDepth(match.WallDepth, dt)
	found := car.Inverse().Compose(match.Pose)
	a.Correction = Pose{num.Limit(found.X, maxShift), num.Limit(found.Y, maxShift), num.Limit(found.Yaw, maxRotation)}
	a.Residual = match.Residual
	return car.Compose(a.Correction)
}
