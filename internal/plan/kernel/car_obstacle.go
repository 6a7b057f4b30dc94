package kernel

// maxObstaclePoints is the most points that one step is charged for.
const maxObstaclePoints = 8

// ObstaclePoints holds points on the outlines of obstacles, as they will be at one step.
type ObstaclePoints struct {
	x, y  [maxObstaclePoints]float32 // m
	rank  [maxObstaclePoints]float32
	count int32
}

// Clear takes all points away.
func (c *ObstaclePoints) Clear() { c.count = 0 }

// Add takes a point. Of too many, those of the lowest rank are kept.
func (c *ObstaclePoints) Add(x, y, rank float64) {
	if c.count == 0 { // the stage reads every place
		for i := range maxObstaclePoints {
			c.x[i], c.y[i] = float32(x), float32(y)
		}
	}
	at := int(c.count)
	if at < maxObstaclePoints {
		c.count++
	} else {
		at = 0
		for i := range maxObstaclePoints {
			if c.rank[i] > c.rank[at] {
				at = i
			}
		}
		if float32(rank) >= c.rank[at] {
			return
		}
	}
	c.x[at], c.y[at], c.rank[at] = float32(x), float32(y), float32(rank)
}

// obstacleScene is what the steps' obstacles share.
type obstacleScene struct {
	xMin, yMin, cell float32 // the clearance map's corner and its cells' size, in m
	reach            float32 // m from the car's centre to its outer discs
}

// contactWeight is charged at a step for each metre that the car overlaps an obstacle.
const contactWeight = 40000

// avoidGo charges for the clearance between the car, taken as a capsule, and the nearest obstacle point.
//
//dmdmpc:stage
func avoidGo(b *carBlock, s *carScene, m *obstacleScene, points *ObstaclePoints) {
	for i := range Lanes {
		c := &s.cost
		x, y, cos, sin := m.xMin+m.cell*b.x[i], m.yMin+m.cell*b.y[i], b.cos[i], b.sin[i]
		least := float32(1e6)
		for k := range maxObstaclePoints {
			dx, dy := points.x[k]-x, points.y[k]-y
			along, across := max(abs(dx*cos+dy*sin)-m.reach, 0), dy*cos-dx*sin
			least = min(along*along+across*across, least)
		}
		clearance := sqrt(least) - c.Radius
		near := max(c.Margin+c.MarginGrowth*abs(b.vx[i])-clearance, 0)
		b.cost[i] += 3*c.ClearanceWeight*near*near + contactWeight*max(-clearance, 0)
	}
}

// Avoid charges the step that was just taken for its obstacles.
func (r *CarRoller) Avoid(points *ObstaclePoints) {
	if p := r.program; points.count > 0 {
		p.avoid(&r.block, &p.scene, &p.obstacles, points)
	}
}

// BrakeHarder moves the tracker's braking, by a share from 0 to 1, toward a deceleration that it keeps even in a bend.
// Running wide is then the lesser evil. It lasts until the next Set.
func (p *CarProgram) BrakeHarder(share, deceleration float64) {
	const inBend = 0.8 // of it
	g := &p.scene.tracker
	g.MostBrake += float32(share) * max(float32(deceleration)-g.MostBrake, 0)
	g.LeastBrake += float32(share) * max(inBend-g.LeastBrake, 0)
}

func (p *CarProgram) prepareObstacles(k Kernel, reach float64) {
	xMin, _, yMin, _ := p.grid.Bounds()
	p.avoid, p.obstacles = avoidStage(k.Name), obstacleScene{float32(xMin), float32(yMin), float32(1 / p.grid.PixelsPerMeter()), float32(reach)}
}
