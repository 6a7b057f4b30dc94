package player

import (
	"dmdmpc/internal/base/params"
	"dmdmpc/internal/pilot"
	"dmdmpc/internal/world/track"
)

// Ring is a road between circles of 3 and 5 m, with its circuit.
func Ring() *track.Track { return track.FromMap(ring().Map) }

// NewBareFilm returns a film of a drive with no pilot, whose plan is given.
func NewBareFilm(v *params.Values, t *track.Track, show func(*pilot.Sight)) *Film {
	return newFilm(v, t, show)
}
