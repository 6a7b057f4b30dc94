package params

// Lidar sets what is made of /scan.
type Lidar struct {
	UseScan     bool    `param:"use_scan" default:"true" help:"With physics, on a circuit: avoid what /scan shows. If false, scans are ignored."`
	WaitForScan bool    `param:"wait_for_scan" default:"true" help:"A RoboRacer, or a car on which /scan has a publisher, does not drive before its first good scan. If false, scans are needed only once the first has come. That is for replays."`
	AssumeClear string  `param:"assume_clear" default:"never" oneof:"never,last_lap,always" live:"true" help:"What counts as free without being in the lidar's view: nothing, what was free on the last lap, or all of a closed track. The car keeps to a speed that stops within what is free."`
	LidarRange  float64 `param:"lidar_range" default:"10" range:"1,100" unit:"m" live:"true" help:"How far a beam with no echo shows the way to be free, unless the scan's range_max is less."`
	ScanTimeout float64 `param:"scan_timeout" default:"0.25" range:"0.03,5" unit:"s" live:"true" help:"Once a scan has arrived, the car stops when no good one has for this long, or for 2.5 turns of a slower lidar."`
	LidarOrder  string  `param:"lidar_order" default:"auto" oneof:"auto,ascending,descending" when:"use_scan=true" help:"Whether a scan's first or last range was measured first. auto finds that from how the scans fit the map."`
	LidarStamp  string  `param:"lidar_stamp" default:"auto" oneof:"auto,start,end" when:"use_scan=true" help:"Whether a scan is stamped at the start or the end of its sweep. auto finds that from when the scans arrive and how they fit the map."`
}

// SimulatedLidar is the simulated lidar's make and mounting, and what may be wrong with it or with the map. The controller reads none of it.
type SimulatedLidar struct {
	CarLidarModel    string  `param:"car.lidar_model" default:"hokuyo" oneof:"hokuyo,sick,rplidar,ld19,ydlidar" help:"Whose driver's angles, order, stamps and lost returns the simulated scans have."`
	CarLidarRate     float64 `param:"car.lidar_rate" default:"0" range:"0,100" unit:"Hz" help:"Turns a second, at least 4. 0 is the model's usual rate."`
	CarLidarSkips    float64 `param:"car.lidar_skips" default:"0" range:"0,0.5" help:"The share of turns that send no scan, never two in a row."`
	CarLidarMounting string  `param:"car.lidar_mounting" default:"upright" oneof:"upright,inverted,backward" help:"How the simulated lidar sits on the car."`
	CarLidarTf       string  `param:"car.lidar_tf" default:"right" oneof:"right,none,wrong" help:"Its transform on /tf_static. The wrong one has no rotation, or half a turn if that would be right."`
	CarLidarCover    string  `param:"car.lidar_cover" default:"none" oneof:"none,cap,front,rear" help:"Which beams give no return: all, or the 60° ahead of the car or behind it."`
	CarLidarGraze    float64 `param:"car.lidar_graze" default:"0" range:"0,1" unit:"rad" help:"The beams from this far short of 135° backward graze the car, and read 0.1 to 0.8 m."`
	CarLidarTilt     float64 `param:"car.lidar_tilt" default:"0" range:"0,20" unit:"deg" help:"How far the lidar rocks, so that beams meet the floor or pass over walls."`
	CarBlackWalls    float64 `param:"car.black_walls" default:"0" range:"0,1" help:"The share of the walls that gives no return, in stretches of a few metres."`
	CarOriginX       float64 `param:"car.origin_x" default:"0" range:"-1000,1000" unit:"m" help:"Added to the x of each simulated pose, as by a localiser with another origin or a wrong start."`
	CarOriginY       float64 `param:"car.origin_y" default:"0" range:"-1000,1000" unit:"m" help:"The same for y."`
	CarOriginYaw     float64 `param:"car.origin_yaw" default:"0" range:"-180,180" unit:"deg" help:"Before that, each pose is turned by this about the car's start."`
}
