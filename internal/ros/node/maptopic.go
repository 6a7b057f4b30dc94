package node

import (
	"context"
	"os"
	"time"

	"dmdmpc/internal/base/params"
	"dmdmpc/internal/pilot"
	"dmdmpc/internal/ros"
	"dmdmpc/msgs"
)

// MapTopic is where the map comes from with costmap: topic, before remapping.
const MapTopic = "/map"

// loadWorld opens what v names. With costmap: topic it waits for the first map, or until ctx ends.
func loadWorld(ctx context.Context, args *ros.Args, v params.Values) (pilot.World, error) {
	if v.Costmap != params.CostmapTopic {
		return pilot.Load(v)
	}
	// The pilot, and so the node proper, cannot be made without the map.
	n, err := ros.NewNode(args, os.Stderr)
	if err != nil {
		return pilot.World{}, err
	}
	defer n.Close()
	var grid msgs.OccupancyGrid
	inbox, waiter, heard := n.NewInbox(), n.NewWaiter(), false
	take := func(time.Duration) { heard = true }
	topic := inbox.Subscribe(MapTopic, &grid, waiter, take, ros.FromLatched).Name
	inbox.Subscribe(MapTopic, &grid, waiter, take)
	if err := n.Start(); err != nil {
		return pilot.World{}, err
	}
	const poll, reminder = 100 * time.Millisecond, 5 * time.Second
	for due := time.Now(); !heard; inbox.Drain() {
		if ctx.Err() != nil {
			return pilot.World{}, context.Canceled
		}
		if time.Now().After(due) {
			due = due.Add(reminder)
			n.Log.Infof("waiting for a map on %s (nav_msgs/msg/OccupancyGrid)", topic)
		}
		waiter.Wait(poll)
	}
	n.Log.Infof("map of %d × %d cells from %s; later ones are ignored", grid.Info.Width, grid.Info.Height, topic)
	return pilot.LoadWithMap(v, &grid)
}
