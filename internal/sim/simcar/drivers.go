package simcar

import "math"

// lidarDriver is what the scans of one make of lidar look like.
type lidarDriver struct {
	frame       string
	rate        float64 // Hz
	beams       int
	first, step float64 // rad
	overstated  float64 // rad by which angle_max lies beyond the last beam
	zero        float64 // rad from the device's front to the x axis of its frame
	descending  bool    // in time, although time_increment is positive
	stampsEnd   bool
	jitter      float64 // s, of the stamp
	varies      int     // beams that a turn may have fewer
	least, most float64 // m, as it declares
	noReturn    string  // a value of car.lidar_no_echo; empty leaves it to that parameter
}

var lidarDrivers = map[string]lidarDriver{
	"hokuyo":  {frame: "laser", rate: 40, beams: 1081, first: -135 * degree, step: degree / 4, least: 0.02, most: 30},
	"sick":    {frame: "cloud", rate: 15, beams: 811, first: 135 * degree, step: -degree / 3, jitter: 0.003, least: 0.05, most: 25, noReturn: "infinity"},
	"rplidar": {frame: "laser", rate: 10, beams: 800, first: -math.Pi, step: 2 * math.Pi / 799, zero: math.Pi, descending: true, least: 0.15, most: 12, noReturn: "infinity"},
	"ld19":    {frame: "base_laser", rate: 10, beams: 456, step: 2 * math.Pi / 455, descending: true, stampsEnd: true, varies: 8, least: 0.02, most: 25, noReturn: "not_a_number"},
	"ydlidar": {frame: "laser_frame", rate: 7, beams: 719, first: -math.Pi, step: 0.00869, overstated: 0.0438, descending: true, least: 0.12, most: 12, noReturn: "zero"},
}

var noReturns = map[string]float64{"far": 65.533, "not_a_number": math.NaN(), "zero": 0, "infinity": math.Inf(1)}
