package player

import (
	"encoding/binary"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"dmdmpc/internal/pilot"
	"dmdmpc/internal/world/obstacle"
)

// A detail is what the map shows of a tick besides the car. It is most of a film,
// so it is packed as varints, in hundredths. web/reel.js reads it.
type detail struct {
	time   int64 // ms
	shapes []byte
}

// shapePacker keeps its buffers from one detail to the next.
type shapePacker struct {
	packed []byte
	plan   []r2.Vec
}

// pack writes the plan, the scan, the obstacles, and then each rollout after its weight.
func (p *shapePacker) pack(sight *pilot.Sight, obstacles []obstacle.Disc) []byte {
	const planStride = 3
	p.packed, p.plan = p.packed[:0], p.plan[:0]
	plan := sight.Rollouts.Plan
	for i, point := range plan {
		if i%planStride == 0 || i == len(plan)-1 {
			p.plan = append(p.plan, point)
		}
	}
	p.points(p.plan)
	p.points(sight.Returns)
	p.number(int64(len(obstacles)))
	for _, o := range obstacles {
		for _, x := range [...]float64{o.X, o.Y, o.Radius, o.Speed} {
			p.number(fixed(x, 100))
		}
	}
	for i := range sight.Rollouts.Len() {
		if path, weight := sight.Rollouts.At(i); !slices.ContainsFunc(path, func(p r2.Vec) bool { return math.IsNaN(p.X + p.Y) }) {
			p.number(fixed(weight, 100))
			p.points(path)
		}
	}
	return slices.Clone(p.packed)
}

func (p *shapePacker) number(n int64) { p.packed = binary.AppendVarint(p.packed, n) }

// points writes their count, and then each as its step from the one before.
func (p *shapePacker) points(points []r2.Vec) {
	p.number(int64(len(points)))
	var lastX, lastY int64
	for _, point := range points {
		x, y := fixed(point.X, 100), fixed(point.Y, 100)
		p.number(x - lastX)
		p.number(y - lastY)
		lastX, lastY = x, y
	}
}
