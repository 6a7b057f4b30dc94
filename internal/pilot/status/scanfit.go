package status

import "dmdmpc/internal/car/vehicle"

// ScanFit says how well the latest scans lie on the map, from the estimated pose.
type ScanFit struct {
	// Known says that there is a recent scan with a pose.
	Known bool
	// Share is that of the returns which lie on the walls, from 0 to 1.
	Share float64
	// Walled says that the map's walls are real ones, which a lidar must see.
	Walled bool
	// Low says that they are, and that people should be told of the share.
	Low bool
	// Contradicted says that the scans speak against the pose.
	Contradicted bool
	// OffsetX and OffsetY are added to each pose, because the scans fit there. In m.
	OffsetX, OffsetY float64
}

// Unshifted returns an estimated state as the localiser would give it.
func (f ScanFit) Unshifted(s vehicle.State) vehicle.State {
	s.X, s.Y = s.X-f.OffsetX, s.Y-f.OffsetY
	return s
}
