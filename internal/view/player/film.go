package player

import (
	"encoding/base64"
	"errors"
	"io"
	"time"

	"github.com/klauspost/compress/gzip"

	"dmdmpc/internal/base/must"
	"dmdmpc/internal/base/params"
	"dmdmpc/internal/pilot"
	"dmdmpc/internal/world/track"
)

// filmFormat lets a report refuse to compare with one that it cannot read.
const filmFormat = 2

// What a film may hold before it keeps only every other entry.
const (
	mostRows       = 200_000 // a little over an hour
	mostShapeBytes = 10 << 20
	mostPanels     = 4000
)

// ticksPerPanel is the tables' stride at first.
const ticksPerPanel = 10

// ticksPerDetail is the details' stride at first. Their rollouts are computed again, which takes three times as long through a network.
func ticksPerDetail(v *params.Values) int {
	if v.Dynamics == "physics" {
		return 2
	}
	return ticksPerPanel / 2
}

// A sampler keeps every stride-th of the items that are offered to it.
type sampler[T any] struct {
	kept   []T
	stride int
}

func (s *sampler[T]) due(tick int) bool { return tick%s.stride == 0 }

// thin drops every other item, and doubles the stride.
func (s *sampler[T]) thin() {
	kept := (len(s.kept) + 1) / 2
	for i := range kept {
		s.kept[i] = s.kept[2*i]
	}
	clear(s.kept[kept:])
	s.kept, s.stride = s.kept[:kept], 2*s.stride
}

// Film keeps a whole drive, to be played. It thins itself out, so its size is bounded.
type Film struct {
	*Camera
	Stage Stage

	show   func(*pilot.Sight)
	sight  pilot.Sight
	packer shapePacker

	ticks      int
	condition  int64 // of the last tick
	rows       sampler[row]
	details    sampler[detail]
	panels     sampler[panel]
	markings   []markings
	shapeBytes int
	ending     *Ending
}

// NewFilm returns an empty film of p's drive.
func NewFilm(v *params.Values, t *track.Track, p *pilot.Pilot) *Film { return newFilm(v, t, p.Show) }

func newFilm(v *params.Values, t *track.Track, show func(*pilot.Sight)) *Film {
	return &Film{
		Camera: NewCamera(v, t), Stage: NewStage(v, t), show: show,
		rows: sampler[row]{stride: 1}, details: sampler[detail]{stride: ticksPerDetail(v)}, panels: sampler[panel]{stride: ticksPerPanel},
	}
}

// Add takes the tick that the pilot has just made.
func (f *Film) Add(m Moment) {
	r := f.take(m)
	if f.rows.due(f.ticks) {
		if f.rows.kept = append(f.rows.kept, r); len(f.rows.kept) > mostRows {
			f.rows.thin()
		}
	}
	changed := r[colCondition] != f.condition // a fault's first tick is one that a reader jumps to
	if changed || f.details.due(f.ticks) {
		f.look()
		f.keep(detail{r[colTime], f.packer.pack(&f.sight, m.Status.Obstacles.All())})
	}
	if changed || f.panels.due(f.ticks) {
		if f.panels.kept = append(f.panels.kept, f.panel()); len(f.panels.kept) > mostPanels {
			f.panels.thin()
		}
	}
	f.ticks, f.condition = f.ticks+1, r[colCondition]
}

func (f *Film) look() {
	const most = 100 // changes; the last then stands for the rest
	f.show(&f.sight)
	if m, changed := f.markingsIn(&f.sight); changed {
		f.markings = append(f.markings[:min(len(f.markings), most-1)], m)
	}
}

func (f *Film) keep(d detail) {
	f.details.kept = append(f.details.kept, d)
	if f.shapeBytes += len(d.shapes); f.shapeBytes > mostShapeBytes {
		f.details.thin()
		f.shapeBytes = 0
		for _, d := range f.details.kept {
			f.shapeBytes += len(d.shapes)
		}
	}
}

// Took says how long the last tick took, for a caller who learns that afterwards.
func (f *Film) Took(d time.Duration) {
	if f.ticks > 0 && f.rows.due(f.ticks-1) {
		f.rows.kept[len(f.rows.kept)-1][colTook] = d.Microseconds()
	}
}

// End is as the camera's, and keeps the ending for the film's last picture.
func (f *Film) End(e Ending) Ending {
	f.ending = new(f.Camera.End(e))
	return *f.ending
}

// Empty reports whether there is nothing to play.
func (f *Film) Empty() bool { return f == nil || f.ticks == 0 }

// Encode writes the film gzipped and in base64, which no name in it can break out of.
func (f *Film) Encode(w io.Writer) error {
	armour := base64.NewEncoder(base64.StdEncoding, w)
	packer := must.Get(gzip.NewWriterLevel(armour, gzip.BestSpeed))
	err := Packet{
		Format: filmFormat, Stage: &f.Stage, Markings: f.markings, Reel: new(f.reel(f.rows.kept, f.details.kept, f.panels.kept)), details: f.details.kept,
		History: &history{f.laps.done, f.events.all}, Limits: f.laps.limits(), Ending: f.ending,
	}.Encode(packer)
	return errors.Join(err, packer.Close(), armour.Close())
}
