package estimator

import (
	"math"

	"dmdmpc/internal/base/num"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/pilot/inputs"
	"dmdmpc/internal/pilot/status"
	"dmdmpc/internal/world/line"
	"dmdmpc/internal/world/scanmatch"
)

const (
	// creepSpeed is the most on a pose that may be the wrong one, in m/s.
	creepSpeed = 1
	// longestCreep is more than any straight of a 1:10 circuit, in m. What is ambiguous after it will stay so.
	longestCreep = 130
)

// localiserFault returns the fault of a car that localises itself, given that of its poses.
func (e *Estimator) localiserFault(in *inputs.Inputs, ofPoses status.Fault) status.Fault {
	switch phase := in.Poses.Localisation.Phase; {
	case phase == status.Unused:
	case phase == status.Searching, e.Relocated, in.Poses.Localisation.Crept > longestCreep:
		return status.PoseSearching
	case phase == status.Lost, ofPoses == status.PoseAbsent && phase == status.Tracking, in.Scans.Fault != status.NoFault && ofPoses != status.NoFault:
		return status.PoseLost
	case ofPoses == status.PoseAbsent:
		return status.PoseSearching
	}
	return ofPoses
}

// estimate returns the state now, with its covariance.
func (e *Estimator) estimate(in *inputs.Inputs, physical *Physical) status.Estimate {
	if !e.Located {
		return status.Estimate{}
	}
	l := &in.Poses.Localisation
	estimate := status.Estimate{Known: true, State: e.Trajectory.Back(0).Value, Covariance: scanmatch.Matrix(l.Covariance).Plus(l.Scatter)}
	if physical == nil {
		return estimate
	}
	// The filter keeps the IMU's time. No sensor is early, so poses that seem to be show that the IMU is late.
	if lag := physical.Sensors.PoseLag; lag < 0 {
		estimate.State = vehicle.Fix{State: estimate.State}.Extrapolate(num.Seconds(-lag)).State
	}
	if l.Phase == status.Unused {
		estimate.Covariance = physical.PoseCovariance(in.Now)
	}
	return estimate
}

// allowForLocaliser lowers the limits by the uncertainty of the node's own localiser. An error along
// the way brings a corner nearer than it seems, and an error across it uses up the clearance.
func (e *Estimator) allowForLocaliser(lim *line.Limits, l *status.Localisation) {
	const (
		deviations = 2
		usual      = 0.06 // m across the way, which the clearance allows for already
		leastShare = 0.3
	)
	if l.Phase < status.Ambiguous {
		return
	}
	sin, cos := math.Sincos(e.Measured.Yaw)
	c := &l.Covariance
	along := math.Sqrt(cos*cos*c[0][0] + 2*sin*cos*c[0][1] + sin*sin*c[1][1])
	across := math.Sqrt(sin*sin*c[0][0] - 2*sin*cos*c[0][1] + cos*cos*c[1][1])
	// The lidar fixes the position along a straight once it sees the end, so only that much of the way is in doubt.
	sight := num.Clamp(1-deviations*max(along-usual, 0)/e.v.LidarRange, 0, 1)
	lim.Braking *= max(sight, leastShare)
	lim.Lateral *= num.Clamp(1-deviations*(across-usual)/max(e.v.Clearance, usual), leastShare, 1)
	if l.Phase == status.Ambiguous || sight < leastShare {
		lim.TopSpeed = min(lim.TopSpeed, creepSpeed)
	}
}
