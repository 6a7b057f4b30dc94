package params

import (
	"errors"
	"fmt"
)

// CostmapTopic is the value of costmap that takes the map from /map.
const CostmapTopic = "topic"

// Localisation sets up pose_source: lidar.
type Localisation struct {
	InitialPose string `param:"initial_pose" when:"pose_source=lidar" help:"Roughly where the car's middle is at the start, as X,Y,YAW in m and rad. Empty searches the whole map."`
	PublishTf   bool   `param:"publish_tf" default:"false" when:"pose_source=lidar" help:"Publish the transform from the map to the frame of /odom on /tf, as AMCL does."`
}

// Localises reports whether the node finds its own pose from the scans.
func (in *Inputs) Localises() bool { return in.PoseSource == "lidar" }

// StartPose returns InitialPose's x, y and yaw, or nothing if it is empty.
func (l *Localisation) StartPose() ([]float64, error) {
	pose, ok := coordinates(l.InitialPose, 3)
	if !ok {
		return nil, fmt.Errorf("parameter initial_pose: %.60q is not X,Y,YAW in metres and radians, such as 1.5,-2,1.57", l.InitialPose)
	}
	return pose, nil
}

func (l *Localisation) check(v *Values) error {
	_, err := l.StartPose()
	switch {
	case err != nil || !v.Localises():
		return err
	case v.Dynamics == "network":
		return errors.New("parameter pose_source: lidar needs dynamics: physics or hybrid, whose filter estimates the speeds")
	case !v.UseScan:
		return errors.New("parameter pose_source: lidar needs use_scan: true")
	}
	return nil
}
