// Package track turns a description of a track, in any of the forms that
// docs/tracks.md lists, into a costmap, and finds the circuit in it.
package track

import (
	"sync"

	"dmdmpc/internal/world/scanmatch"
	"dmdmpc/pkg/costmap"
)

// Boundary is the map's value at the edge of the track.
const Boundary = 1

// Track is a map and what was found in it.
type Track struct {
	Map       *costmap.Map
	Circuit   *Circuit // nil if there is none
	NoCircuit error    // why Circuit is nil
	Notes     []string // choices made unaided that a person should know of
	Sources   []string // other files that it was read from: an image, or those of a bag
	Unwalled  bool     // its edges come from a line or a driven lap, so a lidar need not see them

	occupied  []uint8 // a bit for each cell of Map that an occupancy map shows as a wall; nil for other forms
	wallsOnce sync.Once
	walls     *scanmatch.Map
}

// FromMap looks for the circuit in a costmap.
func FromMap(m *costmap.Map) *Track {
	return fromMap(m, nil)
}
