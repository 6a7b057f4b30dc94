package player

import (
	"cmp"
	"slices"
	"strings"

	"dmdmpc/internal/pilot/status"
)

// A limit is what kept the car from going faster.
type limit struct {
	Name    string `json:"name"`
	Setting string `json:"setting"` // what would change it
	// Accelerating says that the car was gaining speed as fast as it could. Time lost then may be due to the limit before.
	Accelerating bool `json:"accelerating"`
}

// limits words each of the pilot's speed limits. The status has their settings.
var limits = [status.SpeedLimits]struct{ name, advice string }{
	status.LimitUnknown:     {"not known", "only a plan along a racing line says what limits it"},
	status.LimitGrip:        {"grip", "the tyres' grip, as far as it has been learned and may be used"},
	status.LimitMaxSpeed:    {"max_speed", ""},
	status.LimitTargetSpeed: {"target_speed", ""},
	status.LimitZone:        {"a zone", "the zone's max_speed or grip"},
	status.LimitLine:        {"the line's speeds", ""},
	status.LimitRival:       {"a rival", "the events say why it was not passed"},
	status.LimitObstacle:    {"an obstacle", ""},
	status.LimitSight:       {"the range of sight", ""},
	status.LimitPose:        {"the pose's uncertainty", "a better localiser, or a better map"},
	status.LimitMargin:      {"tracking error", "less play and lag in the steering"},
	status.LimitMotor:       {"the motor", "the car was gaining speed as fast as it could: max_acceleration, the battery or the gearing"},
}

// A cause is a limit as a tick has it.
type cause struct {
	limit      status.SpeedLimit
	fault      status.Fault // if the car is not being driven
	recovering bool
}

func causeOf(s *status.Status) cause {
	if s.Mode != status.Driving {
		return cause{fault: s.Fault}
	}
	return cause{limit: s.Limit, recovering: s.Activity == status.Recovering}
}

func (c cause) words() limit {
	if c.fault != status.NoFault {
		return limit{Name: "a stop on " + c.fault.String(), Setting: c.fault.Advice()}
	}
	if c.recovering {
		return limit{Name: "a recovery", Setting: "the car made no headway, and was turned along the track at a crawl"}
	}
	known := limits[c.limit]
	remedies := slices.DeleteFunc([]string{c.limit.Setting(), known.advice}, func(text string) bool { return text == "" })
	return limit{cmp.Or(known.name, c.limit.String()), strings.Join(remedies, "; "), c.limit == status.LimitMotor}
}
