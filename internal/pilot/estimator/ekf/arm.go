package ekf

import "math"

// DoubtPoseArm says that nobody vouches for the pose's point on the car: it may be the lidar's, or the rear axle's.
func (f *Filter) DoubtPoseArm() {
	u := &f.unknown[iPoseArm]
	u.spread = 0.3 * f.Car.Wheelbase
	f.isolate(iPoseArm, u.spread)
}

// loosenPlace is for when learning begins. The place was found with the arm taken
// as known, so it shares the arm's error; left apart, the two would confirm each other.
func (f *Filter) loosenPlace() {
	p := &f.covariance
	sin, cos := math.Sincos(f.Yaw)
	by := [...]float64{iX: -cos, iY: -sin}
	for i, slope := range by {
		for j := learned; j < unknowns; j++ {
			p[i][j] = slope * p[iPoseArm][j]
			p[j][i] = p[i][j]
		}
		for j, other := range by {
			p[i][j] += slope * other * p[iPoseArm][iPoseArm]
		}
	}
}
