package ekf

import (
	"slices"
	"time"

	"dmdmpc/internal/base/num"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/pilot/history"
)

const (
	// longestWait is how long the horizon waits for a pose, before it goes on with the other sensors.
	longestWait = 600 * time.Millisecond
	// longestImuWait is how long a pose waits for the IMU's readings of its time.
	longestImuWait = 250 * time.Millisecond
	// longestCatchUp is the most time that is integrated at once. More is a leap of the clock.
	longestCatchUp = 2 * longestWait
	// leastSpacing is that of the poses that are fused. Faster ones add little.
	leastSpacing = longestStep * 3 / 4
)

// buffer holds the measurements that are newer than the horizon, each kind in the order of its stamps.
type buffer struct {
	poses   [longestImuWait/leastSpacing + 2]vehicle.Observation
	waiting int
	imu     *history.Series[vehicle.Inertial]
	speeds  history.Series[float64]

	last                 vehicle.Fix   // the newest pose that was taken
	lastStamp            time.Duration // of the newest pose that was taken
	observedAt           time.Duration // the horizon when a pose was last fused
	imuUntil, speedUntil time.Duration // the stamps up to which they have been fused
	poseAge              float64       // s from a pose's stamp to its arrival, low-passed
}

func (b *buffer) restart(at time.Duration) {
	b.waiting, b.observedAt = 0, at
	b.lastStamp, b.imuUntil, b.speedUntil = history.LongAgo, history.LongAgo, history.LongAgo
}

// add keeps the poses sorted, and passes over one that is too close to another.
func (b *buffer) add(o *vehicle.Observation) {
	if (o.At-b.lastStamp).Abs() < leastSpacing || b.waiting == len(b.poses) {
		return
	}
	i := b.waiting
	for i > 0 && b.poses[i-1].At > o.At {
		i--
	}
	if b.waiting = len(slices.Insert(b.poses[:b.waiting], i, *o)); o.At > b.lastStamp {
		b.last, b.lastStamp = o.Fix, o.At
	}
}

// LastPose returns the newest pose as it was given, or false if there has been none since Reset.
func (f *Filter) LastPose() (vehicle.Fix, bool) {
	return f.buffer.last, f.started && f.buffer.lastStamp != history.LongAgo
}

// poseTime returns when a pose of that stamp was really measured.
func (f *Filter) poseTime(stamp time.Duration) time.Duration {
	return stamp - num.Seconds(f.Sensors.PoseLag)
}

// Wheels takes a forward speed that has a stamp of its own, such as the wheels'.
func (f *Filter) Wheels(stamp time.Duration, speed float64) { f.buffer.speeds.Add(stamp, speed) }

// UseImu names the IMU's readings, which go on filling. They are nil if they are not to be trusted.
func (f *Filter) UseImu(imu *history.Series[vehicle.Inertial]) { f.buffer.imu = imu }

// Correct takes a pose and returns the estimate for its stamp, or for the horizon if that is later. imu is as for UseImu.
func (f *Filter) Correct(o vehicle.Observation, imu *history.Series[vehicle.Inertial]) vehicle.Fix {
	b := &f.buffer
	if gap := f.poseTime(o.At) - f.at; !f.started || gap > longestCatchUp || gap < -longestWait {
		f.Reset(o.Fix)
	}
	if age := (f.now - o.At).Seconds(); age < 1 {
		const share = 0.1
		b.poseAge += share * (max(age, 0) - b.poseAge)
	}
	f.UseImu(imu)
	b.add(&o)
	f.drain(b.lastStamp)
	return f.Predict(o.At)
}

// Settle fuses what is due by the time now. While poses are missing, that is dead reckoning on the other sensors.
func (f *Filter) Settle(now time.Duration) {
	if f.now = now; !f.started {
		return
	}
	f.drain(now)
	if until := now - longestWait; f.at+leastSpacing < until && f.buffer.waiting == 0 {
		f.at = max(f.at, until-longestCatchUp)
		before := f.State
		if f.advance(until); !f.finite() || !f.Plausible() {
			f.Reset(vehicle.Fix{At: until, State: before.State})
		}
	}
}

// drain fuses each pose whose IMU readings have arrived, or are overdue.
func (f *Filter) drain(now time.Duration) {
	b := &f.buffer
	for b.waiting > 0 {
		o := b.poses[0]
		at := f.poseTime(o.At)
		if b.imu != nil && now-o.At < longestImuWait {
			if behind := at - b.imu.Newest(); behind > longestStep && behind < longestWait {
				return
			}
		}
		b.waiting = copy(b.poses[:], b.poses[1:b.waiting])
		f.advance(at)
		f.fuseObservation(&o)
		if f.tie(); !f.finite() {
			f.Steer = 0
			f.Reset(o.Fix)
		}
		f.commands.Delay = num.Seconds(f.Car.Delay)
	}
}

// advance moves the horizon to the time t, and fuses the IMU's readings and the speeds on the way.
func (f *Filter) advance(t time.Duration) {
	const longest, shortest = longestStep * 5 / 4, longestStep / 5
	if t-f.at < shortest {
		return
	}
	for steps := (t - f.at + longest - 1) / longest; steps > 0; steps-- {
		step := (t - f.at) / steps
		f.chooseActive()
		f.predict(f.at + step)
		f.at += step
		f.fuseImu(step)
		f.fuseWheels()
		f.watchGrip(step.Seconds())
	}
}
