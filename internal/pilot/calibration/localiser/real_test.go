package localiser

import (
	"encoding/csv"
	"math"
	"os"
	"slices"
	"strconv"
	"testing"
	"time"

	"gonum.org/v1/gonum/stat"

	"dmdmpc/internal/base/num"
	"dmdmpc/internal/base/params"
	"dmdmpc/internal/base/shareddata"
	"dmdmpc/internal/logs/bag"
	"dmdmpc/internal/pilot/status"
	"dmdmpc/internal/world/scanmatch"
	"dmdmpc/internal/world/track"
	"dmdmpc/msgs"
)

func realWalls(tb testing.TB, name string) *scanmatch.Map {
	tb.Helper()
	if testing.Short() {
		tb.Skip("follows whole drives")
	}
	t, err := track.Open(shareddata.Path(tb, name), params.Track{})
	if err != nil {
		tb.Fatal(err)
	}
	return t.Walls()
}

// readDrive returns the rows t, x, y, yaw, speed, gyro, ax, ay and 40 ranges.
func readDrive(t *testing.T, name string) (rows [][]float64) {
	t.Helper()
	file, err := os.Open(shareddata.Path(t, name))
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = file.Close() }()
	records, err := csv.NewReader(file).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	for _, record := range records[1:] {
		row := make([]float64, len(record))
		for i, field := range record {
			if row[i], err = strconv.ParseFloat(field, 64); err != nil {
				t.Fatal(err)
			}
		}
		rows = append(rows, row)
	}
	return rows
}

// sensors multiplies the logged readings. NaN takes a sensor away.
type sensors struct{ wheels, gyro float64 }

// followDrive returns when the pose was first tracked, and the sorted gaps to the logged pose from then on. A scan with no pose has an infinite gap.
func followDrive(walls *scanmatch.Map, rows [][]float64, with sensors) (foundAfter float64, gaps []float64) {
	l, ranges := New(walls), make([]float32, 40)
	foundAfter = math.Inf(1)
	for _, row := range rows {
		at := num.Seconds(row[0])
		for i, r := range row[8:] {
			if ranges[i] = float32(r); r > 60 {
				ranges[i] = 0
			}
		}
		l.Wheels(at, with.wheels*row[4])
		l.Gyro(at, with.gyro*row[5])
		l.Scan(at, scanmatch.Scan{Ranges: ranges, First: -125 * math.Pi / 180, Step: 6.25 * math.Pi / 180}, scanmatch.Pose{X: 0.2})
		l.Search()
		switch e := l.Estimate(); {
		case e.Phase == status.Tracking:
			foundAfter, gaps = min(foundAfter, row[0]-rows[0][0]), append(gaps, math.Hypot(e.X-row[1], e.Y-row[2]))
		case len(gaps) > 0:
			gaps = append(gaps, math.Inf(1))
		}
	}
	slices.Sort(gaps)
	return foundAfter, gaps
}

func TestRealDrivesAreFoundAndFollowed(t *testing.T) {
	walls := realWalls(t, "tracks/indoor/IPZ20.yaml")
	for name, with := range map[string]sensors{
		"all sensors": {1, 1}, "no gyro": {1, math.NaN()}, "no wheels": {math.NaN(), 1}, "lidar alone": {math.NaN(), math.NaN()},
		"wheels backward": {-1, 1}, "gyro upside down": {1, -1},
	} {
		for _, drive := range []string{"a", "b", "spin"} {
			t.Run(name+"/"+drive, func(t *testing.T) {
				foundAfter, gaps := followDrive(walls, readDrive(t, "scans/ipz20_"+drive+".csv"), with)
				if foundAfter > 3 {
					t.Fatalf("found after %.2f s", foundAfter)
				}
				median, worst := stat.Quantile(0.5, stat.Empirical, gaps, nil), stat.Quantile(0.99, stat.Empirical, gaps, nil)
				t.Logf("found after %.2f s; gap: median %.3f m, 99th percentile %.3f m, most %.3f m", foundAfter, median, worst, slices.Max(gaps))
				if median > 0.1 || worst > 0.5 {
					t.Error("want at most 0.1 m and 0.5 m")
				}
			})
		}
	}
}

func TestRealDriveIsFoundFromAnyMoment(t *testing.T) {
	walls, rows := realWalls(t, "tracks/indoor/IPZ20.yaml"), readDrive(t, "scans/ipz20_spin.csv")
	const window = 100 // scans
	slowest := 0.0
	for from := 0; from+window < len(rows); from += 23 {
		foundAfter, gaps := followDrive(walls, rows[from:from+window], sensors{1, 1})
		if slowest = max(slowest, foundAfter); foundAfter > 3 || slices.Max(gaps) > 0.7 {
			t.Errorf("from %.1f s: found after %.2f s, with gaps up to %.2f m", rows[from][0], foundAfter, gaps[max(len(gaps)-1, 0):])
		}
	}
	t.Logf("found within %.2f s", slowest)
}

// followBag plays a bag's scans and wheel odometry, with the lidar as the car's middle.
func followBag(t *testing.T, l *Localiser, name string) Estimate {
	t.Helper()
	b, err := bag.Open(t.Context(), shareddata.Path(t, name))
	if err != nil {
		t.Fatal(err)
	}
	var scan msgs.LaserScan
	var wheels msgs.Odometry
	err = b.Read(t.Context(), slices.Concat(b.Candidates(&scan), b.Candidates(&wheels)), func(m bag.Message) error {
		if m.Topic.Holds(&wheels) {
			err := m.Decode(&wheels)
			l.Wheels(wheels.Header.Stamp.Duration(), wheels.Twist.Twist.Linear.X)
			return err
		}
		err := m.Decode(&scan)
		for i, r := range scan.Ranges {
			if r > scan.RangeMax {
				scan.Ranges[i] = 0
			}
		}
		s := scanmatch.Scan{Ranges: scan.Ranges, First: float64(scan.AngleMin), Step: float64(scan.AngleIncrement), BeamTime: float64(scan.TimeIncrement)}
		l.Scan(scan.Header.Stamp.Duration()+time.Duration(len(s.Ranges))*num.Seconds(s.BeamTime)/2, s, scanmatch.Pose{})
		l.Search()
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	return l.Estimate()
}

func TestStataBagsEndWhereTheyShould(t *testing.T) {
	walls := realWalls(t, "tracks/maps/stata_yaw/stata_basement.yaml")
	for name, c := range map[string]struct{ start, end scanmatch.Pose }{
		"corridor": {scanmatch.Pose{X: -54.85, Y: 2.25, Yaw: 2.15}, scanmatch.Pose{X: -55.02, Y: 16.81}},
		"turn":     {scanmatch.Pose{X: -21.50, Y: 33.98, Yaw: -0.01}, scanmatch.Pose{X: -20.42, Y: 32.48}},
	} {
		for _, off := range []*scanmatch.Pose{{X: 0.3, Yaw: 0.1}, {Y: -0.3, Yaw: -0.1}, nil} {
			l := New(walls)
			if off != nil {
				l.Hint(c.start.Compose(*off))
			}
			e := followBag(t, l, "scans/stata_"+name+".db3")
			gap := math.Hypot(e.X-c.end.X, e.Y-c.end.Y)
			t.Logf("%s, with the hint off by %v: ends %.2f m away", name, off, gap)
			if e.Phase != status.Tracking || gap > 0.5 {
				t.Errorf("ends in phase %d at (%.2f, %.2f)", e.Phase, e.X, e.Y)
			}
		}
	}
}
