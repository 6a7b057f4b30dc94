package status

import "dmdmpc/internal/car/vehicle"

// Phase says how far the node's own localiser trusts its pose.
type Phase uint8

// The phases.
const (
	Unused    Phase = iota // the poses come from elsewhere
	Searching              // no pose has been found yet, or only a guess that was wrong
	Lost                   // there was one, and there is none now
	Ambiguous              // the scans fit several poses: the car may creep, on the first of them
	Tracking               // they fit one
)

func (p Phase) String() string {
	return [...]string{"unused", "searching", "lost", "ambiguous", "tracking"}[p]
}

// Localisation describes the node's own localiser.
type Localisation struct {
	Phase      Phase
	Hypotheses int           // poses that the scans fit
	Crept      float64       // m driven since there was last only one
	OnWalls    float64       // the share of the last scan that lies on the walls
	Covariance [3][3]float64 // of x, y and yaw
	Scatter    [3][3]float64 // of the other poses about this one, while the phase is Ambiguous
}

// Estimate is the state of the car's middle at the time of the tick.
type Estimate struct {
	Known bool
	vehicle.State
	Covariance [3][3]float64 // of x, y and yaw; zero with dynamics: network, which has no filter
}
