package simcar

import (
	"math"
	"math/rand/v2"
	"time"

	"dmdmpc/internal/base/num"
	"dmdmpc/internal/base/params"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/pilot/event"
	"dmdmpc/internal/sim/physics"
	"dmdmpc/msgs"
)

const (
	mocapRate  = 100   // Hz
	mocapNoise = 0.001 // m, at car.noise = 1

	driftTime      = 1.0 // s, over which a filter's error forgets itself
	correctionTime = 3.0 // s between its jumps, on average
	yawPerMetre    = 0.5 // rad of a filter's error in yaw for each m in position
	postDating     = time.Second
)

// localiser gives an Ackermann car's pose, in the way that car.localiser names.
type localiser struct {
	params.Car
	worldTwist bool
	ahead      float64 // m, of the pose's point
	random     *rand.Rand

	send, renew, correct metronome
	transit              time.Duration      // from the stamp to the arrival
	past                 delayLine[reading] // from the measurement to the arrival
	held                 reading
	fresh, started       bool // whether held has yet to be sent, and whether there is one
	drift                planar
	placed               planar // the child frame in the map: the lidar for a filter, and odom for tf

	odometry msgs.Odometry
	pose     msgs.PoseStamped
	tf       msgs.TFMessage
}

func newLocaliser(v params.Values, random *rand.Rand, now time.Duration) localiser {
	l := localiser{Car: v.Car, worldTwist: v.TwistFrame == "world", ahead: v.PoseX + v.CarPoseOffset, random: random}
	rate, lag := v.CarPoseRate, 0.0
	switch v.CarLocaliser {
	case "filter":
		rate, lag, l.ahead = min(rate, v.CarFilterRate), v.CarFilterLag, v.LidarX+v.CarPoseOffset
		l.odometry.Header.FrameID = "/map"
	case "tf":
		rate, lag = min(rate, driverRate), v.CarFilterLag
	case "mocap":
		rate, l.pose.Header.FrameID = min(rate, mocapRate), "world"
	default:
		l.odometry.Header.FrameID, l.odometry.ChildFrameID = "map", "base_link"
	}
	l.transit = (num.Seconds(v.CarPoseDelay) + physics.Step - 1).Truncate(physics.Step)
	l.past = newDelayLine[reading](int((l.transit + num.Seconds(lag).Round(physics.Step)) / physics.Step))
	first := now + l.transit
	l.send, l.renew, l.correct = newMetronome(rate, first), newMetronome(v.CarStateRate, first), newMetronome(1/v.CarTfPeriod, first)
	l.tf.Transforms = make([]msgs.TransformStamped, 1)
	return l
}

// observe is called once a step. A filter and tf run on /odom, so they are silent until that is awake.
func (l *localiser) observe(now time.Duration, latest *reading, awake bool, sink event.Handler) {
	if !l.started {
		l.started = true
		for range l.past.held {
			l.past.pass(*latest)
		}
	}
	if r := l.past.pass(*latest); l.renew.due(now) {
		l.held, l.fresh = r, true
	}
	if !l.send.due(now) {
		return
	}
	stamp := now - l.transit
	if l.fresh {
		l.measure(now)
	}
	switch {
	case l.CarLocaliser == "mocap":
		l.pose.Header.Stamp = msgs.TimeOf(stamp)
		event.Send(sink, event.PoseOnly, now, &l.pose)
	case l.CarLocaliser == "odometry" || l.CarLocaliser == "filter" && awake:
		l.odometry.Header.Stamp = msgs.TimeOf(stamp)
		event.Send(sink, event.Pose, now, &l.odometry)
		if l.CarLocaliser == "filter" {
			l.tf.Transforms[0] = l.placed.transform(stamp, "/map", "/laser")
			event.Send(sink, event.Transforms, now, &l.tf)
		}
	case awake:
		l.tf.Transforms[0] = l.placed.transform(stamp+postDating, "map", "odom")
		event.Send(sink, event.Transforms, now, &l.tf)
	}
}

// measure renews the messages from the reading that is held.
func (l *localiser) measure(now time.Duration) {
	r := &l.held
	point := planar{r.X, r.Y, r.Yaw}.then(planar{x: l.ahead})
	if l.CarPoseJitter > 0 {
		late := l.CarPoseJitter * l.random.NormFloat64()
		point = point.then(planar{late * r.VX, late * (r.VY + l.ahead*r.YawRate), late * r.YawRate})
	}
	l.fresh = false
	switch l.CarLocaliser {
	case "mocap":
		l.pose.Pose = l.blur(point, mocapNoise, angleNoise).pose()
	case "filter":
		l.placed = l.estimate(point)
		l.odometry.Pose.Pose, l.odometry.Twist.Twist = l.placed.pose(), r.twist(&l.Car, r.speed, "zero")
	case "tf":
		if estimate := l.estimate(point); l.correct.due(now) {
			l.placed = estimate.then(r.reckoned.inverse())
		}
	default:
		l.odometry.Pose.Pose = l.blur(point, positionNoise, angleNoise).pose()
		twist := r.twist(&l.Car, r.VX+l.noise(velocityNoise), "measured")
		if !l.CarNoSideways {
			twist.Linear.Y = r.VY + l.ahead*r.YawRate + l.noise(velocityNoise)
		}
		if l.worldTwist {
			twist.Linear.X, twist.Linear.Y = vehicle.Rotate(twist.Linear.X, twist.Linear.Y, r.Yaw)
		}
		l.odometry.Twist.Twist = twist
	}
}

// estimate adds a filter's errors: one that wanders, and jumps now and then, and white noise.
func (l *localiser) estimate(p planar) planar {
	dt := max(l.send.period, l.renew.period).Seconds()
	keep := math.Exp(-dt / driftTime)
	if l.random.Float64() < dt/correctionTime {
		keep = 0
	}
	spread := l.CarFilterDrift * math.Sqrt(1-keep*keep)
	l.drift = l.blur(planar{keep * l.drift.x, keep * l.drift.y, keep * l.drift.yaw}, spread, yawPerMetre*spread)
	return l.blur(planar{p.x + l.drift.x, p.y + l.drift.y, p.yaw + l.drift.yaw}, positionNoise, yawPerMetre*positionNoise)
}

func (l *localiser) blur(p planar, position, angle float64) planar {
	return planar{p.x + l.noise(position), p.y + l.noise(position), p.yaw + l.noise(angle)}
}

func (l *localiser) noise(deviation float64) float64 {
	return l.CarNoise * deviation * l.random.NormFloat64()
}
