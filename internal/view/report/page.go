package report

import (
	_ "embed"
	"fmt"
	"html/template"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"dmdmpc/internal/base/atomicfile"
	"dmdmpc/internal/base/params"
	"dmdmpc/internal/base/version"
	"dmdmpc/internal/car/chassis"
	"dmdmpc/internal/view/player"
)

var (
	//go:embed page.html
	pageSource string
	//go:embed page.css
	style string

	pageTemplate = template.Must(template.New("page").Parse(pageSource))
)

// page is what the template sees. It escapes all text, so a name from a bag cannot become markup.
type page struct {
	*Run
	Style      template.CSS
	Version    string
	Policy     string
	Player     template.HTML
	Reel       template.HTMLAttr // the film
	Plan       *plan
	LapRows    []lapRow
	LapSummary string
	Charts     []*chart
	Lanes      []drawnLane
	LanesEnd   int
	TimeTicks  []tick
	Changed    []setting
	Unchanged  []setting
	Tables     []Table // the run's, and more
}

type lapRow struct {
	Number       int
	Time, Behind float64
}

type setting struct{ Name, Value, Help string }

// Save writes the page to path, whole or not at all. A path that ends in .svg
// gets only the view from above.
func (r *Run) Save(path string) error {
	if strings.EqualFold(filepath.Ext(path), ".svg") {
		return atomicfile.Write(path, r.writePicture)
	}
	return atomicfile.Write(path, r.write)
}

func (r *Run) write(w io.Writer) error {
	p := page{Run: r, Style: template.CSS(style), Version: version.String(), Charts: r.charts(), Lanes: r.lanes()}
	p.Tables = append(r.learnedTables(), r.Tables...)
	p.Plan = r.plan()
	if err := p.addPlayer(); err != nil {
		return err
	}
	if n := len(p.Lanes); n > 0 {
		p.LanesEnd = p.Lanes[n-1].Y + p.Lanes[0].Y
		_, p.TimeTicks = r.timeAxis()
	}
	p.LapRows, p.LapSummary = lapTable(r.Laps)
	for _, param := range params.Table() {
		value := param.Get(&r.Settings)
		s := setting{param.Name, value.String() + " " + param.Unit, param.Help}
		if value == param.Default {
			p.Unchanged = append(p.Unchanged, s)
		} else {
			p.Changed = append(p.Changed, s)
		}
	}
	return pageTemplate.Execute(w, p)
}

func (p *page) addPlayer() error {
	p.Policy = player.Policy()
	if p.Film.Empty() {
		return nil
	}
	var film strings.Builder
	film.WriteString(`data-film="`)
	err := p.Film.Encode(&film)
	film.WriteByte('"')
	p.Player, p.Reel = player.Markup(), template.HTMLAttr(film.String())
	return err
}

func (r *Run) charts() []*chart {
	beside := func(ours, theirs *series) []line {
		return []line{{Name: "recorded", Class: "theirs", series: theirs}, {Name: "controller", Class: "ours", series: ours}}
	}
	tickNote := fmt.Sprintf("ms, of the 20 that a tick may take: median %.2f, 99th percentile %.2f, longest %.2f",
		r.ticks.quantile(0.5), r.ticks.quantile(0.99), r.tickTime.total().high)
	push := r.chart("Throttle", "negative brakes", beside(&r.ours.throttle, &r.theirs.throttle)...)
	if chassis.TraitsOf(&r.Settings).TakesSpeed {
		push = r.chart("Speed asked for", "m/s", beside(&r.ours.speed, &r.theirs.speed)...)
	}
	return slices.DeleteFunc([]*chart{
		r.chart("Speed", "m/s", line{Class: "ours", series: &r.speed}),
		r.chart("Steering", "positive turns right", beside(&r.ours.steering, &r.theirs.steering)...),
		push,
		r.chart("Prediction error", "m, after 1 s under the recorded commands",
			line{Name: "constant velocities", Class: "theirs", series: &r.holding},
			line{Name: "model", Class: "ours", series: &r.prediction}),
		r.chart("Tick time", tickNote, line{Class: "ours", series: &r.tickTime}),
	}, func(c *chart) bool { return c == nil })
}

func lapTable(laps []float64) (rows []lapRow, summary string) {
	const most = 200
	if len(laps) == 0 {
		return nil, ""
	}
	best, sum := slices.Min(laps), 0.0
	for i, lap := range laps {
		sum += lap
		if i < most {
			rows = append(rows, lapRow{i + 1, lap, lap - best})
		}
	}
	summary = fmt.Sprintf("Best %.2f s, mean %.2f s.", best, sum/float64(len(laps)))
	if len(laps) > most {
		summary += fmt.Sprintf(" The first %d of %d are listed.", most, len(laps))
	}
	return rows, summary
}
