package lidar

import (
	"math"

	"dmdmpc/internal/base/params"
	"dmdmpc/internal/world/scanmatch"
)

const (
	// bodyReach is the greatest range that a beam reads when it grazes the car, in m.
	bodyReach = 0.9
	// partDepth is how far the returns of one part of the car, such as a mast, lie apart. In m.
	partDepth = 0.06
)

// body tells the car's own returns in one sector: those within its outline, and near ones that move with it.
type body struct {
	outline float32 // m
	// Behind the lidar, beams graze the body and read any near range. To the sides, only the range of the first scan counts.
	// Ahead nothing does, since a rival that is followed keeps its range too.
	behind, beside bool
	part           float32 // m; negative if the first scan had none
	share          float64 // of the way driven on which it was there
	travel         float64 // m that the share is of
}

// newBody takes the sector's direction on the car.
func newBody(dx, dy float64, mount scanmatch.Pose, car *params.Vehicle) body {
	const skin, prior = 0.03, 0.5 // m
	within := min((math.Copysign(car.Length/2+skin, dx)-mount.X)/dx, (math.Copysign(car.Width/2+skin, dy)-mount.Y)/dy)
	b := body{outline: float32(max(within, 0)), behind: dx < -0.01, travel: prior}
	b.beside = !b.behind && dx < math.Abs(dy)
	return b
}

func (b *body) observe(k *sector, lidar *rays, travel float64) {
	const memory = 10 // m
	r := k.seen.nearest
	near := r > 0 && r < bodyReach && (b.behind || b.beside) && !lidar.onWall(k, float64(r))
	if b.part == 0 {
		if b.part = -1; near {
			b.part = r
		}
	}
	there := 0.0
	if near && b.covers(r) {
		there = 1
	}
	// Until the car has moved nothing tells, and what lies behind it cannot be in its way.
	if b.travel += travel; b.behind && b.travel < 1 {
		b.share = max(b.share, there)
	}
	b.share += (there - b.share) * travel / min(b.travel, memory)
}

func (b *body) covers(r float32) bool {
	return b.behind && r < bodyReach || b.beside && r > b.part-partDepth && r < b.part+partDepth
}

func (b *body) owns(r float32) bool {
	const grazing, steady = 0.2, 0.5 // shares; a grazing beam comes and goes
	return r <= b.outline || (b.share > steady || b.behind && b.share > grazing) && b.covers(r)
}
