package status

import "iter"

// Finding says in a few words what a source of measurements has turned out to be.
type Finding string

// The findings. Only the last five are used for the estimate.
const (
	Absent       Finding = "absent"
	Unproved     Finding = "not yet proved"
	Contradicted Finding = "ignored, since it does not fit the poses"
	Invented     Finding = "ignored, since it is computed from the steering command"
	AsDeclared   Finding = "good"
	Reversed     Finding = "used with its sign reversed"
	Rescaled     Finding = "used at another scale"
	InDegrees    Finding = "used, in deg/s"
	InG          Finding = "used, in g"
)

// Found is what has been found out about the sensors.
type Found struct {
	Source string // of the poses: a value of pose_source
	Base   string // the car's frame, if that is tf

	Speed, Sideways, YawRate Finding // in the pose's twist
	TwistFrame               string  // if that is not as declared
	Wheels                   Finding // the speed on /odom
	Gyro, Accelerometer      Finding
	ImuUp, ImuForward        string // axes, such as -y
}

// All yields each thing that is known, under its name.
func (f *Found) All() iter.Seq2[string, string] {
	return func(yield func(name, text string) bool) {
		for _, one := range [...][2]string{
			{"pose_source", f.Source}, {"base_frame", f.Base}, {"twist_speed", string(f.Speed)},
			{"twist_sideways", string(f.Sideways)}, {"twist_yaw_rate", string(f.YawRate)}, {"twist_found_in", f.TwistFrame},
			{"wheel_speed", string(f.Wheels)}, {"gyro", string(f.Gyro)}, {"accelerometer", string(f.Accelerometer)},
			{"imu_up", f.ImuUp}, {"imu_forward", f.ImuForward},
		} {
			if one[1] != "" && !yield(one[0], one[1]) {
				return
			}
		}
	}
}
