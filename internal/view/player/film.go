package player

import (
	"compress/gzip"
	"encoding/base64"
	"encoding/json"
	"errors"
	"strings"
	"time"

	"dmdmpc/internal/base/params"
	"dmdmpc/internal/pilot"
	"dmdmpc/internal/world/track"
)

// What a film may hold before it keeps only every other tick, or every other detail.
const (
	mostRows        = 200_000 // a little over an hour
	mostDetailBytes = 24 << 20
)

// Film keeps a whole drive, to be played. It thins itself out, so its size is bounded.
type Film struct {
	Stage Stage

	camera *Camera
	show   func(*pilot.Sight)
	sight  pilot.Sight

	ticks                   int
	rows                    []row
	details                 []json.RawMessage
	rowStride, detailStride int
	detailBytes             int
}

// NewFilm returns an empty film of p's drive.
func NewFilm(v *params.Values, t *track.Track, p *pilot.Pilot) *Film {
	return newFilm(NewStage(v, t.Map, p.Line()), t, p.Show)
}

func newFilm(s Stage, t *track.Track, show func(*pilot.Sight)) *Film {
	return &Film{Stage: s, camera: NewCamera(t, s.TakesSpeed), show: show, rowStride: 1, detailStride: 1}
}

// Add takes the tick that the pilot has just made.
func (f *Film) Add(m Moment) {
	r := f.camera.take(m)
	if f.ticks%f.rowStride == 0 {
		if f.rows = append(f.rows, r); len(f.rows) > mostRows {
			f.rows, f.rowStride = everyOther(f.rows), 2*f.rowStride
		}
	}
	if f.ticks%f.detailStride == 0 {
		f.show(&f.sight)
		d := f.camera.detail(&f.sight)
		f.details, f.detailBytes = append(f.details, d), f.detailBytes+len(d)
	}
	if f.detailBytes > mostDetailBytes {
		f.details, f.detailStride, f.detailBytes = everyOther(f.details), 2*f.detailStride, 0
		for _, d := range f.details {
			f.detailBytes += len(d)
		}
	}
	f.ticks++
}

// Took says how long the last tick took, for a caller who learns that afterwards.
func (f *Film) Took(d time.Duration) {
	if f.ticks > 0 && (f.ticks-1)%f.rowStride == 0 {
		f.rows[len(f.rows)-1][colTook] = fixed(d.Seconds(), 1e5)
	}
}

// Empty reports whether there is nothing to play.
func (f *Film) Empty() bool { return f == nil || f.ticks == 0 }

// Laps returns the lap times, in s. A nil film has none.
func (f *Film) Laps() (times []float64) {
	if f.Empty() {
		return nil
	}
	for _, l := range f.camera.laps {
		times = append(times, l.Time)
	}
	return times
}

func everyOther[T any](all []T) []T {
	kept := (len(all) + 1) / 2
	for i := range kept {
		all[i] = all[2*i]
	}
	clear(all[kept:])
	return all[:kept]
}

// Encode returns the film as JSON, gzipped, in base64, which no name in it can break out of.
func (f *Film) Encode() (string, error) {
	var text strings.Builder
	armour := base64.NewEncoder(base64.StdEncoding, &text)
	packer := gzip.NewWriter(armour)
	err := json.NewEncoder(packer).Encode(struct {
		Stage Stage `json:"stage"`
		Reel  reel  `json:"reel"`
	}{f.Stage, f.camera.reel(f.rows, f.details, f.camera.laps)})
	err = errors.Join(err, packer.Close(), armour.Close())
	return text.String(), err
}
