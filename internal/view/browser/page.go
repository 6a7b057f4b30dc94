package browser

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/chromedp/cdproto/log"
	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/cdproto/runtime"
	"github.com/chromedp/chromedp"
)

// Sizes are those of two phones and a laptop, in pixels.
var Sizes = [][2]int64{{320, 640}, {390, 844}, {1280, 800}}

// Page is a page under test. A console error fails the test, and so does a request to anywhere else.
type Page struct {
	t   *testing.T
	tab context.Context
	url atomic.Pointer[string]
}

// Open is New and Load.
func Open(t *testing.T, url string) *Page {
	t.Helper()
	p := New(t)
	p.Load(url)
	return p
}

// New starts a browser. Without Chromium it skips the test, or fails it if CI is set.
func New(t *testing.T) *Page {
	t.Helper()
	if testing.Short() {
		t.Skip("starts a browser")
	}
	tab, stop, err := Start(context.Background())
	if errors.Is(err, ErrAbsent) && os.Getenv("CI") == "" {
		t.Skip(err)
	} else if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(stop)
	return watch(tab, t)
}

// NewTab opens another tab of the same browser.
func (p *Page) NewTab() *Page {
	tab, closeTab := chromedp.NewContext(p.tab)
	p.t.Cleanup(closeTab)
	if err := chromedp.Run(tab); err != nil {
		p.t.Fatal(err)
	}
	return watch(tab, p.t)
}

func watch(tab context.Context, t *testing.T) *Page {
	t.Helper()
	p := &Page{t: t, tab: tab}
	chromedp.ListenTarget(tab, func(event any) {
		switch e := event.(type) {
		case *runtime.EventExceptionThrown:
			t.Errorf("the script threw: %v", e.ExceptionDetails)
		case *runtime.EventConsoleAPICalled:
			t.Errorf("the script called console.%s", e.Type)
		case *log.EventEntryAdded:
			// The browser notes each try to reach a server that is restarting.
			retry := strings.HasPrefix(e.Entry.Text, "WebSocket connection to")
			if e.Entry.Level == log.LevelError && !retry {
				t.Errorf("console error: %s %s", e.Entry.Text, e.Entry.URL)
			}
		case *network.EventRequestWillBeSent:
			if to := e.Request.URL; !strings.HasPrefix(to, *p.url.Load()) && !strings.HasPrefix(to, "data:") {
				t.Errorf("a request went to %s", to)
			}
		}
	})
	return p
}

// Load shows a page at a laptop's size.
func (p *Page) Load(url string) {
	p.t.Helper()
	p.url.Store(&url)
	p.Do(chromedp.EmulateViewport(1280, 800), chromedp.Navigate(url))
}

// Do takes the actions.
func (p *Page) Do(actions ...chromedp.Action) {
	p.t.Helper()
	ctx, cancel := context.WithTimeout(p.tab, 2*time.Minute)
	defer cancel()
	if err := chromedp.Run(ctx, actions...); err != nil {
		p.t.Fatal(err)
	}
}

// Value returns a JavaScript expression's, as text.
func (p *Page) Value(expression string) (value string) {
	p.t.Helper()
	p.Do(chromedp.Evaluate("String("+expression+")", &value))
	return value
}

// Text is the expression for an element's text.
func Text(id string) string { return fmt.Sprintf("document.getElementById(%q).textContent", id) }

// The hues of the rollouts and of an overlaid lap, for Pixels.
const (
	Blue   = "b - r > 50 && g > r"
	Violet = "r - g > 50 && b - g > 50"
)

// Pixels is the expression for how many of the map's pixels meet a condition on r, g and b.
func Pixels(condition string) string {
	return fmt.Sprintf(`(() => {
		const map = document.getElementById("map"), d = map.getContext("2d").getImageData(0, 0, map.width, map.height).data;
		let n = 0;
		for (let i = 0; i < d.length; i += 4) n += ((r, g, b) => %s)(d[i], d[i + 1], d[i + 2]);
		return n;
	})()`, condition)
}

// Await waits for an expression to be true, and calls meanwhile, if that is not nil, between its looks.
func (p *Page) Await(expression string, meanwhile func()) {
	p.t.Helper()
	for began := time.Now(); p.Value(expression) != "true"; time.Sleep(20 * time.Millisecond) {
		if time.Since(began) > time.Minute {
			p.t.Fatalf("never true: %s\nthe banner says: %s", expression, p.Value(Text("banner")))
		}
		if meanwhile != nil {
			meanwhile()
		}
	}
}

// Paint waits until what has been done is on show.
func (p *Page) Paint() {
	p.t.Helper()
	const painted = `new Promise(done => requestAnimationFrame(() => requestAnimationFrame(() => requestAnimationFrame(done))))`
	p.Do(chromedp.Evaluate(painted, nil, func(e *runtime.EvaluateParams) *runtime.EvaluateParams { return e.WithAwaitPromise(true) }))
}

// Fits checks that nothing sticks out at a laptop's width or a phone's. It saves
// a screenshot of each into the folder that SCREENSHOTS names, if that is set.
func (p *Page) Fits(name string) {
	p.t.Helper()
	for _, size := range Sizes {
		p.Do(chromedp.EmulateViewport(size[0], size[1]))
		p.Paint()
		if over := p.Value(`[...document.querySelectorAll("#player :is(h3, #banner, .figures div, .list), .chart")].find(h => h.scrollWidth > h.clientWidth + 1 && !h.matches(".chart") || h.getBoundingClientRect().right > innerWidth)?.textContent ?? ""`); over != "" {
			p.t.Errorf("in a window of %d pixels, %q sticks out of its card", size[0], over)
		}
		if p.Value("document.documentElement.scrollWidth <= innerWidth") != "true" {
			p.t.Errorf("%s is wider than a window of %d pixels", name, size[0])
		}
		if folder := os.Getenv("SCREENSHOTS"); folder != "" {
			var png []byte
			p.Do(chromedp.FullScreenshot(&png, 100))
			if err := os.WriteFile(filepath.Join(folder, fmt.Sprintf("%s-%d.png", name, size[0])), png, 0o600); err != nil {
				p.t.Error(err)
			}
		}
	}
}
