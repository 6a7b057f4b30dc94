package track

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"dmdmpc/internal/base/params"
)

// ellipseLap is the perimeter of an ellipse of 8 m by 5 m, by Ramanujan's formula.
var ellipseLap = math.Pi * (3*13 - math.Sqrt(29*23))

// waypoints writes laps of that ellipse, in a row's layout whose names stand for values.
func waypoints(t *testing.T, head, layout string, laps float64) string {
	t.Helper()
	const n = 120
	var text strings.Builder
	s := 0.0
	for i := range int(n * laps) {
		sin, cos := math.Sincos(2 * math.Pi * float64(i) / n)
		yaw, pace := math.Atan2(5*cos, -8*sin), math.Hypot(5*cos, 8*sin)
		kappa := 40 / (pace * pace * pace)
		var pairs []string
		for name, value := range map[string]float64{
			"X": 8 * cos, "Y": 5 * sin, "H": yaw, "P": math.Mod(yaw+2*math.Pi, 2*math.Pi), "D": 180 + yaw*180/math.Pi, "S": s, "I": float64(i),
			"K": kappa, "V": math.Sqrt(2 / kappa), "Z": math.Abs(math.Sin(yaw / 2)), "W": math.Abs(math.Cos(yaw / 2)),
		} {
			pairs = append(pairs, name, fmt.Sprintf("%.4f", value))
		}
		text.WriteString(strings.NewReplacer(pairs...).Replace(layout) + "\n")
		s += pace * 2 * math.Pi / n
	}
	return writeFile(t, t.TempDir(), "t.csv", head+text.String())
}

func TestColumnsAreRecognisedByWhatTheyHold(t *testing.T) {
	if testing.Short() {
		t.Skip("takes seconds")
	}
	for layout, x := range map[string]int{
		"X,Y,V": 1, "X, Y, H, V": 1, "X,Y,P,V": 1, "X,Y,V,P": 1, "X,Y,D,2": 1, "X,Y,Z,W": 1, "X,Y,0,V": 1, "X,Y,V,1.5": 1, "X,Y,V,K": 1, "X\tY\t0\t0\t0\tZ\tW": 1,
		"S; X; Y; H; K; V; 0": 2, "I,X,Y": 2, "I,S,X,Y,V": 3, "V,X,Y,H": 2, "S,0,X,Y,1,1,H,K,V,0": 3, "map,X,Y": 2,
	} {
		for _, laps := range []float64{1, 2.6} {
			track := mustOpen(t, waypoints(t, "# 5f1c\n", layout, laps), params.Track{TrackWidth: 2, TrackResolution: 10})
			wantLap(t, track, ellipseLap, 0.005)
			wantCosts(t, track, 0.1, [3]float64{0, 5.5, 0.5}, [3]float64{0, 4.5, 0.5})
			wantText(t, fmt.Sprint(layout, track.Notes), fmt.Sprintf("columns %d and %d were taken as x and y, and the rest left out", x, x+1))
		}
	}
	_, err := Open(waypoints(t, "", "X,Y,P,V", 1), params.Track{})
	wantText(t, err, "set track_width")
}

func TestWidthsUnderOtherNamesAreUsed(t *testing.T) {
	for _, c := range []struct {
		head, layout, columns string
		laps                  float64
	}{
		{"x,y,left_dist,right_dist\n", "X,Y,0.4,1.6", "", 1},
		{"x,y,lw,rw\n", "X,Y,0.4,1.6", "", 1},
		{"s,x,y,n_l,n_r\n", "S,X,Y,0.4,-1.6", "", 1},
		{"x_iqp,y_iqp,d_left_sp,d_right_sp,d_left_iqp,d_right_iqp\n", "X,Y,1,1,0.4,1.6", "", 1},
		{"# a1\n# b2\n# x_ref_m; y_ref_m; width_right_m; width_left_m; x_normvec_m\n", "X; Y; 1.6; 0.4; 0", "", 3},
		{"pose.position.x,pose.position.y,pose.orientation.x,pose.orientation.y,leftBound,rightBound\n", "X,Y,0,0,0.4,1.6", "", 1.1},
		{"0,1,2,3\n", "X,Y,1.6,0.4", "", 1},
		{"", "0.4,Y,X,1.6", "x=3, y=2, left=1, right=4", 1},
		{"east,north,a,b\n", "X,Y,0.4,1.6", "x=East,y=north,left=a,right=4", 1},
	} {
		track := mustOpen(t, waypoints(t, c.head, c.layout, c.laps), params.Track{TrackColumns: c.columns})
		wantLap(t, track, ellipseLap, 0.005)
		wantCosts(t, track, 0.15, [3]float64{0, 5.8, 0.5}, [3]float64{0, 4.8, 0.5})
	}
}

func TestNoWidthIsDroppedInSilence(t *testing.T) {
	for head, want := range map[string]string{
		"x,y,v,left_cm,right_cm\n":        `["left_cm" "right_cm"] look like widths`,
		"x,y,v,inner_width,outer_width\n": `["inner_width" "outer_width"] look like widths`,
		"x,y,v,d_left,other\n":            `["d_left"] look like widths`,
		"x,y,v,l,r\n":                     `["l" "r"] look like widths`,
		"x,y,v,lb_m,rb_m\n":               `["lb_m" "rb_m"] look like widths`,
		"x,y,v,dist_in,dist_out\n":        `["dist_in" "dist_out"] look like widths`,
		"":                                "columns 4 and 5 could be widths",
	} {
		path := waypoints(t, head, "X,Y,H,0.4,1.6", 1)
		wantText(t, mustOpen(t, path, params.Track{TrackWidth: 2}).Notes, want)
		_, err := Open(path, params.Track{})
		wantText(t, err, want)
	}
}

func TestChosenColumnsAreChecked(t *testing.T) {
	path := waypoints(t, "", "X,Y,1.6,0.4", 1)
	for columns, want := range map[string]string{
		"x=9": "x=9 names no column", "x=1,y=1": "column 1 for both x and y", "yaw=3": `"yaw=3" is not QUANTITY=`,
		"left=3": "one side only", "width=none": "set track_width",
	} {
		_, err := Open(path, params.Track{TrackColumns: columns})
		wantText(t, err, want)
	}
}

func TestALoggerStoppedInMidLine(t *testing.T) {
	path := writeFile(t, t.TempDir(), "t.csv", rows(circle(6, 90, 1.5), "%f, %f, 0, 0")+"-6.0, -0.")
	track := mustOpen(t, path, params.Track{TrackWidth: 2})
	wantLap(t, track, 12*math.Pi, 0.005)
	wantText(t, track.Notes, "line 136, the last, is cut short")
}

func TestWaypointsSavedAsPlainText(t *testing.T) {
	path := writeFile(t, t.TempDir(), "t.txt", rows(circle(6, 90, 1), "%.18e %.18e"))
	wantLap(t, mustOpen(t, path, params.Track{TrackWidth: 2}), 12*math.Pi, 0.005)
}
