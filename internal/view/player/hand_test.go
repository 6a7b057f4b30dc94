package player_test

import (
	"fmt"
	"math"
	"path/filepath"
	"testing"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/chromedp"

	"dmdmpc/internal/base/must"
	"dmdmpc/internal/base/params"
	"dmdmpc/internal/view/browser"
	"dmdmpc/internal/view/player"
	"dmdmpc/internal/view/report"
)

// car is an expression for the middle of the car's yellow in the window, and the root of its area.
const car = `(() => {
	const map = document.getElementById("map"), box = map.getBoundingClientRect();
	const d = map.getContext("2d").getImageData(0, 0, map.width, map.height).data;
	let n = 0, x = 0, y = 0;
	for (let i = 0; i < d.length / 4; i++) {
		if (d[4 * i] > 200 && d[4 * i + 1] > 160 && d[4 * i + 2] < 110) n++, x += i % map.width, y += Math.floor(i / map.width);
	}
	return [box.x + x / n, box.y + y / n, Math.sqrt(n)];
})()`

func TestTheMapZoomsDragsAndTurnsDark(t *testing.T) {
	v := params.Defaults()
	p, loop, world := start(t, &v)
	run := &report.Run{Settings: v, Map: world.Track.Map, Film: player.NewFilm(&v, world.Track, p)}
	for range 5 {
		tick := loop.Step()
		run.Film.Add(player.MomentOf(tick.Now, &tick.Status, tick.Command))
	}
	path := filepath.Join(t.TempDir(), "report.html")
	must.Do(run.Save(path))
	page := browser.Open(t, "file://"+path)
	page.Await(browser.Text("clock")+` == "0.00"`, nil)

	look := func() (x, y, size float64) {
		var found [3]float64
		page.Paint()
		page.Do(chromedp.Evaluate(car, &found))
		return found[0], found[1], found[2]
	}
	// The car's dark outline keeps its width, so its yellow grows a little faster than the map.
	grows := func(factor float64, actions ...chromedp.Action) {
		t.Helper()
		_, _, size := look()
		page.Do(actions...)
		page.Await(fmt.Sprintf("Math.abs(Math.log(%s[2] / %f)) < 0.2", car, size*factor), nil)
	}
	click := func(id string) chromedp.Action { return chromedp.Click(id, chromedp.ByQuery) }
	touch := func(kind input.TouchType, y float64, xs ...float64) chromedp.Action {
		points := []*input.TouchPoint{}
		for i, x := range xs {
			points = append(points, &input.TouchPoint{X: x, Y: y, ID: float64(i + 1)})
		}
		return input.DispatchTouchEvent(kind, points)
	}
	wheel := func(x, y, by float64) chromedp.Action {
		return input.DispatchMouseEvent(input.MouseWheel, x, y).WithDeltaY(by)
	}
	grows(1.5, click("#closer"))
	grows(1/1.5, click("#further"))
	x, y, _ := look()
	grows(math.Sqrt2, wheel(x, y, -100), wheel(x, y, -100))

	page.Do(click("#follow"))
	x, y, _ = look()
	at := func(x, y float64, actions ...chromedp.Action) {
		t.Helper()
		page.Do(actions...)
		page.Await(fmt.Sprintf("(([x, y]) => Math.hypot(x - %f, y - %f) < 4)(%s)", x, y, car), nil)
	}
	held := chromedp.ButtonLeft
	at(x+60, y-40, chromedp.MouseEvent(input.MousePressed, x, y, held), chromedp.MouseEvent(input.MouseMoved, x+60, y-40, held),
		chromedp.MouseEvent(input.MouseReleased, x+60, y-40, held), chromedp.MouseEvent(input.MouseMoved, x, y))
	x, y = x+60, y-40
	grows(math.Sqrt2, wheel(x, y, -100), wheel(x, y, -100))
	at(x, y) // it zooms about the pointer

	page.Do(emulation.SetTouchEmulationEnabled(true).WithMaxTouchPoints(2))
	at(x, y-50, touch(input.TouchStart, y, x), touch(input.TouchMove, y-25, x), touch(input.TouchMove, y-50, x), touch(input.TouchEnd, 0))
	y -= 50
	grows(1.5, touch(input.TouchStart, y, x-40, x+40), touch(input.TouchMove, y, x-60, x+60), touch(input.TouchEnd, 0))

	white := browser.Pixels("r + g + b > 760")
	page.Await(white+" > 5000", nil)
	page.Do(emulation.SetEmulatedMedia().WithFeatures([]*emulation.MediaFeature{{Name: "prefers-color-scheme", Value: "dark"}}))
	page.Await(white+" < 100", nil)
	page.Fits("dark")
}
