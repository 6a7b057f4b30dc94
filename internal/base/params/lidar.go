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
