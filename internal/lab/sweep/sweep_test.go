package sweep

import (
	"context"
	"encoding/csv"
	"encoding/xml"
	"errors"
	"io"
	"io/fs"
	"maps"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"dmdmpc/internal/base/must"
	"dmdmpc/internal/base/params"
	"dmdmpc/internal/lab/cartpole"
)

// arithmetic stands in for a cartpole whose cost is samples × step_size + seed.
type arithmetic struct {
	Cartpole
	calls atomic.Int64
	// before, if set, can fail a call, given its number from 1.
	before func(call int64) error
}

func (*arithmetic) uses(string) bool                                 { return true }
func (*arithmetic) prepare(params.Values) (map[string]string, error) { return nil, nil }

func (a *arithmetic) run(_ context.Context, v params.Values) (outcome, error) {
	if call := a.calls.Add(1); a.before != nil {
		if err := a.before(call); err != nil {
			return nil, err
		}
	}
	return outcome{"cost": {float64(v.Samples)*v.StepSize + float64(v.Seed)}, "balanced": {}}, nil
}

var whole = Shard{1, 1}

func wantError(t *testing.T, err error, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if err == nil || !strings.Contains(err.Error(), part) {
			t.Errorf("got %v, want an error with %q", err, part)
		}
	}
}

func plan(subject Subject, base params.Values, seeds int, texts ...string) (*Sweep, error) {
	var axes []Axis
	for _, text := range texts {
		axis, err := ParseAxis(text)
		if err != nil {
			return nil, err
		}
		axes = append(axes, axis)
	}
	return New(subject, base, axes, seeds)
}

// twelve returns a sweep of twelve runs.
func twelve(t *testing.T, subject Subject) *Sweep {
	t.Helper()
	s, err := plan(subject, params.Defaults(), 3, "step_size=0.50, 2", "samples=10,100")
	must.Do(err)
	return s
}

func carryOut(ctx context.Context, s *Sweep, dir string, shard Shard, jobs int) (Summary, error) {
	store, err := s.Open(dir)
	if err != nil {
		return Summary{}, err
	}
	runErr := s.Run(ctx, store, shard, jobs, func(int) func() { return func() {} })
	summary, err := store.Summarize()
	return summary, errors.Join(runErr, err)
}

func finish(t *testing.T, s *Sweep, shard Shard) (dir string) {
	t.Helper()
	dir = t.TempDir()
	_, err := carryOut(t.Context(), s, dir, shard, 3)
	must.Do(err)
	return dir
}

func contents(t *testing.T, dir string) map[string]string {
	t.Helper()
	files := map[string]string{}
	must.Do(fs.WalkDir(os.DirFS(dir), ".", func(path string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		data, err := os.ReadFile(filepath.Join(dir, path))
		files[path] = string(data)
		return err
	}))
	return files
}

func TestTablesHoldTheMeansAndDeviations(t *testing.T) {
	files := contents(t, finish(t, twelve(t, &arithmetic{}), whole))
	// Student's t for two degrees of freedom is 4.302653, so the half-width is that over √3.
	want := `step_size,samples,runs,cost_mean,cost_std,cost_n,balanced_mean,balanced_std,balanced_n,cost_low,cost_high,balanced_low,balanced_high,finished,format
0.5,10,3,7,1,3,,,0,4.515862288,9.484137712,,,1,1
2,10,3,22,1,3,,,0,19.51586229,24.48413771,,,1,1
0.5,100,3,52,1,3,,,0,49.51586229,54.48413771,,,1,1
2,100,3,202,1,3,,,0,199.5158623,204.4841377,,,1,1
`
	if files["summary.csv"] != want {
		t.Errorf("summary.csv:\n%s", files["summary.csv"])
	}
	if runs := files["runs.csv"]; !strings.HasPrefix(runs, "step_size,samples,seed,cost,balanced,format\n0.5,10,1,6,,1\n0.5,10,2,7,,1\n") || strings.Count(runs, "\n") != 13 {
		t.Errorf("runs.csv:\n%s", runs)
	}
}

func TestAnInterruptedSweepResumes(t *testing.T) {
	ctx, interrupt := context.WithCancel(t.Context())
	defer interrupt()
	dir, first, second := t.TempDir(), &arithmetic{before: func(call int64) error {
		if call > 5 {
			interrupt()
		}
		return ctx.Err()
	}}, &arithmetic{}
	if summary, err := carryOut(ctx, twelve(t, first), dir, whole, 1); !errors.Is(err, context.Canceled) || summary.Done != 5 {
		t.Fatalf("%d done, %v", summary.Done, err)
	}
	_, err := carryOut(t.Context(), twelve(t, second), dir, whole, 2)
	must.Do(err)
	if second.calls.Load() != 7 || !maps.Equal(contents(t, dir), contents(t, finish(t, twelve(t, &arithmetic{}), whole))) {
		t.Errorf("resumed with %d runs, or to other files", second.calls.Load())
	}
}

func TestShardsAddUpToTheWhole(t *testing.T) {
	const shards = 5
	want, subject := contents(t, finish(t, twelve(t, &arithmetic{}), whole)), &arithmetic{}
	s, shared, merged := twelve(t, subject), t.TempDir(), t.TempDir()
	var own []string
	for i := range shards {
		own = append(own, finish(t, s, Shard{i + 1, shards}))
	}
	if subject.calls.Load() != 12 {
		t.Errorf("the shards did %d runs", subject.calls.Load())
	}
	must.Do(Each(t.Context(), shards, shards, func(ctx context.Context, i int) error {
		_, err := carryOut(ctx, s, shared, Shard{i + 1, shards}, 1)
		return err
	}))
	for dir, sources := range map[string][]string{shared: nil, merged: append(own, own[0])} {
		store, err := Merge(dir, sources)
		must.Do(err)
		_, err = store.Summarize()
		must.Do(err)
		if !maps.Equal(contents(t, dir), want) {
			t.Errorf("from %d directories: the files differ", len(sources))
		}
	}
}

func TestOtherSettingsAreRefusedAndNothingIsLost(t *testing.T) {
	dir := finish(t, twelve(t, &arithmetic{}), Shard{1, 2})
	before, warmer := contents(t, dir), params.Defaults()
	warmer.Lambda = 77
	for want, other := range map[string]func() (*Sweep, error){
		"lambda: 8, not 77": func() (*Sweep, error) { return plan(&arithmetic{}, warmer, 3, "step_size=0.5,2", "samples=10,100") },
		"the seeds": func() (*Sweep, error) {
			return plan(&arithmetic{}, params.Defaults(), 2, "step_size=0.5,2", "samples=10,100")
		},
		"the grid": func() (*Sweep, error) {
			return plan(&arithmetic{}, params.Defaults(), 3, "step_size=2,0.5", "samples=10,100")
		},
		"forces": func() (*Sweep, error) { return twelve(t, &arithmetic{Cartpole: Cartpole{Discrete: true}}), nil },
	} {
		s, err := other()
		must.Do(err)
		_, err = s.Open(dir)
		wantError(t, err, dir, want)
		otherDir, fresh := finish(t, s, Shard{2, 2}), filepath.Join(t.TempDir(), "merged")
		_, err = Merge(dir, []string{otherDir})
		wantError(t, err, want)
		_, err = Merge(fresh, []string{dir, otherDir})
		if wantError(t, err, want); exists(fresh) {
			t.Error("a refused merge left a directory")
		}
	}
	if !maps.Equal(contents(t, dir), before) {
		t.Error("the directory changed")
	}
}

func TestAParameterOfALaterReleaseCountsAsItsDefault(t *testing.T) {
	older, dir := twelve(t, &arithmetic{}), t.TempDir()
	delete(older.manifest.Parameters, "lambda")
	_, err := carryOut(t.Context(), older, dir, Shard{1, 2}, 1)
	must.Do(err)
	if summary, err := carryOut(t.Context(), twelve(t, &arithmetic{}), dir, whole, 1); err != nil || summary.Done != 12 {
		t.Errorf("%d done, %v", summary.Done, err)
	}
}

func TestDamagedOrForeignFilesAreNamed(t *testing.T) {
	s := twelve(t, &arithmetic{})
	good := contents(t, finish(t, s, whole))
	for _, test := range []struct{ file, text, want string }{
		{"runs/00003.json", good["runs/00003.json"][:20], "damaged"},
		{"runs/00003.json", good["runs/00004.json"], "not run 3"},
		{"runs/00003.json", `{"format":1,"sweep":"0","run":3,"metrics":{"cost":[1]}}`, "not run 3"},
		{"runs/00003.json", strings.Replace(good["runs/00003.json"], `"cost":[`, `"cost":[null,`, 1), `"cost" holds null`},
		{"sweep.json", `{"format":2,"axes":7}`, "format is 2"},
		{"sweep.json", `{"format":1,"subject":"car"}`, "1 to 100000 runs"},
		{"sweep.json", `{"format":1}`, "subject"},
	} {
		dir := t.TempDir()
		_, err := s.Open(dir)
		must.Do(err)
		must.Do(os.WriteFile(filepath.Join(dir, test.file), []byte(test.text), 0o600))
		_, err = s.Open(dir)
		wantError(t, err, test.file, test.want)
	}
	dir := t.TempDir()
	must.Do(os.WriteFile(filepath.Join(dir, "summary.csv"), []byte("mine"), 0o600))
	_, err := s.Open(dir)
	wantError(t, err, "summary.csv")
}

func TestTextStaysText(t *testing.T) {
	s, err := plan(&arithmetic{}, params.Defaults(), 1, `model==1+1,"@a,b",-x,<script>&`, "min_throttle=-0.5")
	must.Do(err)
	files := contents(t, finish(t, s, whole))
	for _, name := range []string{"runs.csv", "summary.csv"} {
		rows, err := csv.NewReader(strings.NewReader(files[name])).ReadAll()
		must.Do(err)
		for i, want := range []string{"'=1+1", "'@a,b", "'-x", "<script>&"} {
			if row := rows[i+1]; row[0] != want || row[1] != "-0.5" {
				t.Errorf("%s: %q", name, row)
			}
		}
	}
	if page := files["index.html"]; strings.Contains(page, "<script>") || !strings.Contains(page, "&lt;script&gt;&amp;") {
		t.Errorf("index.html:\n%s", page)
	}
	if labels := svgText(t, files["cost.svg"]); !slices.Contains(labels, "<script>&") || !slices.Contains(labels, "min_throttle=-0.5") {
		t.Errorf("the plot's text is %q", labels)
	}
}

func svgText(t *testing.T, svg string) (labels []string) {
	t.Helper()
	for decoder := xml.NewDecoder(strings.NewReader(svg)); ; {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return labels
		}
		must.Do(err)
		if text, ok := token.(xml.CharData); ok {
			labels = append(labels, string(text))
		}
	}
}

func TestBarsSpanTheIntervalOnAnyScale(t *testing.T) {
	g, m := grid{Axes: []Axis{{Name: "samples", Values: []string{"1000", "10"}}}}, metricsOf[cartpoleName][0]
	points := []Point{{Metrics: map[string]Figure{"cost": {3, 500, 1, &Interval{460, 540}}}}, {Metrics: map[string]Figure{"cost": {3, 2, 1, &Interval{-28, 32}}}}}
	c := chart{metric: m, xs: []float64{1000, 10}, x: scale{10, 1000, true}, y: scaleFor([]float64{500, 2}, []float64{-28, 540})}
	s := c.series(points, 0)
	if low, high := s.YError(1); s.XYs[1].Y != 500 || low != 40 || high != 40 || !c.y.log || s.XYs[0].Y-s.YErrors[0].Low <= 0 {
		t.Errorf("%+v on %+v", s, c.y)
	}
	for _, points := range [][]Point{points, make([]Point, 2), {points[0], {}}} {
		var svg strings.Builder
		if must.Do(writePlot(&svg, g, points, m)); strings.Contains(svg.String(), "NaN") || !slices.Contains(svgText(t, svg.String()), m.label) {
			t.Errorf("the plot of %v is broken", points)
		}
	}
}

func TestBadGridsAreRefused(t *testing.T) {
	for want, axes := range map[string][]string{
		"NAME=A,B,C":          {"samples"},
		`nearest is "samples`: {"sampels=1"},
		"with commas":         {"samples="},
		"not an integer":      {"samples=1,,2"},
		"outside its range":   {"samples=0"},
		"listed twice":        {"step_size=1,1.0"},
		"names samples twice": {"samples=1", "samples=2"},
		"--seeds or":          {"seed=1,2"},
		"--vary threads":      {"threads=1,2"},
		"--vary target_speed": {"target_speed=1,2"},
		"1 to 100000 runs":    {"samples=1,2,3"},
	} {
		_, err := plan(Cartpole{}, cartpole.Defaults(false), maxRuns/2, axes...)
		wantError(t, err, want)
	}
	_, err := plan(&arithmetic{}, params.Defaults(), 1, "min_std=0.1,0.5", "learn_covariance=true")
	wantError(t, err, "with min_std=0.5, learn_covariance=true")
	for _, text := range []string{"0/4", "5/4", "1", "a/b", "1/0", "-1/2"} {
		_, err := ParseShard(text)
		wantError(t, err, "I/N")
	}
}

func TestCartpoleRunsAreItsEpisodes(t *testing.T) {
	v := cartpole.Defaults(true)
	v.Samples, v.Horizon = 16, 5
	s, err := plan(Cartpole{Discrete: true}, v, 1, "seed=4\n9\n")
	must.Do(err)
	summary, err := carryOut(t.Context(), s, t.TempDir(), whole, 2)
	must.Do(err)
	var costs []float64
	for _, v.Seed = range []int{4, 9} {
		episode, err := cartpole.Run(t.Context(), v, true)
		must.Do(err)
		costs = append(costs, episode.Cost)
	}
	if f := summary.Points[0].Metrics["cost"]; f.Mean != (costs[0]+costs[1])/2 || math.Abs(f.Std*math.Sqrt2/math.Abs(costs[0]-costs[1])-1) > 1e-9 {
		t.Errorf("%+v from %v", f, costs)
	}
}
