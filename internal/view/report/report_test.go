package report

import (
	"math"
	"regexp"
	"strings"
	"testing"
	"time"

	"dmdmpc/internal/base/params"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/pkg/costmap"
)

func render(t *testing.T, r *Run) string {
	t.Helper()
	var page strings.Builder
	if err := r.write(&page); err != nil {
		t.Fatal(err)
	}
	if bad := regexp.MustCompile(`[ ,"M](NaN|[-+]Inf)[ ,"]|ZgotmplZ|https?:|<script`).FindString(page.String()); bad != "" {
		t.Errorf("the page holds %q", bad)
	}
	return page.String()
}

func TestAnHourMakesASmallPageThatKeepsItsPeaks(t *testing.T) {
	field, err := costmap.New(-30, -30, 1, 60, 60, make([]float32, 3600))
	if err != nil {
		t.Fatal(err)
	}
	r := &Run{Settings: params.Defaults(), Map: field, Laps: []float64{20.5, 20.25}}
	for n := range 180_000 {
		now, took := time.Duration(n)*20*time.Millisecond, time.Duration(1+n%100)*50*time.Microsecond
		if n == 123_456 {
			took = 19 * time.Millisecond
			r.Mark(now, "one_tick", Fault, "")
		}
		sin, cos := math.Sincos(now.Seconds() / 3)
		r.Car(now, vehicle.State{X: 20 * cos, Y: 20 * sin, VX: 6 + sin})
		r.Command(now, vehicle.Command{Steering: sin, Throttle: cos})
		r.TickTime(now, took)
	}
	page := render(t, r)
	if len(page) > 700_000 {
		t.Errorf("%d bytes", len(page))
	}
	for _, want := range []string{"longest 19.00", "2469.12 s", "20.50 s", "0.25", "Best 20.25 s", "the last part", `class="road"`} {
		if !strings.Contains(page, want) {
			t.Errorf("the page lacks %q", want)
		}
	}
	for q, want := range map[float64]float64{0.495: 2.5, 0.985: 4.95} {
		if got := r.ticks.quantile(q); math.Abs(got/want-1) > 0.006 {
			t.Errorf("quantile %v is %v, want %v", q, got, want)
		}
	}
}

func TestACarThatTakesASpeedHasNoThrottleChart(t *testing.T) {
	r := &Run{}
	r.Settings.Chassis = "ackermann"
	r.Command(0, vehicle.Command{Speed: 3})
	r.Recorded(0, vehicle.Command{Speed: 8})
	if page := render(t, r); strings.Contains(page, "Throttle") || !strings.Contains(page, "Speed asked for") || !strings.Contains(page, ">8</text>") {
		t.Error("the speeds that were asked for are not charted")
	}
}

func TestTextStaysText(t *testing.T) {
	const text = `"><script>alert(1)</script>`
	r := &Run{
		Title: text, Plant: text, Warnings: []string{text}, Facts: []Fact{{text, text}},
		Tables: []Table{{text, text, [][]string{{text}, {text}}}},
	}
	r.Settings.Model, r.Places = text, []Place{{Label: text}}
	r.Car(0, vehicle.State{})
	r.Mark(0, text, Warning, text)
	if n := strings.Count(render(t, r), "&lt;script&gt;alert(1)"); n != 15 {
		t.Errorf("the text stands %d times", n)
	}
}

func TestNothingAndNonsenseStillMakeAPage(t *testing.T) {
	r := &Run{}
	r.TickTime(0, 0) // which is not known
	if page := render(t, r); strings.Contains(page, "<svg") {
		t.Error("something was drawn")
	}
	for i, x := range []float64{math.NaN(), math.Inf(1), 1e300, 0} {
		now := time.Duration(-i) * time.Hour
		r.Car(now, vehicle.State{X: x, VX: x})
		r.Command(now, vehicle.Command{Steering: x, Throttle: x})
		r.Recorded(now, vehicle.Command{Steering: x, Throttle: x})
	}
	if page := render(t, r); strings.Count(page, `class="chart"`) != 3 {
		t.Error("the one good sample was not drawn")
	}
}

func TestNorthIsUpAndFastIsLight(t *testing.T) {
	r := &Run{}
	for y := range 100 {
		r.Car(0, vehicle.State{Y: float64(y), VX: 1 + float64(y)/10})
	}
	p := r.plan()
	slow, fast := p.Strokes[0].Path, p.Strokes[len(p.Strokes)-1].Path
	if !strings.HasPrefix(slow, "M700.0,1050.0") || !strings.HasSuffix(fast, " 700.0,50.0") {
		t.Errorf("slow %s, fast %s", slow, fast)
	}
}
