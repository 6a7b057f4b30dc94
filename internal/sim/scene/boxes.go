package scene

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"dmdmpc/internal/base/params"
)

// Seeded places lie between these shares of a lap, so that nothing appears on top of the car.
const firstPlace, lastPlace = 0.15, 0.93

func seededPlace(random *rand.Rand) float64 {
	return firstPlace + (lastPlace-firstPlace)*random.Float64()
}

func (s *Scene) placeBoxes(random *rand.Rand) error {
	places, err := s.BoxPlaces()
	if err != nil {
		return err
	}
	const tries, apart = 5000, 6 // and car lengths between two boxes
	given := len(places)
	for try := 0; len(places) < given+s.CarBoxes; try++ {
		if try == tries {
			return fmt.Errorf("parameter car.boxes: found %d of %d places with room to pass that are in view from a braking distance; ask for fewer or smaller boxes, or set car.boxes_at",
				len(places)-given, s.CarBoxes)
		}
		if try%100 == 99 && try < tries-100 { // The first choices may have left no room for the rest.
			places = places[:given]
		}
		place := seededPlace(random)
		crowded := slices.ContainsFunc(places, func(other params.BoxPlace) bool {
			return math.Abs(other.Share-place)*s.course.Length() < apart*s.size.Length
		})
		if along := s.course.at(place); !crowded && s.leavesRoom(along) && s.seenInTime(along) {
			places = append(places, params.BoxPlace{Share: place})
		}
	}
	for _, place := range places {
		at := s.course.station(s.course.at(place.Share))
		centre := beside(at, place.Left)
		s.obstacles = append(s.obstacles, Obstacle{Box{centre.X, centre.Y, at.Heading, s.CarBoxSize, s.CarBoxSize}, Crate})
	}
	return nil
}

// leavesRoom reports whether a box there leaves a lane of two cars' widths on one side.
func (s *Scene) leavesRoom(along float64) bool {
	left, right := math.Inf(1), math.Inf(1)
	for d := -s.size.Length; d <= s.size.Length; d += s.course.Spacing {
		at := s.course.station(along + d)
		left, right = min(left, at.Left), min(right, at.Right)
	}
	return max(left, right)-s.CarBoxSize/2 >= 2*s.size.Width
}

// seenInTime reports whether a point mass on the racing line has a box there in view all through its braking distance.
func (s *Scene) seenInTime(along float64) bool {
	c := s.course
	box := beside(c.station(along), 0)
	for d := s.CarBoxSize; d < c.Length()/2 && s.inView(beside(c.station(along-d), 0), box); d += c.Spacing {
		if d-(s.CarBoxSize+s.size.Length)/2 >= c.brakingDistance(c.ideal[c.index(along-d)]) {
			return true
		}
	}
	return false
}
