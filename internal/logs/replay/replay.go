// Package replay feeds a bag or a flight record through the pilot, as fast as it can.
package replay

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"time"

	"dmdmpc/internal/base/params"
	"dmdmpc/internal/logs/bag"
	"dmdmpc/internal/logs/cartopics"
	"dmdmpc/internal/logs/flight"
	"dmdmpc/internal/logs/forecast"
	"dmdmpc/internal/logs/learned"
	"dmdmpc/internal/pilot"
	"dmdmpc/internal/view/report"
	"dmdmpc/internal/world/track"
)

// Options says how to replay.
type Options struct {
	// Settings lays the user's settings over the defaults, or over a flight record's own.
	Settings func(*params.Values) error
	Topics   cartopics.Names
	Film     bool          // whether the report is to play
	Out      io.Writer     // receives the commands and plans as MCAP, if not nil
	Progress func(float64) // is told the share that is done, if not nil
	// OptimiserLog is the path of an .npz file for each tick's update, or empty.
	OptimiserLog string
	// Watch, if not nil, is told of the car and the track, and returns what is to be shown each tick.
	Watch func(params.Vehicle, *track.Track) (func(elapsed time.Duration, out *pilot.Snapshot), error)

	listener *listener
}

// Result sums up a replay.
type Result struct {
	Source   string    `json:"source"` // "bag" or "flight_record"
	Kernel   string    `json:"kernel"`
	Ticks    int       `json:"ticks"`
	Commands int       `json:"commands"`
	Laps     []float64 `json:"laps"` // s
	*Comparison
	Topics     *cartopics.Names      `json:"topics,omitempty"` // that were read from a bag
	Faults     map[string]int        `json:"faults"`           // the ticks for which each was present
	Found      map[string]string     `json:"found,omitempty"`  // about the sensors, by the end
	Stops      []Stop                `json:"stops"`
	Learned    learned.Values        `json:"learned,omitempty"` // by a physical model
	MapChanges []MapChange           `json:"map_changes"`       // null unless there are scans that fit the map
	Prediction []forecast.Prediction `json:"prediction"`
	Warnings   []string              `json:"warnings"`

	Report *report.Run `json:"-"`

	recordedMemory string // the parameter in a flight record, which has its own copy of the file
}

// Run replays a bag. A flight record repeats the pilot's very calls. Any other
// bag is ticked at 50 Hz, and the commands have no effect on the recorded car.
func Run(ctx context.Context, b *bag.Bag, o Options) (*Result, error) {
	result := newResult(b)
	record, err := openRecord(b, result)
	switch {
	case err != nil:
	case record != nil:
		err = replayRecord(ctx, b, record, o, result)
	default:
		err = replayBag(ctx, b, o, result)
	}
	if err != nil {
		return nil, err
	}
	return result, nil
}

func newResult(b *bag.Bag) *Result {
	return &Result{Faults: map[string]int{}, Stops: []Stop{}, Warnings: append([]string{}, b.Warnings...)}
}

// openRecord returns nil for an ordinary bag.
func openRecord(b *bag.Bag, result *Result) (*flight.Record, error) {
	if !slices.ContainsFunc(b.Topics, func(t *bag.Topic) bool { return t.Name == flight.TickTopic }) {
		return nil, nil
	}
	if len(b.Files) > 1 {
		return nil, fmt.Errorf("%s holds flight records in %d files; replay one of them, such as %s", b.Path, len(b.Files), b.Files[0])
	}
	record, err := flight.Open(b.Files[0])
	if errors.Is(err, flight.ErrNotRecord) {
		result.warn("this flight record has been converted or compressed, so it is replayed as an ordinary bag, not exactly")
		return nil, nil
	}
	return record, err
}

func (r *Result) warn(format string, args ...any) {
	r.Warnings = append(r.Warnings, fmt.Sprintf(format, args...))
}
