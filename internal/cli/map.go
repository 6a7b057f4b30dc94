package cli

import (
	"cmp"
	"context"
	"errors"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"dmdmpc/internal/base/atomicfile"
	"dmdmpc/internal/base/interrupt"
	"dmdmpc/internal/base/params"
	"dmdmpc/internal/logs/destination"
	"dmdmpc/internal/sim/gazebo"
	"dmdmpc/internal/view/preview"
	"dmdmpc/internal/world/mapserver"
	"dmdmpc/internal/world/track"
)

func init() {
	cmd := &cobra.Command{
		Use:   "map PATH",
		Short: "Find the circuit in a track's file, convert it to a costmap or a Gazebo world and draw it",
		Long: `Reads a track in any form that the costmap parameter takes: AutoRally's .npz or
.txt, a centerline or two boundaries as CSV, a map_server YAML, a bag with a lap
driven by hand, builtin, builtin:oval or builtin:indoor. The parameters track_width, track_point,
track_columns, track_topic and track_resolution supply what the file does not say.`,
		Example: `  dmdmpc map centerline.csv --out track.npz --png track.png
  dmdmpc map lap.mcap --set track_width=3 --out track.npz
  dmdmpc map hall.yaml --set track_point=4.5,-2
  dmdmpc map waypoints.csv --column x=2 --column y=3 --set track_width=2
  dmdmpc map hall.yaml --config config/roboracer_race.yaml --set direction=clockwise --line-out line.csv
  dmdmpc map track.npz --world track.sdf`,
		Args: cobra.ExactArgs(1),
	}
	s, out := addSettings(cmd), addOutput(cmd)
	var o mapOutputs
	cmd.Flags().StringVar(&o.npz, "out", "", "write the costmap to `FILE`, as AutoRally's .npz")
	cmd.Flags().StringVar(&o.png, "png", "", "draw a preview in `FILE`")
	cmd.Flags().StringVar(&o.world, "world", "", "write a Gazebo world with barriers and the car to `FILE`, as SDF")
	cmd.Flags().StringVar(&o.start, "start", "", "with --world: put the car at `X,Y,YAW` (default: on the longest straight)")
	o.line = addMapLine(cmd)
	columns := cmd.Flags().StringArray("column", nil, "say which CSV column holds x, y, left, right or width, as `QUANTITY=HEADER` or QUANTITY=NUMBER (repeatable)")
	cmd.RunE = func(_ *cobra.Command, args []string) error {
		v, err := s.values()
		if err != nil {
			return err
		}
		o.keep, o.configured = s.inputs(v.Model), v.Costmap
		v.Costmap = args[0]
		v.TrackColumns = strings.Join(append([]string{v.TrackColumns}, *columns...), ",")
		t, err := convertMap(cmd.Context(), v, o)
		if err != nil {
			return err
		}
		for _, note := range t.Notes {
			out.warn(note)
		}
		result := describeMap(t, o.line.reversed)
		result.Line = o.line.report(out, v.Vehicle)
		return out.print(result, result.fill)
	}
	root.AddCommand(cmd)
}

// mapOutputs holds the paths to write, each empty for none, and where the world's car starts.
type mapOutputs struct {
	npz, png, world, start string

	keep       []string // besides the track's own files
	configured string   // the costmap that the settings name, which only a new costmap may replace

	line *mapLine
}

func convertMap(ctx context.Context, v params.Values, o mapOutputs) (*track.Track, error) {
	if o.start != "" && o.world == "" {
		return nil, errors.New("--start needs --world")
	}
	t, err := interrupt.Await(ctx, func() (*track.Track, error) { return track.Open(v.Costmap, v.Track) })
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	source := o.sourceImage(v.Costmap)
	if err != nil {
		return nil, errors.Join(err, o.drawRefused(v.Costmap, source))
	}
	// map.png is the obvious name for a preview of map.yaml, and often that of its image too.
	keep := slices.Concat(o.keep, t.Sources, []string{v.Costmap, v.Zones, v.Line})
	err = cmp.Or(destination.Check(keep, o.npz, o.png, o.world, o.line.path()), destination.Check([]string{o.configured}, o.png, o.world, o.line.path()), ctx.Err())
	if err != nil {
		return nil, err
	}
	overlay, err := o.line.find(t, v)
	if err != nil {
		return nil, err
	}
	if o.world != "" {
		world, err := gazebo.NewWorld(t, o.start)
		if err == nil {
			err = atomicfile.Write(o.world, world.Write)
		}
		if err != nil {
			return nil, err
		}
	}
	if err := o.line.export(); err != nil {
		return nil, err
	}
	if o.npz != "" {
		if err := atomicfile.Write(o.npz, t.Map.Write); err != nil {
			return nil, err
		}
	}
	if o.png != "" {
		err = atomicfile.Write(o.png, func(w io.Writer) error { return preview.Write(w, t, source, overlay) })
	}
	return t, err
}

// sourceImage returns the image for the preview to draw under the track, if there is one.
func (o mapOutputs) sourceImage(path string) *mapserver.Map {
	if o.png == "" || !mapserver.IsYAML(path) {
		return nil
	}
	source, _ := mapserver.Load(path) // opening the track reports any failure
	return source
}

// drawRefused draws an image that gave no track, whose grid shows where to put track_point.
func (o mapOutputs) drawRefused(path string, source *mapserver.Map) error {
	if source == nil {
		return nil
	}
	if err := destination.Check(slices.Concat(o.keep, []string{path, source.Image, o.configured}), o.png); err != nil {
		return err
	}
	return atomicfile.Write(o.png, func(w io.Writer) error { return preview.Write(w, nil, source, preview.Overlay{}) })
}

type mapResult struct {
	Length         float64    `json:"length_m,omitempty"`
	Start          []float64  `json:"start,omitempty"` // x, y, yaw
	NoCircuit      string     `json:"no_circuit,omitempty"`
	XBounds        [2]float64 `json:"x_bounds"`
	YBounds        [2]float64 `json:"y_bounds"`
	PixelsPerMeter float64    `json:"pixels_per_meter"`

	Line *lineResult `json:"line,omitempty"`
}

func describeMap(t *track.Track, reversed bool) mapResult {
	r := mapResult{PixelsPerMeter: t.Map.PixelsPerMeter()}
	r.XBounds[0], r.XBounds[1], r.YBounds[0], r.YBounds[1] = t.Map.Bounds()
	if t.Circuit == nil {
		r.NoCircuit = t.NoCircuit.Error()
		return r
	}
	x, y, yaw := t.Circuit.Start()
	if reversed {
		yaw -= math.Copysign(math.Pi, yaw)
	}
	r.Length, r.Start = t.Circuit.Length(), []float64{x, y, yaw}
	return r
}

func (r mapResult) fill(t *table) {
	if r.Start == nil {
		t.row("lap", "none: "+r.NoCircuit)
	} else {
		t.rowf("lap", "%.1f m", r.Length)
		t.rowf("start", "%.2f,%.2f,%.2f (x, y, yaw)", r.Start[0], r.Start[1], r.Start[2])
	}
	r.Line.fill(t)
	t.rowf("x", "%.1f to %.1f m", r.XBounds[0], r.XBounds[1])
	t.rowf("y", "%.1f to %.1f m", r.YBounds[0], r.YBounds[1])
	t.rowf("resolution", "%g cells a metre", r.PixelsPerMeter)
}
