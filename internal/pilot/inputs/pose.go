package inputs

import (
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"dmdmpc/internal/base/num"
	"dmdmpc/internal/base/params"
	"dmdmpc/internal/car/chassis"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/pilot/feedback"
	"dmdmpc/internal/pilot/inputs/frames"
	"dmdmpc/internal/pilot/status"
	"dmdmpc/msgs"
)

// MostPoses is how many poses a tick can take. Of more, the oldest are passed over.
const MostPoses = 64

// Pose is a pose as it came: of its own point on the car, and with a twist that may mean anything.
type Pose struct {
	Arrival time.Duration
	// Fault says why the pose cannot be used. If it is set, no later field is.
	Fault status.Fault

	vehicle.Fix         // with the twist as twist_frame declares it
	Linear      r2.Vec  // the twist's own x and y
	Z, Pitch    float64 // m, rad
	Arm         float64 // m by which the point lies ahead of the car's centre

	First     bool // it need not follow on from the last pose
	Repeated  bool // its place and heading are those of the last pose, to the bit
	Early     bool // no new pose was due yet
	Reckoned  bool // it only adds dead reckoning to the localiser's last correction
	Corrected bool // it is the first with a new correction

	// These are for a pose from the node's own localiser.
	Information [3][3]float64 // the inverse covariance of x, y and yaw
	Unfixed     bool          // the scan did not fix the position by itself, so it is no evidence against the wheels
}

// Poses is the stream of poses, from whichever source gives them.
type Poses struct {
	Stream
	// New holds those that arrived since the last tick, oldest first.
	New []Pose
	// Frame is that of the last good pose.
	Frame string
	// Corrections describes the localiser's, where poses come from tf.
	Corrections Corrections
	// Localisation describes the node's own localiser.
	Localisation status.Localisation

	v       *params.Values
	car     chassis.Traits
	source  source
	cadence cadence
	hint    hint
	queue   []Pose
	last    vehicle.State
	follows bool // whether the next pose must follow on from the last
	bound   bool // whether the car has driven on this source and frame, which are then kept
}

func (p *Poses) init(v *params.Values, car chassis.Traits) {
	*p = Poses{Stream: newStream(), v: v, car: car, source: newSource(), New: make([]Pose, 0, MostPoses), queue: make([]Pose, 0, MostPoses)}
}

func (p *Poses) update(last *feedback.Last, resumed bool) {
	p.New, p.queue = p.queue, p.New[:0]
	p.bound = last.Mode.Drives() || last.Settled
	if resumed {
		p.Corrections.forgive()
	}
}

// take queues a pose from the chosen source, and returns it. rest is the message that it came in, if that has a twist.
func (p *Poses) take(at arrival, h msgs.Header, place msgs.Pose, rest *msgs.Odometry) *Pose {
	m := msgs.Odometry{Header: msgs.Header{Stamp: h.Stamp, FrameID: frames.Name(h.FrameID)}}
	if m.Pose.Pose = place; rest != nil {
		m.Pose.Covariance, m.Twist = rest.Pose.Covariance, rest.Twist
	}
	if len(p.queue) == cap(p.queue) {
		p.queue[1].First = p.queue[1].First || p.queue[0].First
		p.queue = slices.Delete(p.queue, 0, 1)
	}
	p.queue = append(p.queue, Pose{Arrival: at.now})
	pose := &p.queue[len(p.queue)-1]
	if pose.Fault = p.read(pose, at, &m); pose.Fault != status.NoFault {
		p.Dropped++
		return pose
	}
	p.accept(at.now, pose.At)
	pose.First, pose.Repeated = !p.follows, p.follows && pose.X == p.last.X && pose.Y == p.last.Y && pose.Yaw == p.last.Yaw
	p.Frame, p.last, p.follows = m.Header.FrameID, pose.State, true
	// Some localisers repeat a state under new stamps until they have the next.
	if pose.Early = pose.Repeated && at.now-p.cadence.changedAt < min(p.Gap()*3/2, p.Timeout()/2); !pose.Repeated {
		p.cadence.observe(at.now, p.car.PoseGap)
	} else if at.now-p.cadence.changedAt > p.Timeout()/2 {
		p.cadence.changedAt = 0
	}
	return pose
}

// read makes the checks that need only this message and the last stamp.
func (p *Poses) read(to *Pose, at arrival, m *msgs.Odometry) status.Fault {
	place, twist := &m.Pose.Pose, &m.Twist.Twist
	q := place.Orientation
	norm := q.X*q.X + q.Y*q.Y + q.Z*q.Z + q.W*q.W
	switch {
	case !place.Position.Within(math.MaxFloat32), math.IsNaN(norm), math.IsInf(norm, 0),
		p.car.TrustsSensors && !(twist.Linear.Within(vehicle.TopSpeed) && twist.Angular.Within(vehicle.TopTurnRate)):
		return status.PoseNonFinite
	case norm < 0.25 || norm > 4:
		return status.PoseZeroQuaternion
	case p.v.MapFrame != "" && m.Header.FrameID != frames.Name(p.v.MapFrame), p.bound && m.Header.FrameID != p.Frame:
		return status.PoseOtherFrame
	case !(greatestVariance(m) <= p.v.MaxPoseStd*p.v.MaxPoseStd):
		return status.PoseUncertain
	}
	var verdict stampVerdict
	if to.At, verdict = p.check(at, m.Header.Stamp, num.Seconds(p.v.MaxPoseAge)); verdict != stampGood {
		return poseStampFaults[verdict]
	}
	if !twist.Linear.Within(wildest) || !twist.Angular.Within(wildest) {
		*twist = msgs.Twist{}
	}
	to.State, to.Pitch = vehicle.FromOdometry(m, p.v.TwistFrame == "world")
	to.Linear, to.Z, to.Arm = r2.Vec{X: twist.Linear.X, Y: twist.Linear.Y}, place.Position.Z, p.arm()
	if !(max(math.Abs(to.Roll), math.Abs(to.Pitch)) <= p.v.MaxTilt) {
		return status.RollOver
	}
	return status.NoFault
}

var poseStampFaults = [...]status.Fault{
	stampRepeated: status.PoseFrozen, stampOtherClock: status.PoseOtherClock, stampFuture: status.PoseFuture,
	stampOutOfOrder: status.PoseOutOfOrder, stampLate: status.PoseLate,
}

// greatestVariance reads only what a car on the ground needs: planar estimators
// give height, roll and pitch a huge variance as a matter of course.
func greatestVariance(m *msgs.Odometry) float64 {
	c := &m.Pose.Covariance
	x, y, yaw := c[0], c[7], c[35]
	if [27]float64(c[9:]) == ([27]float64{}) { // RoboRacer's particle filter packs a 3×3 matrix into the first nine places
		y, yaw = max(y, c[4]), c[8]
	}
	return max(x, y, yaw, m.Twist.Covariance[0]/100)
}
