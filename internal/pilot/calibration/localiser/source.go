package localiser

import (
	"cmp"
	"math"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"dmdmpc/internal/base/params"
	"dmdmpc/internal/pilot/calibration/lidar"
	"dmdmpc/internal/pilot/feedback"
	"dmdmpc/internal/pilot/history"
	"dmdmpc/internal/pilot/inputs"
	"dmdmpc/internal/pilot/status"
	"dmdmpc/internal/world/scanmatch"
)

// Source is the localiser as the pilot's source of poses. It runs straight after the inputs and adds
// its pose to theirs, so that calibration and the filter treat that as they do any other localiser's.
type Source struct {
	localiser *Localiser
	v         *params.Values

	gyroAt, wheelsAt time.Duration // the last readings taken
	wheelsWithDrive  float64       // the sum of the wheels' speed times the commanded one, in m²/s
	mounting         int           // the lidar's epoch
	epoch            int           // of the last pose given
}

// NewSource returns a source that searches near initial_pose, or else everywhere. It reads v as it is at each call.
func NewSource(v *params.Values, walls *scanmatch.Map) *Source {
	s := &Source{localiser: New(walls), v: v, gyroAt: history.LongAgo, wheelsAt: history.LongAgo}
	if start, _ := v.StartPose(); start != nil { // v has been validated
		s.localiser.Hint(scanmatch.Pose{X: start[0], Y: start[1], Yaw: start[2]})
	}
	return s
}

// Update takes the tick's inputs, and does the tick's share of any search.
func (s *Source) Update(in *inputs.Inputs, lidar *lidar.Lidar, last *feedback.Last) {
	l := s.localiser
	if hint, ok := in.Poses.Hint(); ok {
		l.Hint(scanmatch.Pose{X: hint.X, Y: hint.Y, Yaw: hint.Yaw})
	}
	s.takeOdometry(in, last)
	if lidar.Epoch != s.mounting { // every hypothesis was of a lidar that faced another way
		s.mounting = lidar.Epoch
		l.Forget()
	}
	if lidar.New {
		l.Scan(lidar.At, lidar.Scan.Scan, lidar.Scan.Mount)
	}
	l.Search()

	e := l.Estimate()
	in.Poses.Localisation = status.Localisation{Phase: e.Phase, Hypotheses: e.Hypotheses, Crept: e.Crept, OnWalls: e.Fit.OnWall, Covariance: e.Covariance, Scatter: e.Scatter}
	if e.HasPose() && lidar.New && e.Fit.Score() >= lostScore {
		s.give(in, &e)
	}
}

// give adds the pose of a scan to the inputs.
func (s *Source) give(in *inputs.Inputs, e *Estimate) {
	// A share of what the localiser knows keeps the filter with it where the scans say nothing.
	const tie = 0.05
	pose := inputs.Pose{First: e.Epoch != s.epoch, Information: e.Information, Unfixed: e.Phase == status.Ambiguous || !fixes(&e.Information)}
	pose.At, pose.X, pose.Y, pose.Yaw = e.At, e.X, e.Y, e.Yaw
	for i, row := range e.Covariance.Inverse() {
		for j, information := range row {
			pose.Information[i][j] += tie * information
		}
	}
	s.epoch = e.Epoch
	in.Poses.AddLocalised(in.Now, pose, cmp.Or(s.v.MapFrame, "map"))
}

// takeOdometry passes on the gyro once calibration has proved it against the scans. The wheels
// are needed before that, since the car may start in a corridor, where nothing can prove them.
func (s *Source) takeOdometry(in *inputs.Inputs, last *feedback.Last) {
	const reversed = -0.02 // m²/s
	l, known := s.localiser, &last.Odometry
	for r := range in.Imu.Readings.After(s.gyroAt) {
		if s.gyroAt = r.At; known.GyroAxis != (r3.Vec{}) {
			l.Gyro(r.At, r3.Dot(r3.Vec(r.Value.Turn), known.GyroAxis))
		}
	}
	for r := range in.Wheels.Readings.After(s.wheelsAt) {
		s.wheelsWithDrive += r.Value * in.Commands.Acting(r.At).Speed * min(r.At-s.wheelsAt, longestStep).Seconds()
		if s.wheelsAt = r.At; !known.WheelsUnusable {
			l.Wheels(r.At, r.Value/cmp.Or(known.WheelFactor, math.Copysign(1, s.wheelsWithDrive-reversed)))
		}
	}
	// The car's model stands in for a sensor that is missing, if the commands are known.
	if car, ok := last.Trajectory.At(in.Now); ok && last.Located && in.Commands.Commander != inputs.Unknown && !last.Masked {
		l.Model(in.Now, car.VX, car.YawRate)
	}
}
