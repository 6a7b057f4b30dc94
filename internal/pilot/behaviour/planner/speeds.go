package planner

import (
	"math"

	"dmdmpc/internal/car/singletrack"
	"dmdmpc/internal/pilot/status"
	"dmdmpc/internal/plan/detour"
	"dmdmpc/internal/world/line"
	"dmdmpc/internal/world/obstacle"
)

// limitSpeeds gives each station that has been laid the greatest speed from which the car can take all that
// follow, and be at rest by the last. It returns what sets the speed at the station asked about.
func (p *physics) limitSpeeds(count int, limits Limits, asked int) (cause status.SpeedLimit) {
	road, square, binding := p.route.course.Road(limits.Direction), 0.0, status.LimitSight
	for i := count - 1; i >= 0; i-- {
		lim, top, grip := limits.Limits, p.topSpeedCause(), status.LimitGrip
		if road != nil {
			station := road.Wrap(p.route.first + i)
			if lim = p.margins.LimitsAt(station, lim); road.Sections[station].OnLine.Grip < 1 {
				grip = status.LimitZone
			} else if lim.Lateral < 0.97*limits.Lateral {
				grip = status.LimitMargin
			}
			if most := road.MaxSpeed(station, false); most < lim.TopSpeed {
				lim.TopSpeed, top = most, ruleCause(road, station)
			}
		}
		square = lim.BrakingStep(square, float64(p.Curves[i]), p.route.spacing)
		if square >= lim.TopSpeed*lim.TopSpeed {
			binding = top
		} else if square*math.Abs(float64(p.Curves[i])) > 0.95*lim.Lateral {
			binding = grip
		}
		if p.Speeds[i] = float32(math.Sqrt(square)); i == asked {
			cause = binding
		}
	}
	if cause == status.LimitGrip && limits.PoseLimited {
		return status.LimitPose
	}
	return cause
}

func (p *physics) topSpeedCause() status.SpeedLimit {
	if p.settings.TargetSpeed < p.settings.MaxSpeed {
		return status.LimitTargetSpeed
	}
	return status.LimitMaxSpeed
}

func ruleCause(road *obstacle.Road, station int) status.SpeedLimit {
	if road.MaxSpeeds != nil && road.MaxSpeeds[station] < road.Sections[station].OnLine.MaxSpeed {
		return status.LimitLine
	}
	return status.LimitZone
}

// race says what holds the car back. onLine and wanted are the speed limits just ahead, without obstacles and with them.
func (p *physics) race(cause status.SpeedLimit, onLine, wanted float64, s *singletrack.State) status.Race {
	const lowered, reached = 0.05, 0.4 // m/s
	r := status.Race{Limit: cause}
	if p.traffic.active() {
		plan := p.traffic.detour.Status()
		r.Passes = plan.Passes
		if wanted < onLine-lowered {
			r.Limit = [...]status.SpeedLimit{detour.Sight: status.LimitSight, detour.Static: status.LimitObstacle, detour.Rival: status.LimitRival}[plan.Cause]
		}
		if r.Following = plan.NoPass != detour.Passing; r.Following {
			r.NoPass = [...]status.NoPass{
				detour.Forbidden: status.NoPassOff, detour.InZone: status.NoPassZone, detour.NoRoom: status.NoPassRoom,
				detour.TooFast: status.NoPassSpeed, detour.Erratic: status.NoPassErratic,
			}[plan.NoPass]
		}
	}
	if s.VX < wanted-reached && s.Push > 0 && !r.Following {
		r.Limit = status.LimitMotor
	}
	return r
}

// localLimits returns those for the rollouts, which have one set for all their stations:
// the drive that the stations just ahead allow, and the most cornering that any is given.
func (p *physics) localLimits(limits Limits, near, count int) line.Limits {
	lim, road := limits.Limits, p.route.course.Road(limits.Direction)
	if road == nil {
		return lim
	}
	least, most := 1.0, 1.0
	for i := range count {
		share := p.margins.grip(road.Wrap(p.route.first + i))
		if most = max(most, share); i <= near {
			least = min(least, share)
		}
	}
	lim.Braking = max(lim.Braking, p.margins.LimitsAt(p.route.first, lim).Braking)
	lim.Drive, lim.Lateral = least*lim.Drive, most*lim.Lateral
	return lim
}

// learnMargins shows the margins a tick in which the car was that far to the left of the line, and may have been slowed by obstacles.
func (p *physics) learnMargins(s singletrack.State, offset float64, limits Limits, slowed bool, steering float64) {
	const grown, reserve = 0.85, 0.8 // of the limit that grip_use allows; of max_acceleration
	if p.margins.road == nil {
		return
	}
	v, most := &p.settings, 1.0
	if !limits.PoseLimited && limits.Lateral >= p.car.Limits.Lateral {
		most = max(min(v.GripUseMax/v.GripUse, reserve*v.MaxAcceleration/limits.Lateral), 1)
	}
	p.margins.observe(evidence{
		station: p.route.first, offset: offset, deviation: limits.PoseDeviation, acceleration: s.VX * s.YawRate,
		slip:      math.Abs(s.VY-v.Wheelbase/2*s.YawRate) / max(s.VX, 1) / v.SlipAngle,
		hindered:  slowed || limits.Lateral < grown*v.GripUse*p.car.SureGrip,
		saturated: math.Abs(steering) > 0.98,
		detouring: p.traffic.active() && p.traffic.detour.Bent(),
	}, status.Period.Seconds(), v.Clearance, most)
}
