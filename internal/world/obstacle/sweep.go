package obstacle

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/world/scanmatch"
)

// MaxBeams is the most that a scan may have.
const MaxBeams = 8192

// Scan is one turn of a lidar.
type Scan struct {
	// A beam that is free to Reach is +Inf, and one that shows nothing, as when it meets the car itself, is 0.
	scanmatch.Scan
	Mount scanmatch.Pose // of the lidar, from the car's middle
	Reach float64        // m
}

// sweep is a scan laid on the map. The car keeps its twist while the lidar turns.
type sweep struct {
	Scan
	middle        float64 // the beam for which origin and heading hold
	origin, drift r2.Vec  // the lidar, and its way from one beam to the next
	heading, turn float64 // rad, likewise
}

// newSweep takes the car's state at the middle beam.
func newSweep(s Scan, car vehicle.State) sweep {
	w := sweep{Scan: s, middle: float64(len(s.Ranges)-1) / 2, turn: s.Step + s.BeamTime*car.YawRate}
	lidar := scanmatch.PoseOf(car).Compose(s.Mount)
	w.origin, w.heading = r2.Vec{X: lidar.X, Y: lidar.Y}, lidar.Yaw+s.First+w.middle*s.Step
	w.drift.X, w.drift.Y = vehicle.Rotate(s.BeamTime*(car.VX-s.Mount.Y*car.YawRate), s.BeamTime*(car.VY+s.Mount.X*car.YawRate), car.Yaw)
	return w
}

// ray walks over the beams.
type ray struct {
	from, direction, drift r2.Vec
	turn                   r2.Rotation
}

func unit(angle float64) (v r2.Vec) {
	v.Y, v.X = math.Sincos(angle)
	return v
}

func (w *sweep) ray() ray {
	return ray{w.from(0), unit(w.heading - w.middle*w.turn), w.drift, r2.NewRotation(w.turn, r2.Vec{})}
}

func (w *sweep) from(beam float64) r2.Vec { return r2.Add(w.origin, r2.Scale(beam-w.middle, w.drift)) }

func isReturn(distance float32) bool { return distance > 0 && distance <= math.MaxFloat32 }

// beyond returns how far the three beams nearest to a point ran on past it: the least, and the median.
// Both are -Inf out of view.
func (w *sweep) beyond(p r2.Vec) (least, median float64) {
	const near = 2 // m, within which the lidar's own motion shifts a bearing
	to := r2.Sub(p, w.origin)
	beam := w.beamAlong(to)
	if r2.Norm2(to) < near*near {
		to = r2.Sub(p, w.from(beam))
		beam = w.beamAlong(to)
	}
	if !(beam >= 1 && beam <= float64(len(w.Ranges)-2)) {
		return math.Inf(-1), math.Inf(-1)
	}
	var ran [3]float64
	for i, r := range w.Ranges[int(beam-0.5):][:3] {
		if ran[i] = float64(r); r > math.MaxFloat32 {
			ran[i] = w.Reach
		}
	}
	slices.Sort(ran[:])
	distance := math.Sqrt(r2.Norm2(to))
	return ran[0] - distance, ran[1] - distance
}

func (w *sweep) beamAlong(direction r2.Vec) float64 {
	angle := math.Atan2(direction.Y, direction.X) - w.heading
	return w.middle + (angle-2*math.Pi*math.Floor(angle/(2*math.Pi)+0.5))/w.turn
}
