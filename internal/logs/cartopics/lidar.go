package cartopics

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"dmdmpc/internal/base/params"
	"dmdmpc/internal/logs/bag"
	"dmdmpc/internal/world/mapserver"
	"dmdmpc/msgs"
)

// canLocalise reports whether the scans can stand in for a localiser's poses that the bag lacks.
func canLocalise(b *bag.Bag, names Names, v *params.Values) bool {
	scans, _ := b.Find(bag.Scan, nil, names.Scan) // Choose meets any error again
	return scans != nil && names.Pose == "" && v.PoseSource == "auto" && v.UseScan && (mapserver.IsYAML(v.Costmap) || v.Costmap == params.CostmapTopic)
}

// chooseScans picks the topics for pose_source: lidar.
func (t *Topics) chooseScans(b *bag.Bag, names Names, v *params.Values) (err error) {
	if v.PoseSource = "lidar"; v.Costmap == "" {
		return errors.New("parameter costmap: pose_source: lidar needs the map on which the bag was driven")
	}
	if t.Scan, err = b.Find(bag.Scan, nil, names.Scan); err == nil && t.Scan == nil {
		err = errors.New(b.Path + ": has no /scan, which pose_source: lidar needs; name the LaserScan topic with --scan-topic")
	}
	t.InitialPose, _ = b.Find(bag.InitialPose, t.Scan, "") // of several, none is known to be this car's
	return err
}

// Reference returns the topic that places the car: the poses, or the scans if the pilot localises itself.
func (t *Topics) Reference() *bag.Topic { return cmp.Or(t.Pose, t.Scan) }

// ReadMap returns the first map on a bag's /map, or nil if it has none.
func ReadMap(ctx context.Context, b *bag.Bag) (*msgs.OccupancyGrid, error) {
	topic, err := b.Find(bag.Map, nil, "")
	if topic == nil {
		return nil, err
	}
	grid, enough := new(msgs.OccupancyGrid), errors.New("enough")
	err = b.Read(ctx, []*bag.Topic{topic}, func(m bag.Message) error { return cmp.Or(m.Decode(grid), enough) })
	if err != nil && !errors.Is(err, enough) {
		return nil, fmt.Errorf("parameter costmap: %w", err)
	}
	return grid, nil
}
