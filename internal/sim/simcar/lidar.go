package simcar

import (
	"math"
	"math/rand/v2"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"dmdmpc/internal/base/params"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/pilot/event"
	"dmdmpc/internal/sim/scene"
	"dmdmpc/msgs"
)

// A Hokuyo UST-10LX.
const (
	beams        = 1081
	beamsPerTurn = 1440
	beamAngle    = 2 * math.Pi / beamsPerTurn
	firstAngle   = -beamAngle * (beams - 1) / 2
	scanPeriod   = 25 * time.Millisecond
	beamTime     = float64(scanPeriod) / 1e9 / beamsPerTurn // s
	nearestEcho  = 0.02                                     // m
	farthestEcho = 30                                       // m, as it declares

	lidarStream = 0x6c69646172 // apart from the other sensors' random numbers
)

// lidar casts each beam from where the car is at that beam's time.
type lidar struct {
	params.Car
	ahead  float64 // m
	body   float64 // m, the range of an echo from the car itself
	noEcho float32
	random *rand.Rand

	began time.Duration // the time of this sweep's first beam
	next  int           // beam
	scan  msgs.LaserScan
}

func newLidar(v params.Values, now time.Duration) *lidar {
	noEcho := map[string]float64{"far": 65.533, "not_a_number": math.NaN(), "zero": 0, "infinity": math.Inf(1)}
	return &lidar{
		Car: v.Car, ahead: v.LidarX, body: 0.4 * v.Width, noEcho: float32(noEcho[v.CarLidarNoEcho]),
		random: rand.New(rand.NewPCG(uint64(v.Seed), lidarStream)), began: now,
		scan: msgs.LaserScan{
			Header: msgs.Header{FrameID: "laser"}, AngleMin: firstAngle, AngleMax: -firstAngle, AngleIncrement: beamAngle,
			TimeIncrement: float32(beamTime), ScanTime: float32(scanPeriod.Seconds()), RangeMin: nearestEcho, RangeMax: farthestEcho,
			Ranges: make([]float32, beams),
		},
	}
}

// observe casts the beams that have fallen due in this step, and sends the scan after its last.
func (l *lidar) observe(now time.Duration, car vehicle.State, among *scene.Scene, sink event.Handler) {
	elapsed := (now - l.began).Seconds()
	origin := planar{car.X, car.Y, car.Yaw}.then(planar{x: l.ahead})
	east, north := vehicle.Rotate(car.VX, car.VY+l.ahead*car.YawRate, car.Yaw)
	ago := elapsed - float64(l.next)*beamTime
	var direction r2.Vec
	direction.Y, direction.X = math.Sincos(car.Yaw - ago*car.YawRate + firstAngle + float64(l.next)*beamAngle)
	sin, cos := math.Sincos(beamAngle + beamTime*car.YawRate)
	for ; l.next < beams && ago > 0; l.next, ago = l.next+1, ago-beamTime {
		from := r2.Vec{X: origin.x - ago*east, Y: origin.y - ago*north}
		l.scan.Ranges[l.next] = l.echo(among.Cast(from, direction, l.CarLidarRange))
		direction = r2.Vec{X: cos*direction.X - sin*direction.Y, Y: sin*direction.X + cos*direction.Y}
	}
	if l.next == beams {
		l.scan.Header.Stamp = msgs.TimeOf(l.began)
		event.Send(sink, event.Scan, now, &l.scan)
		l.began, l.next = l.began+scanPeriod, 0
	}
}

// echo returns what the next beam reads, if it runs that far.
func (l *lidar) echo(distance float64) float32 {
	if float64(min(l.next, beams-1-l.next))*beamAngle < l.CarLidarBody {
		distance = min(distance, l.body)
	}
	switch luck := l.random.Float64(); {
	case luck < l.CarLidarStrays:
		distance *= l.random.Float64()
	case luck < 2*l.CarLidarStrays || distance >= l.CarLidarRange:
		return l.noEcho
	}
	return float32(max(distance+l.CarLidarNoise*l.random.NormFloat64(), nearestEcho))
}
