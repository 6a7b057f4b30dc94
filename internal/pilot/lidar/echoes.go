package lidar

import (
	"math"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"dmdmpc/internal/base/num"
	"dmdmpc/internal/car/vehicle"
)

// Echoes appends where the newest scan's beams ended, thinned to the room in dst,
// for a car that keeps its twist. There are none unless the pose is of about the scan's time.
func (l *Lidar) Echoes(dst []r2.Vec, now time.Duration, car vehicle.Fix) []r2.Vec {
	const oldest = 500 * time.Millisecond
	room := cap(dst) - len(dst)
	if l.meter.Accepted == 0 || room == 0 || now-l.meter.Stamp > oldest || (car.At-l.meter.Stamp).Abs() > oldest {
		return dst
	}
	s, from := &l.scan, car.Behind(-l.v.LidarX)
	vx, vy := vehicle.Rotate(from.VX, from.VY, car.Yaw)
	for i := 0; i < len(s.Ranges); i += (len(s.Ranges) + room - 1) / room {
		if r := float64(s.Ranges[i]); r > 0 && !math.IsInf(r, 1) {
			dt := (l.meter.Stamp - car.At + num.Seconds(float64(i)*s.BeamTime)).Seconds()
			x, y := vehicle.Rotate(r, 0, car.Yaw+dt*car.YawRate+s.First+float64(i)*s.Step)
			dst = append(dst, r2.Vec{X: from.X + dt*vx + x, Y: from.Y + dt*vy + y})
		}
	}
	return dst
}
