package kernel

import "math"

// outputGo sets dst to W·src + b, with words from packFloat.
func outputGo(dst, src []Vector, words []uint32) {
	float := math.Float32frombits
	for ; len(dst) > 0; dst = dst[tileNarrow:] {
		bias := (*[tileNarrow]uint32)(words)
		tile := words[tileNarrow : tileNarrow*(1+len(src))]
		for lane := range Lanes {
			a, b, c, d := float(bias[0]), float(bias[1]), float(bias[2]), float(bias[3])
			for i := range src {
				x, w := src[i][lane], (*[tileNarrow]uint32)(tile[tileNarrow*i:])
				a += float(w[0]) * x
				b += float(w[1]) * x
				c += float(w[2]) * x
				d += float(w[3]) * x
			}
			dst[0][lane], dst[1][lane], dst[2][lane], dst[3][lane] = a, b, c, d
		}
		words = words[tileNarrow+len(tile):]
	}
}

// hiddenGo is outputGo followed by the scaled tanh.
func hiddenGo(dst, src []Vector, words []uint32) {
	outputGo(dst, src, words)
	for row := range dst {
		for lane, z := range &dst[row] {
			z = clamp(z, -tanhLimit, tanhLimit)
			s := z * z
			dst[row][lane] = z + z*(s+tanhB)/((s+tanhD)*s+tanhE)
		}
	}
}

// steerGo puts the controls, within their limits, among the network's inputs.
func steerGo(b *block, s *scene, steering, throttle *Vector, _, _ *float32) {
	for i := range Lanes {
		b.input[rowSteering][i] = clamp(steering[i], s.minSteering, s.maxSteering)
		b.input[rowThrottle][i] = clamp(throttle[i], s.minThrottle, s.maxThrottle)
	}
}

// advanceGo takes one Euler step and adds the cost of the state that it reaches.
func advanceGo(b *block, s *scene, cells []float32) {
	for i := range Lanes {
		vx, vy, cos, sin := b.input[rowVX][i], b.input[rowVY][i], b.cos[i], b.sin[i]
		x := b.x[i] + s.cellsPerStep*(cos*vx-sin*vy)
		y := b.y[i] + s.cellsPerStep*(sin*vx+cos*vy)

		turn := s.dt * b.input[rowYawRate][i]
		square := turn * turn
		turnCos := 1 + square*(-1.0/2+square*(1.0/24))
		turnSin := turn * (1 + square*(-1.0/6+square*(1.0/120)))
		cos, sin = cos*turnCos-sin*turnSin, sin*turnCos+cos*turnSin
		b.x[i], b.y[i], b.cos[i], b.sin[i] = x, y, cos, sin

		for row := range outputRows {
			b.input[row][i] += s.dt * b.rate[row][i]
		}
		b.input[rowVX][i] += s.turnX * turn * vy
		b.input[rowVY][i] += s.turnY * turn * vx

		front := cells[s.cell(x+s.reach*cos, y+s.reach*sin)]
		rear := cells[s.cell(x-s.reach*cos, y-s.reach*sin)]
		b.peak[i] = max(b.peak[i], front, rear)
		b.cost[i] += s.trackHalf*(front+rear) + s.motionCost(b.input[rowVX][i], b.input[rowVY][i])
	}
}

// cell returns the index of the cell at (x, y), or of the nearest on the map.
func (s *scene) cell(x, y float32) int32 {
	return int32(clamp(y, 0, s.lastRow))*s.width + int32(clamp(x, 0, s.lastColumn))
}

func (s *scene) motionCost(vx, vy float32) float32 {
	speed := float32(math.Sqrt(float64(vx*vx + vy*vy)))
	speed = math.Float32frombits(math.Float32bits(speed) | math.Float32bits(vx)&s.speedSign)
	miss := abs(speed - s.targetSpeed)
	cost := miss * (s.speedLinear + s.speedSquare*miss)
	if abs(vy) > s.slipTangent*abs(vx) {
		cost += s.slipWeight
	}
	return cost
}
