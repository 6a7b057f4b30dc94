// Package gazebo holds what the programs know of Gazebo: how the chassis's
// outputs drive the joints of gazebo/autorally/model.sdf, and how a track becomes a world.
package gazebo

import (
	"math"

	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/sim/physics"
)

// The model's joints that take a command.
const (
	leftSteering = iota
	rightSteering
	frontLeftAxle
	frontRightAxle
	rearLeftAxle
	rearRightAxle
	jointCount
)

const jointPrefix = "/model/autorally/joint/"

// JointTopics names the std_msgs/Float64 topic of each element of Joints.
var JointTopics = [jointCount]string{
	leftSteering:   jointPrefix + "front_left_steering/cmd_pos",
	rightSteering:  jointPrefix + "front_right_steering/cmd_pos",
	frontLeftAxle:  jointPrefix + "front_left_axle/cmd_force",
	frontRightAxle: jointPrefix + "front_right_axle/cmd_force",
	rearLeftAxle:   jointPrefix + "rear_left_axle/cmd_force",
	rearRightAxle:  jointPrefix + "rear_right_axle/cmd_force",
}

// Joints holds steering angles in rad, positive to the left, and torques in N·m, positive forward.
type Joints [jointCount]float64

const (
	wheelRadius = 0.095              // m
	fullLock    = 21 * math.Pi / 180 // of a wheel midway between the two
	fadeSpeed   = 0.5                // m/s, below which friction fades out rather than drives the car backward
)

// Actuate returns the joints' commands for the chassis's outputs, at a forward speed in m/s.
func Actuate(u vehicle.Command, speed float64) Joints {
	car := physics.AutoRally()
	tangent := math.Tan(-u.Steering * fullLock)
	inward := tangent * car.Track / 2 / (car.FrontArm + car.RearArm)

	friction := u.FrontBrake*car.FrontBrakeForce + car.RollingDrag*car.Mass*physics.Gravity
	front := -friction * min(max(speed/fadeSpeed, -1), 1) * wheelRadius / 2

	// A motor's force falls as a wheel spins up, too quickly to follow through the bridge. The
	// rear axles' damping stands for that, and this gives back what it takes from a rolling wheel.
	rear := (car.Drivetrain.Force(u.Throttle, speed) + car.Drivetrain.Stiffness*speed) * wheelRadius / 2

	return Joints{
		leftSteering: math.Atan(tangent / (1 - inward)), rightSteering: math.Atan(tangent / (1 + inward)),
		frontLeftAxle: front, frontRightAxle: front,
		rearLeftAxle: rear, rearRightAxle: rear,
	}
}
