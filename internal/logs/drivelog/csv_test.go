package drivelog

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"dmdmpc/internal/base/shareddata"
	"dmdmpc/internal/car/vehicle"
)

// slalom is a kinematic car at the time at, which runs straight at a steering of 0.05.
func slalom(at float64) Sample {
	const speed, curvature = 5.0, -0.6
	return Sample{
		vehicle.State{
			Yaw: 3 - speed*curvature*0.7*math.Cos(at), Roll: -0.05 * math.Sin(at),
			VX: speed, VY: 0.2 * math.Sin(at), YawRate: speed * curvature * 0.7 * math.Sin(at),
		},
		vehicle.Command{Steering: 0.05 + 0.7*math.Sin(at+0.1), Throttle: 0.3 + 0.1*math.Cos(at)},
	}
}

const header = "t,vx,vy,yaw_rate,steering,throttle,roll,yaw,front_brake\n"

// rows writes the slalom from one time up to another, through an optional change.
func rows(from, to, period float64, change func(*Sample)) string {
	var text strings.Builder
	for i := range int(math.Round((to - from) / period)) {
		at := from + float64(i)*period
		s := slalom(at)
		if change != nil {
			change(&s)
		}
		fmt.Fprintf(&text, "%.4f,%.6f,%.6f,%.6f,%.6f,%.6f,%.6f,%.6f,%.1f\n",
			at, s.VX, s.VY, s.YawRate, s.Steering, s.Throttle, s.Roll, vehicle.WrapAngle(s.Yaw), s.FrontBrake)
	}
	return text.String()
}

func readText(t *testing.T, text string, options Options) (*Log, error) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "log.csv")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return Read(t.Context(), path, options)
}

func mustRead(t *testing.T, text string, options Options) *Log {
	t.Helper()
	log, err := readText(t, text, options)
	if err != nil {
		t.Fatal(err)
	}
	return log
}

func lengths(log *Log) (samples []int) {
	for _, stretch := range log.Stretches {
		samples = append(samples, len(stretch))
	}
	return samples
}

// checkSlalom expects a clean log of the slalom from the time 0, with commands sampled every period.
func checkSlalom(t *testing.T, log *Log, period float64) {
	t.Helper()
	if len(log.Stretches) != 1 || len(log.Warnings) > 0 || !log.HasRoll || MovingSeconds(log.Stretches) < 39.9 {
		t.Fatalf("stretches of %v, roll %v, warnings %q", lengths(log), log.HasRoll, log.Warnings)
	}
	turns := log.Stretches[0][0].Yaw - slalom(0).Yaw
	for i, got := range log.Stretches[0] {
		at := float64(i) * Period
		want := slalom(at)
		// A held command lags the smooth one by half its period.
		want.Command = slalom(at + (Period-period)/2).Command
		if math.Abs(got.YawRate-want.YawRate)+math.Abs(got.Yaw-turns-want.Yaw)+math.Abs(got.Roll-want.Roll)+math.Abs(got.VX-want.VX)+math.Abs(got.VY-want.VY) > 0.002 ||
			math.Abs(got.Steering-want.Steering)+math.Abs(got.Throttle-want.Throttle) > 0.4*period {
			t.Fatalf("every %g s: sample %d = %+v, want %+v", period, i, got, want)
		}
	}
}

func TestAnyRateIsResampled(t *testing.T) {
	for _, period := range []float64{0.005, 0.0131, 0.02, 0.05} {
		checkSlalom(t, mustRead(t, header+rows(0, 40.1, period, nil), Options{}), period)
	}
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	body := rows(0, 2, Period, nil)
	clean := header + body
	utf16, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(strings.ReplaceAll(clean, ",", "\t"))
	if err != nil {
		t.Fatal(err)
	}
	var reversed strings.Builder
	for line := range strings.Lines(clean) {
		cells := strings.Split(strings.TrimSpace(line), ",")
		slices.Reverse(cells)
		reversed.WriteString(strings.Join(cells, ",") + "\n")
	}
	want := mustRead(t, clean, Options{}).Stretches
	for name, text := range map[string]string{
		"decimal commas":    strings.NewReplacer(",", ";", ".", ",").Replace(clean),
		"mark and CRLF":     "\uFEFF" + strings.ReplaceAll(clean, "\n", "\r\n"),
		"UTF-16":            utf16,
		"title, blank rows": "Tuesday's drive\n\n" + strings.Replace(clean, "\n", "\n,,,,,,,,\n", 5),
		"typed header":      "Time (s), VX, VY, Yaw Rate [rad/s], Steering, THROTTLE, Roll, Yaw, Front brake\n" + body,
		"other order":       reversed.String(),
	} {
		if !reflect.DeepEqual(mustRead(t, text, Options{}).Stretches, want) {
			t.Errorf("%s: other samples", name)
		}
	}
}

func TestColumnsAndScales(t *testing.T) {
	body := rows(0, 40.1, Period, func(s *Sample) { s.Steering *= -100 })
	checkSlalom(t, mustRead(t, "t,vx,vy,gyro z,servo,throttle,roll,yaw,brake\n"+body,
		Options{Columns: []string{"yaw_rate=Gyro Z", "steering=5"}, Scales: []string{"steering=-0.01"}}), Period)
}

func TestBreaksSplitALog(t *testing.T) {
	first, last := header+rows(0, 2, Period, nil), rows(3, 4, Period, nil)
	for name, test := range map[string]struct {
		text string
		want []int
	}{
		"gap":          {first + last, []int{100, 50}},
		"short gap":    {first + rows(2.1, 3, Period, nil), []int{150}},
		"empty cell":   {first + "2,,0,0,0,0,0,0,0\n" + rows(2.02, 3, Period, nil), []int{150}},
		"repeated row": {first + rows(1.98, 3, Period, nil), []int{150}},
		"new clock":    {first + rows(0, 1, Period, nil), []int{100, 50}},
		"front brake":  {first + rows(2, 3, Period, func(s *Sample) { s.FrontBrake = 1 }) + last, []int{100, 50}},
		"roll-over":    {first + rows(2, 3, Period, func(s *Sample) { s.Roll = 3 }) + last, []int{100, 50}},
		"crash":        {first + rows(2, 3, Period, func(s *Sample) { s.VX = 0 }), []int{100, 50}},
	} {
		if got := lengths(mustRead(t, test.text, Options{})); !slices.Equal(got, test.want) {
			t.Errorf("%s: stretches of %v, want %v", name, got, test.want)
		}
	}
}

func TestAWrongSignUnitOrFrameIsRefused(t *testing.T) {
	for want, change := range map[string]func(*Sample){
		"--scale steering=-1":          func(s *Sample) { s.Steering *= -1 },
		"steering runs from":           func(s *Sample) { s.Steering *= 21 },
		"throttle runs from":           func(s *Sample) { s.Throttle *= 100 },
		"--scale throttle=-1":          func(s *Sample) { s.Throttle *= -1 },
		"degrees a second":             func(s *Sample) { s.YawRate *= 180 / math.Pi },
		"yaw changes at -1 times":      func(s *Sample) { s.YawRate *= -1 },
		"must be in m/s":               func(s *Sample) { s.VX *= 3.6 },
		"seems to be in another frame": func(s *Sample) { s.VX, s.VY = vehicle.Rotate(s.VX, s.VY, s.Yaw) },
	} {
		if _, err := readText(t, header+rows(0, 40, Period, change), Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("want an error with %q, got %v", want, err)
		}
	}
}

func TestWarnings(t *testing.T) {
	for want, change := range map[string]func(*Sample){
		"looks like an angle":    func(s *Sample) { s.Steering *= 0.37 },
		"throttle hardly varies": func(s *Sample) { s.Throttle = 0.3 },
		"line 2 lacks a value":   func(s *Sample) { s.Roll = 0.01 * s.Roll / s.VY }, // 0/0 at the start
		"moves for only 0.0 s":   func(s *Sample) { s.State = vehicle.State{} },
	} {
		warnings := strings.Join(mustRead(t, header+rows(0, 40, Period, change), Options{}).Warnings, "\n")
		if !strings.Contains(warnings, want) || !strings.Contains(warnings, "log.csv") {
			t.Errorf("want a warning with %q, got %q", want, warnings)
		}
	}
}

func TestRefusals(t *testing.T) {
	good := rows(0, 1, Period, nil)
	lines := slices.Collect(strings.Lines(good))
	slices.Reverse(lines)
	for _, test := range []struct {
		text    string
		options Options
		want    string
	}{
		{strings.Replace(header, "vy", "side", 1) + good, Options{}, "--column vy=NAME"},
		{good, Options{}, "--column t=NUMBER"},
		{header + good, Options{Columns: []string{"roll=lean"}}, `no column "lean"`},
		{header + good, Options{Columns: []string{"altitude=vx"}}, "QUANTITY is one of"},
		{header + good, Options{Scales: []string{"vx=fast"}}, "--scale vx=fast"},
		{header + good + "1,fast,0,0,0,0,0,0,0\n", Options{}, "line 52"},
		{header + good + "1,1e300,0,0,0,0,0,0,0\n", Options{}, "line 52: vx is 1e+300"},
		{header + rows(0, 1000, 20, nil), Options{}, "--scale t=0.001"},
		{header + strings.Join(lines, ""), Options{}, "line 3: time goes back"},
		{header + lines[0], Options{}, "time never advances"},
		{header + rows(0, 1, Period, func(s *Sample) { s.Roll = 4 }), Options{}, "roll is not in radians"},
	} {
		if _, err := readText(t, test.text, test.options); err == nil || !strings.Contains(err.Error(), test.want) {
			t.Errorf("want an error with %q, got %v", test.want, err)
		}
	}
}

func TestScoreOfHoldingARamp(t *testing.T) {
	ramp := make(Stretch, 200)
	for i := range ramp {
		at := float64(i) * Period
		ramp[i].State = vehicle.State{VX: 2 * at, VY: -at, YawRate: 3}
	}
	if e := Score([]Stretch{ramp, ramp[:10]}, Second, Hold); math.Abs(e.VX-2)+math.Abs(e.VY-1)+e.YawRate > 1e-9 {
		t.Errorf("%+v, want 2, 1 and 0", e)
	}
}

func TestRealLogsReadWholeAndWithoutWarning(t *testing.T) {
	for run, want := range map[string]int{"run5": 2676, "run6": 2176, "run8": 3576} {
		log, err := Read(t.Context(), shareddata.Path(t, "driving/"+run+"_50hz.csv"), Options{})
		if err != nil {
			t.Fatal(err)
		}
		if !slices.Equal(lengths(log), []int{want}) || log.HasRoll || len(log.Warnings) > 0 {
			t.Errorf("%s: stretches of %v, roll %v, warnings %q", run, lengths(log), log.HasRoll, log.Warnings)
		}
	}
}
