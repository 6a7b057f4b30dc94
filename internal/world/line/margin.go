package line

// margins returns the margin at each knot. Where the road has no room for the
// full one it is most of what the middle of the gap leaves, and it grows back
// gently on either side: a line that fought for more would swerve.
func (sh *shaper) margins(knots []pose) []float64 {
	const (
		play   = 0.1  // of the room in a gap, left for the line to be smooth in
		growth = 0.08 // m a metre
	)
	n, half := len(knots), sh.car.Width/2
	out := make([]float64, n)
	for i := range out {
		out[i] = sh.margin
	}
	for i, k := range knots {
		room := (sh.field.at(step(k.at, half, leftOf(k.tangent))) + sh.field.at(step(k.at, -half, leftOf(k.tangent)))) / 2
		room = max(room-play*min(room, sh.car.Width), 0)
		for j := 0; j <= n/2; j++ {
			margin := room + growth*max(float64(j)*k.pace-sh.car.Length, 0)
			if margin >= sh.margin {
				break
			}
			out[(i+j)%n], out[(i+n-j)%n] = min(out[(i+j)%n], margin), min(out[(i+n-j)%n], margin)
		}
	}
	return out
}

// contacts returns the car's contacts on one side at knot i, or on the way to
// and from it where they are nearer.
func (sh *shaper) contacts(s spline, i int, knot pose, side float64) [3]contact {
	parts := sh.car.contacts(sh.field, knot, side)
	if min(parts[0].clearance, parts[1].clearance, parts[2].clearance) > sh.margin+knot.pace/2 {
		return parts
	}
	for _, p := range [...]pose{s.pose(i, 1.0/3), s.pose((i+len(s)-1)%len(s), 2.0/3)} {
		for k, c := range sh.car.contacts(sh.field, p, side) {
			if c.clearance < parts[k].clearance {
				parts[k] = c
			}
		}
	}
	return parts
}
