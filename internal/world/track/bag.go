package track

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"dmdmpc/internal/logs/bag"
	"dmdmpc/internal/world/polyline"
	"dmdmpc/msgs"
)

const maxJump = 2 // track widths between two poses of a lap

// openBag makes a track from a lap driven along its middle.
func openBag(path string, o options) (*Track, error) {
	if o.TrackWidth < 2*minRoom {
		return nil, inFile(path, errNoWidth)
	}
	b, err := bag.Open(context.Background(), path)
	if err != nil {
		return nil, err
	}
	driven, notes, err := readPath(b, o)
	if err != nil {
		return nil, err
	}
	t, err := drawDriven(driven, maxJump*o.TrackWidth, o)
	if err != nil {
		return nil, inFile(path, err)
	}
	t.Notes = slices.Concat(b.Warnings, notes, t.Notes)
	t.Sources = b.Files
	return t, nil
}

// readPath thins the positions as it reads, so that a long bag takes little memory.
func readPath(b *bag.Bag, o options) (path []r2.Vec, notes []string, err error) {
	var pose msgs.Odometry
	topic, err := b.Odometry(o.TrackTopic, "track_topic")
	if err != nil {
		return nil, nil, err
	}
	skipped := 0
	err = b.Read(context.Background(), []*bag.Topic{topic}, func(m bag.Message) error {
		if err := m.Decode(&pose); err != nil {
			return err
		}
		p := r2.Vec{X: pose.Pose.Pose.Position.X, Y: pose.Pose.Pose.Position.Y}
		switch {
		case math.IsNaN(p.X+p.Y) || math.IsInf(p.X+p.Y, 0):
			skipped++
		case len(path) == maxPoints:
			return inFile(b.Path, fmt.Errorf("the path on %s is over the limit of %d points", topic.Name, maxPoints))
		case len(path) == 0 || polyline.Distance(p, path[len(path)-1]) >= o.TrackWidth/pointsPerWidth:
			path = append(path, p)
		}
		return nil
	})
	if skipped > 0 {
		notes = append(notes, fmt.Sprintf("%d poses on %s are not finite and were left out", skipped, topic.Name))
	}
	return path, notes, err
}
