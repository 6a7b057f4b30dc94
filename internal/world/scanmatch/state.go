package scanmatch

import "dmdmpc/internal/car/vehicle"

// PoseOf returns a state's position and heading.
func PoseOf(s vehicle.State) Pose { return Pose{s.X, s.Y, s.Yaw} }

// TwistOf returns a state's motion.
func TwistOf(s vehicle.State) Twist { return Twist{s.VX, s.VY, s.YawRate} }
