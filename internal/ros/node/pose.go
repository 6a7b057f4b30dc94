package node

import (
	"cmp"
	"time"

	"dmdmpc/internal/base/params"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/pilot/event"
	"dmdmpc/internal/pilot/status"
	"dmdmpc/internal/ros"
	"dmdmpc/internal/world/scanmatch"
	"dmdmpc/msgs"
)

// centreFrame names the middle of the wheelbase.
const centreFrame = "dmdmpc_centre"

// poseOutput publishes the node's own estimate on ~/pose, and as map→odom on /tf if asked.
type poseOutput struct {
	poses *ros.Publisher
	pose  msgs.Odometry

	transforms *ros.Publisher // nil unless publish_tf
	tf         msgs.TFMessage
	inbox      *ros.Inbox
	wheels     msgs.Odometry
	rearAxle   float64 // m behind the centre
}

func newPoseOutput(n *ros.Node, v *params.Values) *poseOutput {
	o := &poseOutput{pose: msgs.Odometry{ChildFrameID: centreFrame}, rearAxle: v.Wheelbase / 2}
	o.poses = n.Publisher("~/pose", o.pose.TypeName(), ros.Reliable)
	if v.PublishTf {
		o.tf.Transforms, o.inbox = make([]msgs.TransformStamped, 1), n.NewInbox()
		o.transforms = n.Publisher(event.Transforms.Topic(), o.tf.TypeName(), ros.QoS{Reliable: true, Depth: 100})
		o.inbox.Subscribe(event.Wheels.Topic(), &o.wheels, nil, func(time.Duration) {})
	}
	return o
}

func (o *poseOutput) publish(now time.Duration, s *status.Status) {
	e := &s.Estimate
	if o.inbox != nil {
		o.inbox.Drain()
	}
	if !e.Known {
		return
	}
	o.pose.Header = msgs.Header{Stamp: msgs.TimeOf(now), FrameID: s.Frame}
	o.pose.Pose.Pose = msgs.Pose{Position: msgs.Point{X: e.X, Y: e.Y}, Orientation: msgs.QuaternionOf(e.Roll, 0, e.Yaw)}
	o.pose.Twist.Twist = msgs.Twist{Linear: msgs.Vector3{X: e.VX, Y: e.VY}, Angular: msgs.Vector3{Z: e.YawRate}}
	axes := [...]int{0, 1, 5} // of x, y and yaw among ROS's six
	for i, row := range axes {
		for j, column := range axes {
			o.pose.Pose.Covariance[6*row+column] = e.Covariance[i][j]
		}
	}
	o.poses.Publish(&o.pose)
	if o.transforms == nil || s.Localisation.Phase != status.Tracking { // a transform cannot say that it is a guess
		return
	}
	if correction, ok := mapToOdom(now, e.Behind(o.rearAxle), &o.wheels); ok {
		o.tf.Transforms[0] = msgs.TransformStamped{
			Header: o.pose.Header, ChildFrameID: cmp.Or(o.wheels.Header.FrameID, "odom"),
			Transform: msgs.Transform{Translation: msgs.Point{X: correction.X, Y: correction.Y}, Rotation: msgs.QuaternionOf(0, 0, correction.Yaw)},
		}
		o.transforms.Publish(&o.tf)
	}
}

// mapToOdom returns the transform that takes the wheels' dead reckoning to base's pose at the time now, if the wheels are recent.
func mapToOdom(now time.Duration, base vehicle.State, wheels *msgs.Odometry) (scanmatch.Pose, bool) {
	const oldest = 0.5 // s
	age := (now - wheels.Header.Stamp.Duration()).Seconds()
	reckoned, _ := vehicle.FromOdometry(wheels, false)
	// The car is taken back to the wheels' stamp by our own twist: theirs may have the wrong sign.
	then := scanmatch.Pose{X: base.X, Y: base.Y, Yaw: base.Yaw}.Compose(scanmatch.Pose{X: -age * base.VX, Y: -age * base.VY, Yaw: -age * base.YawRate})
	correction := then.Compose(scanmatch.Pose{X: reckoned.X, Y: reckoned.Y, Yaw: reckoned.Yaw}.Inverse())
	return correction, age > -oldest && age < oldest && correction.Near(correction, 0, 0) // which a NaN is not
}
