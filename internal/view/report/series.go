package report

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"dmdmpc/internal/car/vehicle"
)

// drawable also refuses NaN.
func drawable(x float64) bool { return math.Abs(x) < 1e9 }

// A series keeps the range and the mean of a signal in a fixed number of
// buckets, which widen as time goes on. So no peak is ever lost.
type series struct {
	width   float64 // s
	buckets []bucket
}

type bucket struct{ count, sum, low, high float64 }

const maxBuckets = 1400

func (b bucket) merged(c bucket) bucket {
	switch {
	case b.count == 0:
		return c
	case c.count == 0:
		return b
	}
	return bucket{b.count + c.count, b.sum + c.sum, min(b.low, c.low), max(b.high, c.high)}
}

func (s *series) add(t, value float64) {
	if !drawable(value) {
		return
	}
	if s.buckets == nil {
		s.width, s.buckets = 0.02, make([]bucket, maxBuckets)
	}
	for t/s.width >= maxBuckets {
		for i := range maxBuckets / 2 {
			s.buckets[i] = s.buckets[2*i].merged(s.buckets[2*i+1])
		}
		clear(s.buckets[maxBuckets/2:])
		s.width *= 2
	}
	b := &s.buckets[int(t/s.width)]
	*b = b.merged(bucket{1, value, value, value})
}

func (s *series) total() (all bucket) {
	for _, b := range s.buckets {
		all = all.merged(b)
	}
	return all
}

// durations are in ms.
type durations []float64

func (d *durations) add(ms float64) { *d = append(*d, ms) }

func (d *durations) quantile(q float64) (ms float64) {
	if len(*d) == 0 {
		return 0
	}
	slices.Sort(*d)
	return stat.Quantile(q, stat.Empirical, *d, nil)
}

// A trail is the latest stretch of the car's path.
type trail struct {
	points  []trailPoint
	dropped bool // whether earlier points have been
}

type trailPoint struct{ x, y, speed float64 }

func (p trailPoint) distance(q trailPoint) float64 { return math.Hypot(p.x-q.x, p.y-q.y) }

func (t *trail) add(s vehicle.State) {
	const spacing, most = 0.25, 20_000 // m, points
	p, n := trailPoint{s.X, s.Y, s.Speed()}, len(t.points)
	if !drawable(p.x) || !drawable(p.y) || !drawable(p.speed) || n > 0 && p.distance(t.points[n-1]) < spacing {
		return
	}
	if n == most {
		t.points, t.dropped = slices.Delete(t.points, 0, most/4), true
	}
	t.points = append(t.points, p)
}

// A timeline has a lane for each condition.
type timeline struct{ lanes []*lane }

type lane struct {
	Name, Advice string
	Severity     Severity
	Episodes     int
	First, Total float64 // s

	last float64
	held series
}

func (l *timeline) mark(t float64, name string, severity Severity, advice string) {
	const tick, gap = 0.02, 0.1 // s
	i := slices.IndexFunc(l.lanes, func(l *lane) bool { return l.Name == name })
	if i < 0 {
		i = len(l.lanes)
		l.lanes = append(l.lanes, &lane{Name: name, Advice: advice, Severity: severity, First: t, last: math.Inf(-1)})
	}
	lane := l.lanes[i]
	if since := t - lane.last; since > gap {
		lane.Episodes++
		lane.Total += tick
	} else {
		lane.Total += max(since, 0)
	}
	lane.last = t
	lane.held.add(t, 1)
}
