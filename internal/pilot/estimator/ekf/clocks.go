package ekf

import "math"

// doubtClocks widens the lags' priors. The data show only differences between clocks, so a lag
// is left free only as far as something can contradict it: an IMU, or poses that arrive
// long after their stamps, as they do from a clock that is behind.
func (f *Filter) doubtClocks() {
	const withImu = 0.05 // s
	if f.at-f.Innovations.Gyro.At < longestWait {
		f.widenLag(iPoseLag, withImu)
		f.widenLag(iSpeedLag, withImu/3)
	}
	for _, i := range [...]int{iPoseLag, iSpeedLag, iTwistLag} {
		f.widenLag(i, f.buffer.poseAge/2)
	}
}

// widenLag raises a lag's prior, if that is clearly more than it has been given.
func (f *Filter) widenLag(i int, deviation float64) {
	v := &f.variable[i]
	if deviation < 1.5*v.prior {
		return
	}
	added := deviation*deviation - v.prior*v.prior
	v.prior = deviation
	var moves vector // with the lag
	if moves[i] = 1; i == iPoseLag {
		rates := f.poseRates()
		copy(moves[:], rates[:])
	}
	for a, byA := range moves {
		for b, byB := range moves {
			f.covariance[a][b] += added * byA * byB
		}
	}
}

// Offset is a sensor's lag in s, with its standard deviation: how much older a measurement is than its stamp says.
type Offset struct{ Lag, Deviation float64 }

// ClockOffsets has each sensor's lag against the IMU's clock or, with no IMU, the controller's.
type ClockOffsets struct{ Pose, Speed, Twist Offset }

// ClockOffsets returns what has been learned of the sensors' clocks.
func (f *Filter) ClockOffsets() ClockOffsets {
	of := func(i int) Offset { return Offset{*f.variable[i].value, math.Sqrt(max(f.covariance[i][i], 0))} }
	return ClockOffsets{of(iPoseLag), of(iSpeedLag), of(iTwistLag)}
}
