package drivelog

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/logs/bag"
	"dmdmpc/internal/logs/cartopics"
	"dmdmpc/msgs"
)

// clockRestart is how many seconds a pose's stamp must go back to count as a
// new drive, rather than as a message out of order.
const clockRestart = 1.0

// readBag gathers the poses and what the chassis applied. The commands that
// were sent would not do: they miss the radio, the runstop and the timeout.
func (r *reader) readBag(ctx context.Context) error {
	b, err := bag.Open(ctx, r.log.Path)
	if err != nil {
		return err
	}
	r.log.Warnings = append(r.log.Warnings, b.Warnings...)
	r.log.HasYaw, r.log.Has = true, Measured{r.options.Positions, true, true, true}
	var pose msgs.Odometry
	var chassis msgs.ChassisState
	poseTopic, poseErr := b.Odometry(r.options.Topics.Pose, "--pose-topic")
	chassisTopic, chassisErr := b.Require(bag.ChassisState, poseTopic, r.options.Topics.Chassis)
	if errors.Is(chassisErr, bag.ErrNoTopic) && len(b.Candidates(new(msgs.AckermannDriveStamped))) > 0 {
		return fmt.Errorf("%s: has Ackermann commands, which are read with chassis: ackermann and the car's size; add --config config/roboracer.yaml", b.Path)
	}
	if err := errors.Join(poseErr, chassisErr); err != nil {
		return err
	}
	r.log.Topics = &cartopics.Names{Pose: poseTopic.Name, Chassis: chassisTopic.Name}
	last, dropped, stretch := math.Inf(-1), 0, 0
	err = b.Read(ctx, []*bag.Topic{poseTopic, chassisTopic}, func(m bag.Message) (err error) {
		var values row
		add := r.addCommand
		if m.Topic == poseTopic {
			err = m.Decode(&pose)
			values, add = r.poseRow(&pose), r.addPose
			values[clock] = timeOf(pose.Header, m)
			if values[clock] < last-clockRestart || m.Stretch != stretch {
				r.flush()
			}
			last, stretch = values[clock], m.Stretch
		} else {
			err = m.Decode(&chassis)
			values = row{clock: timeOf(chassis.Header, m), steering: chassis.Steering, throttle: chassis.Throttle, frontBrake: chassis.FrontBrake}
		}
		values = r.scaled(values)
		if _, absurd := values.absurd(); absurd || slices.ContainsFunc(values[:], math.IsNaN) {
			dropped++
		} else {
			add(values)
		}
		return err
	})
	if dropped > 0 {
		r.warn("skipped %d messages with impossible values", dropped)
	}
	return err
}

// timeOf falls back on the recorder's clock for a publisher that does not stamp.
func timeOf(h msgs.Header, m bag.Message) float64 {
	if stamp := h.Stamp.Duration(); stamp != 0 {
		return stamp.Seconds()
	}
	return m.LogTime.Seconds()
}

func (r *reader) poseRow(m *msgs.Odometry) row {
	s, _ := vehicle.FromOdometry(m, !r.options.BodyTwist)
	if m.Pose.Pose.Orientation == (msgs.Quaternion{}) {
		s.Yaw = math.NaN()
	}
	if !r.options.Positions {
		s.X, s.Y = 0, 0
	}
	return row{posX: s.X, posY: s.Y, vx: s.VX, vy: s.VY, yawRate: s.YawRate, roll: s.Roll, yaw: s.Yaw}
}
