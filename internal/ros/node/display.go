package node

import (
	"cmp"
	"math"
	"time"

	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/ros"
	"dmdmpc/msgs"
	"dmdmpc/pkg/costmap"
)

// maxGridCells bounds the published map, of which DDS keeps a copy.
const maxGridCells = 2 << 20

// display publishes what RViz draws, in the frame of the poses.
type display struct {
	plans, maps *ros.Publisher
	plan        msgs.Path
	grid        msgs.OccupancyGrid
	step        time.Duration
	obstacles   markers
}

func newDisplay(n *ros.Node, step time.Duration, frame string, m *costmap.Map) *display {
	d := &display{grid: occupancy(m), step: step, obstacles: newMarkers(n)}
	d.plans = n.Publisher("~/plan", d.plan.TypeName(), ros.Reliable)
	d.maps = n.Publisher("~/costmap", d.grid.TypeName(), ros.Latched)
	d.grid.Header.FrameID = cmp.Or(frame, "odom") // AutoRally's, until a pose names another
	d.maps.Publish(&d.grid)
	return d
}

func (d *display) show(now time.Duration, frame string, path []vehicle.State) {
	if frame != "" && frame != d.grid.Header.FrameID {
		d.grid.Header = msgs.Header{Stamp: msgs.TimeOf(now), FrameID: frame}
		d.maps.Publish(&d.grid)
	}
	if len(path) == 0 && len(d.plan.Poses) == 0 { // one empty path has wiped the last plan
		return
	}
	vehicle.ToPath(&d.plan, msgs.Header{Stamp: msgs.TimeOf(now), FrameID: d.grid.Header.FrameID}, d.step, path)
	d.plans.Publish(&d.plan)
}

// occupancy scales the map so that the centerline is 0 and all from the boundary outward is 100.
func occupancy(m *costmap.Map) msgs.OccupancyGrid {
	width, height := m.Size()
	stride := int(math.Ceil(math.Sqrt(float64(width*height) / maxGridCells)))
	xMin, _, yMin, _ := m.Bounds()
	grid := msgs.OccupancyGrid{Info: msgs.MapMetaData{
		Resolution: float32(float64(stride) / m.PixelsPerMeter()),
		Width:      uint32((width + stride - 1) / stride),
		Height:     uint32((height + stride - 1) / stride),
		Origin:     msgs.Pose{Position: msgs.Point{X: xMin, Y: yMin}, Orientation: msgs.Quaternion{W: 1}},
	}}
	grid.Data = make([]int8, 0, grid.Info.Width*grid.Info.Height)
	cells := m.Cells()
	for row := 0; row < height; row += stride {
		for column := 0; column < width; column += stride {
			grid.Data = append(grid.Data, int8(100*max(0, min(cells[row*width+column], 1))))
		}
	}
	return grid
}
