package obstacle

import (
	"math"
	"time"

	"dmdmpc/internal/base/num"
)

// sample is a target at one moment.
type sample struct {
	at           time.Duration
	along, speed float64
	offset       float64 // m from the racing line
	centre       float64 // the centerline's offset there
	aside        float64 // m from the history's line; NaN if that is unknown
}

// habits is what a target's past says of its future.
type habits struct {
	samples [4]sample // the newest first
	count   int

	// A regression of its changes of offset on the centerline's.
	product, square float64
	offsets, asides float64 // the sums of their squares, from the line and from the centerline

	parallelVar, historyVar float64 // m², of the two predictions of its lane
}

// measureLane takes what the last scan showed of a target, and checks what was predicted of it.
func (f *Field) measureLane(b *target) {
	const stride, period = 0.4, 250 * time.Millisecond // m; whichever comes first
	centre := f.road.Section(f.lidar.Along).Centre
	b.fromLine, b.fromCentre = f.widened(b, b.now.fromLine, f.lidar.Offset), f.widened(b, b.now.fromCentre, f.lidar.Offset-centre)
	b.history, b.LastSeen, b.Vacated = f.history, b.Along, 0
	h, offset, aside := &b.habits, b.fromLine.middle(), b.fromCentre.middle()
	now := sample{f.at, b.Along, b.Speed, offset, offset - aside, math.NaN()}
	if b.aside, b.repeats = 0, 0; b.Speed > 0 {
		if t, known := f.history.at(f.road, b.Along); known {
			now.aside, b.aside = offset-t.offset, offset-t.offset
		}
	}
	if last := h.samples[0]; h.count == 0 || math.Abs(f.road.Ahead(last.along, b.Along)) > stride || f.at-last.at > period {
		f.learn(b, now)
	}

	// It is taken to follow whichever line it has kept nearer to, or whichever it has turned with.
	// Either sign alone misleads: a racing line that is not quite ours turns with the centerline in places.
	const prior, blur = 0.02, 0.02 // m²
	nearer := (h.offsets + offset*offset + blur) / (h.offsets + offset*offset + h.asides + aside*aside + 2*blur)
	turned := num.Clamp((h.product+prior*nearer)/(h.square+prior), 0, 1)
	uncertainty := min(nearer, 1-nearer) * prior / (h.square + prior)
	b.central = Span{max(min(nearer, turned)-uncertainty, 0), min(max(nearer, turned)+uncertainty, 1)}

	if parallel, repeated := h.parallelVar*h.parallelVar, h.historyVar*h.historyVar; !math.IsNaN(now.aside) {
		b.repeats = parallel / (parallel + repeated + 1e-12)
	}
	b.LaneError = math.Sqrt(h.parallelVar + b.repeats*(h.historyVar-h.parallelVar))
}

// learn takes a new sample.
func (f *Field) learn(b *target, now sample) {
	const (
		keep       = 0.92 // of the sums, at each sample
		firstError = 0.1  // m
		longestGap = 3    // m between samples that are joined
	)
	h := &b.habits
	last, oldest := h.samples[0], h.samples[len(h.samples)-1]
	if h.count == 0 {
		h.parallelVar, h.historyVar = firstError*firstError, firstError*firstError
	} else if gone := f.road.Ahead(last.along, now.along); math.Abs(gone) < longestGap {
		if change := now.centre - last.centre; math.Abs(gone) < longestGap/2.0 {
			h.product, h.square = keep*h.product+change*(now.offset-last.offset), keep*h.square+change*change
		}
		if b.moving && b.ID == f.followed {
			f.history.record(f.road, last, now)
		}
	}
	if h.count > len(h.samples) { // the first sample may show only a part of it
		updateVariance(&h.parallelVar, now.offset-oldest.offset-b.central.middle()*(now.centre-oldest.centre))
		if missed := now.aside - oldest.aside*fading(f.road.Ahead(oldest.along, now.along)); !math.IsNaN(missed) {
			updateVariance(&h.historyVar, missed)
		}
	}
	aside := now.offset - now.centre
	h.offsets, h.asides = keep*h.offsets+now.offset*now.offset, keep*h.asides+aside*aside
	copy(h.samples[1:], h.samples[:])
	h.samples[0], h.count = now, h.count+1
	f.learnSpeed(b)
}

// updateVariance rises faster than it falls, since an error that has been seen once may come again.
func updateVariance(variance *float64, innovation float64) {
	gain := 0.08
	if innovation*innovation > *variance {
		gain = 0.2
	}
	*variance += gain * (innovation*innovation - *variance)
}

func (f *Field) learnSpeed(b *target) {
	const gain, firstError = 0.15, 0.1 // of each sample; of the speed
	if !b.moving || b.Speed <= 0 {
		b.speeds, b.Steady = [speedModels]speedModel{}, 0
		return
	}
	if b.habits.count > 2*len(b.habits.samples) && b.Speed < b.SpeedAt(f.road, b.Along)/3 {
		f.brakedAt = f.at
	}
	if b.Steady++; b.habits.count < 3*len(b.habits.samples) && b.Speed > (1+2*firstError)*b.SpeedAt(f.road, b.Along) {
		b.Steady = 0
	}
	variance := b.SpeedError * b.SpeedError
	updateVariance(&variance, b.Speed-b.SpeedAt(f.road, b.Along))
	b.SpeedError = math.Sqrt(variance)
	for i := range b.speeds {
		m, profile := &b.speeds[i], b.profile(f.road, i, b.Along)
		switch innovation := b.Speed - m.scale*profile; {
		case profile == 0:
		case m.scale == 0:
			*m = speedModel{b.Speed / profile, firstError * firstError * b.Speed * b.Speed}
		default:
			m.scale += gain * innovation / profile
			m.variance += gain / 2 * (innovation*innovation - m.variance)
		}
	}
}

// widened makes what was seen from an offset as wide as a car, on the side that is hidden.
// A small box is taken to stand on the axis of a car that is too low for the lidar.
func (f *Field) widened(b *target, seen Span, from float64) Span {
	lacking := max(f.width-seen.size(), 0)
	share := num.Clamp(0.5+(from-seen.middle())/f.width, 0, 1)
	if f.showsOnlyBox(b) {
		share = 0.5
	}
	return Span{seen.Low - share*lacking, seen.High + (1-share)*lacking}
}

// showsOnlyBox reports whether a target has never looked as large as a car.
func (f *Field) showsOnlyBox(b *target) bool { return b.largest < 0.72*f.width }

// BrakingSeen reports whether a car has lately slowed to far below its usual speed.
func (f *Field) BrakingSeen() bool { return f.brakedAt > 0 && f.at-f.brakedAt < time.Minute }
