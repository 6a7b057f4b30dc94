package track

import "math"

// Direction returns which way round a car with that pose points: +1 for the way
// that progress counts, and -1 for the other.
func (c *Circuit) Direction(x, y, yaw float64) float64 {
	_, alongX, alongY := c.Locate(x, y)
	return math.Copysign(1, alongX*math.Cos(yaw)+alongY*math.Sin(yaw))
}
