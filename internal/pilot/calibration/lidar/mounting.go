package lidar

import (
	"math"

	"dmdmpc/internal/base/num"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/pilot/status"
	"dmdmpc/internal/world/scanmatch"
)

// placement is where a lidar sits, from the car's middle.
type placement struct {
	scanmatch.Pose
	inverted bool
}

// orient makes a scan's angles run anticlockwise, seen from above.
func (p placement) orient(s scanmatch.Scan) scanmatch.Scan {
	if p.inverted {
		s.First, s.Step = -s.First, -s.Step
	}
	return s
}

// looksAhead reports whether a scan, as the driver gives it, takes in the way straight ahead.
func (p placement) looksAhead(raw scanmatch.Scan) bool {
	const seam = 0.07 // rad by which a whole turn may fall short
	s := p.orient(raw)
	middle := p.Yaw + s.First + s.Step*float64(len(s.Ranges)-1)/2
	return math.Abs(vehicle.WrapAngle(middle)) < math.Abs(s.Step)*float64(len(s.Ranges))/2+seam
}

// variants counts the quarter turns, either way up.
const variants = 8

func (p placement) variant(i int) placement {
	if i%4 != 0 {
		p.Yaw = vehicle.WrapAngle(p.Yaw + float64(i%4)*math.Pi/2)
	}
	p.inverted = p.inverted != (i >= 4)
	return p
}

// mounting compares the variants of the declared placement by how well they lay the scans on the walls.
// At rest a turned lidar looks like a wrong heading, so the choice stays open until the car has moved.
type mounting struct {
	placement
	declared placement
	chosen   int // variant
	verdict  status.Verdict

	scores  [variants]float64
	through float64 // the share of the chosen one's beams that pass through walls
	rounds  int
	waited  float64 // s since the last round
	travel  float64 // m on the chosen one
}

// declare starts afresh from a placement, unless it is the present one.
func (m *mounting) declare(p placement) {
	if p != m.declared {
		*m = mounting{placement: p, declared: p}
	}
}

// observe scores the variants on a scan. Unless it adopts another that fits, it finds the chosen one invalid.
// misfit says that the pose check has failed.
func (m *mounting) observe(w *view, raw scanmatch.Scan, adopts, misfit bool) {
	const (
		period, memory          = 0.09, 0.3 // s
		proof, useless          = 2, 60     // m; a map that has not told by then has no walls
		good, excellent, margin = 0.65, 0.94, 0.12
		contradiction           = 0.05 // obstacles lower a score too, but send no beam through a wall
	)
	m.waited, m.travel = m.waited+w.dt, m.travel+w.travel
	if m.verdict == status.Valid || m.travel > useless || m.waited < period && m.rounds > 0 {
		return
	}
	m.rounds++
	weight := max(1/float64(m.rounds), num.Follow(0, 1, m.waited, memory))
	rival := (m.chosen + 1) % variants
	for i := range m.scores {
		score, through := scoreOf(w, raw, m.declared.variant(i))
		if m.scores[i] += weight * (score - m.scores[i]); i == m.chosen {
			m.through += weight * (through - m.through)
		}
	}
	for i, score := range m.scores {
		if i != m.chosen && score > m.scores[rival] {
			rival = i
		}
	}
	m.waited, m.verdict = 0, status.Unknown
	switch lead := m.scores[m.chosen] - m.scores[rival]; {
	case lead > margin && m.scores[m.chosen] > good && m.travel > proof:
		m.verdict = status.Valid
	case m.travel > proof && lead > -2*margin && !misfit: // it has served so far
	case lead > -margin || m.scores[rival] < good || m.scores[rival] < excellent && m.through < contradiction && !misfit:
	case adopts && m.declared.variant(rival).looksAhead(raw): // or else a wrong pose is far likelier
		m.placement, m.chosen, m.travel, m.through = m.declared.variant(rival), rival, 0, 0
	default:
		m.verdict = status.Invalid
	}
}

// scoreOf allows for a pose that is somewhat off, at a cost: in a corridor a mirrored scan fits after a shift.
func scoreOf(w *view, raw scanmatch.Scan, p placement) (score, through float64) {
	const (
		position, heading, lag = 0.3, 0.08, 0.1 // m, rad, s
		movedWalls             = 0.35           // m
		perMetre               = 0.15           // of the score
	)
	turn := heading + lag*math.Abs(w.car.YawRate)
	match, fit := w.match(p.orient(raw), p.Pose, scanmatch.Diagonal(position, turn))
	off := match.Pose.Minus(scanmatch.PoseOf(w.car.State))
	if math.Abs(off[2]) > turn {
		match.Pose.Yaw -= off[2] - math.Copysign(turn, off[2])
		fit = w.walls.Fit(&w.cloud, match.Pose)
	}
	through = w.walls.FitLoosely(&w.cloud, match.Pose, movedWalls).Through
	return fit.OnWall - 2*fit.Through - perMetre*math.Hypot(off[0], off[1]), through
}

func (m *mounting) report(test *status.SelfTest) {
	up := 1.0
	if m.inverted {
		up = -1
	}
	test[status.CheckLidarYaw] = status.Result{Applies: true, Verdict: m.verdict, Value: m.Yaw}
	test[status.CheckLidarUp] = status.Result{Applies: true, Verdict: m.verdict, Value: up}
}
