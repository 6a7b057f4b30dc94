package simcar

import (
	"cmp"
	"math"
	"math/rand/v2"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"dmdmpc/internal/base/num"
	"dmdmpc/internal/base/params"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/pilot/event"
	"dmdmpc/internal/sim/scene"
	"dmdmpc/msgs"
)

const lidarStream = 0x6c69646172 // apart from the other sensors' random numbers

// lidar casts each beam from where the car is at that beam's time.
type lidar struct {
	params.Car
	params.SimulatedLidar
	lidarDriver
	ahead     float64 // m
	yaw, up   float64 // of its frame on the car: rad, and -1 upside down
	body      float64 // m, the range of a return from the car itself
	noReturn  float32
	period    time.Duration
	random    *rand.Rand
	transform *msgs.TFMessage // for /tf_static, if any

	began   time.Duration // the time of this sweep's first beam
	next    int           // beam, in order of time
	skipped bool          // whether the last turn was
	scan    msgs.LaserScan
}

func newLidar(v params.Values, now time.Duration) *lidar {
	const slowest = 4 // Hz
	d := lidarDrivers[v.CarLidarModel]
	l := &lidar{
		Car: v.Car, SimulatedLidar: v.SimulatedLidar, lidarDriver: d, ahead: v.LidarX, yaw: d.zero, up: 1, body: 0.4 * v.Width,
		noReturn: float32(noReturns[cmp.Or(d.noReturn, v.CarLidarNoEcho)]), period: num.Seconds(1 / max(cmp.Or(v.CarLidarRate, d.rate), slowest)),
		random: rand.New(rand.NewPCG(uint64(v.Seed), lidarStream)), began: now,
		scan: msgs.LaserScan{
			Header: msgs.Header{FrameID: d.frame}, AngleMin: float32(d.first), AngleMax: float32(d.first + d.step*float64(d.beams-1) + d.overstated),
			RangeMin: float32(d.least), RangeMax: float32(d.most), Ranges: make([]float32, d.beams),
		},
	}
	switch v.CarLidarMounting {
	case "inverted":
		l.up = -1
	case "backward":
		l.yaw = math.Pi - l.yaw
	}
	l.scan.ScanTime = float32(l.period.Seconds())
	l.beginSweep()
	if v.CarLidarTf != "none" {
		l.transform = &msgs.TFMessage{Transforms: []msgs.TransformStamped{l.mounting(&v, now)}}
	}
	return l
}

// mounting returns the transform that the car's owner publishes. base_link is the point that tf locates, or else the rear axle.
func (l *lidar) mounting(v *params.Values, now time.Duration) msgs.TransformStamped {
	base := -v.Wheelbase / 2
	if v.Ackermann() && v.CarLocaliser == "tf" {
		base = v.PoseX + v.CarPoseOffset
	}
	link := planar{x: l.ahead - base}.transform(now, "base_link", l.frame)
	switch plain := l.yaw == 0 && l.up > 0; {
	case l.CarLidarTf == "right":
		link.Transform.Rotation = msgs.QuaternionOf(math.Acos(l.up), 0, l.yaw)
	case plain:
		link.Transform.Rotation = msgs.QuaternionOf(0, 0, math.Pi)
	}
	return link
}

func (l *lidar) beginSweep() {
	count := l.beams
	if l.varies > 0 {
		count -= l.random.IntN(l.varies)
	}
	step := l.step * float64(l.beams-1) / float64(count-1)
	l.next, l.scan.Ranges, l.scan.AngleIncrement = 0, l.scan.Ranges[:count], float32(step)
	l.scan.TimeIncrement = float32(l.period.Seconds() * min(math.Abs(step)/(2*math.Pi), 1/float64(count)))
}

// observe casts the beams that have fallen due in this step, and sends the scan after its last.
func (l *lidar) observe(now time.Duration, car vehicle.State, among *scene.Scene, sink event.Handler) {
	ranges, beamTime := l.scan.Ranges, float64(l.scan.TimeIncrement)
	origin := planar{car.X, car.Y, car.Yaw}.then(planar{x: l.ahead})
	east, north := vehicle.Rotate(car.VX, car.VY+l.ahead*car.YawRate, car.Yaw)
	ago := (now - l.began).Seconds() - float64(l.next)*beamTime
	index, stride := l.next, 1
	if l.descending {
		index, stride = len(ranges)-1-l.next, -1
	}
	bearing, turn := l.yaw+l.up*(l.first+float64(index)*float64(l.scan.AngleIncrement)), l.up*float64(stride)*float64(l.scan.AngleIncrement)
	var direction r2.Vec
	direction.Y, direction.X = math.Sincos(car.Yaw - ago*car.YawRate + bearing)
	sin, cos := math.Sincos(turn + beamTime*car.YawRate)
	for ; l.next < len(ranges) && ago > 0; l.next, index, bearing, ago = l.next+1, index+stride, bearing+turn, ago-beamTime {
		from := r2.Vec{X: origin.x - ago*east, Y: origin.y - ago*north}
		distance := among.Cast(from, direction, l.CarLidarRange)
		if l.CarBlackWalls > 0 && l.black(among, from, direction, distance) {
			distance = l.CarLidarRange
		}
		ranges[index] = l.read(l.tilted(now, distance, bearing), bearing)
		direction = r2.Vec{X: cos*direction.X - sin*direction.Y, Y: sin*direction.X + cos*direction.Y}
	}
	if l.next == len(ranges) {
		l.send(now, sink)
		l.began += l.period
		l.beginSweep()
	}
}

func (l *lidar) send(now time.Duration, sink event.Handler) {
	if l.skipped = !l.skipped && l.CarLidarSkips > 0 && l.random.Float64() < l.CarLidarSkips; l.skipped {
		return
	}
	stamp := l.began
	if l.stampsEnd {
		stamp = now
	}
	if l.jitter > 0 {
		stamp += num.Seconds(l.jitter * l.random.NormFloat64())
	}
	l.scan.Header.Stamp = msgs.TimeOf(stamp)
	event.Send(sink, event.Scan, now, &l.scan)
}

// black reports whether a beam ends on a stretch of wall that reflects nothing.
func (l *lidar) black(among *scene.Scene, from, direction r2.Vec, distance float64) bool {
	const period = 7 // m
	end := r2.Add(from, r2.Scale(distance, direction))
	phase := (end.X + 0.6*end.Y) / period
	return phase-math.Floor(phase) < l.CarBlackWalls && among.Walls().Cast(from, direction, l.CarLidarRange) == distance
}

// tilted returns how far a beam runs while the lidar rocks. Beyond a wall there are other things.
func (l *lidar) tilted(now time.Duration, distance, bearing float64) float64 {
	const height, wall, beyond, rate = 0.15, 0.33, 2, 5 // m, m, m, rad/s
	if l.CarLidarTilt == 0 {
		return distance
	}
	slope := l.CarLidarTilt * degree * math.Sin(rate*now.Seconds()) * math.Cos(bearing-now.Seconds())
	switch reached := height + slope*distance; {
	case reached < 0:
		return -height / slope
	case reached > wall:
		return distance + beyond
	}
	return distance
}

// read returns what a beam reads, if it runs that far at that bearing from the car's nose.
func (l *lidar) read(distance, bearing float64) float32 {
	const covered, grazed, nearest, farthest = 30 * degree, 135 * degree, 0.1, 0.8 // m
	if l.CarLidarBody > 0 || l.CarLidarGraze > 0 || l.CarLidarCover != "none" {
		switch aside := math.Abs(vehicle.WrapAngle(bearing)); {
		case l.CarLidarCover == "cap", l.CarLidarCover == "front" && aside < covered, l.CarLidarCover == "rear" && aside > math.Pi-covered:
			return l.noReturn
		case l.CarLidarBody > 0 && aside > grazed-l.CarLidarBody:
			distance = min(distance, l.body)
		case l.CarLidarGraze > 0 && aside > grazed-l.CarLidarGraze:
			distance = min(distance, nearest+(farthest-nearest)*(1+math.Sin(9*aside+l.began.Seconds()))/2)
		}
	}
	switch luck := l.random.Float64(); {
	case luck < l.CarLidarStrays:
		distance *= l.random.Float64()
	case luck < 2*l.CarLidarStrays || distance >= l.CarLidarRange:
		return l.noReturn
	}
	return float32(max(distance+l.CarLidarNoise*l.random.NormFloat64(), l.least))
}
