// Gif makes a moving picture of a stretch of a report.
package main

import (
	"bytes"
	"cmp"
	"context"
	"flag"
	"fmt"
	"image"
	"image/color"
	"image/draw"
	"image/gif"
	"image/png"
	"io"
	"log"
	"maps"
	"path/filepath"
	"slices"

	"github.com/chromedp/cdproto/runtime"
	"github.com/chromedp/chromedp"

	"dmdmpc/internal/base/atomicfile"
	"dmdmpc/internal/view/browser"
)

const (
	width, height = 880, 520
	ticksPerFrame = 4
	delay         = 2 * ticksPerFrame // hundredths of a second, so that it plays in real time
)

// crop leaves the banner, the map and the car's charts.
var crop = fmt.Sprintf(`document.head.append(Object.assign(document.createElement("style"), {textContent: %q}))`,
	`body { padding: 8px; overflow: hidden } body > :not(#player), #player .side, #health, #debrief, #transport, #player .tools, #age { display: none !important }
	#player .screen { height: calc(100vh - 16px) !important; grid-template: "banner" auto "main" 1fr / 1fr !important } #banner .words { height: auto !important }
	#tick-chart { display: none }
	#player .charts canvas { height: 36px !important }`)

const seek = `new Promise(done => {
	const slider = document.getElementById("slider");
	slider.value = %d;
	slider.dispatchEvent(new Event("input"));
	requestAnimationFrame(() => requestAnimationFrame(done));
})`

func main() {
	from, frames := flag.Int("from", 0, "the first tick"), flag.Int("frames", 60, "how many frames")
	flag.Parse()
	if flag.NArg() != 2 || *frames < 1 {
		log.Fatal("usage: gif [-from TICK] [-frames N] REPORT.html OUT.gif")
	}
	shots, err := shoot(flag.Arg(0), *from, *frames)
	if err == nil {
		err = atomicfile.Write(flag.Arg(1), func(w io.Writer) error { return gif.EncodeAll(w, animate(shots)) })
	}
	if err != nil {
		log.Fatal(err)
	}
}

func shoot(report string, from, frames int) (shots []*image.RGBA, err error) {
	if report, err = filepath.Abs(report); err != nil {
		return nil, err
	}
	tab, stop, err := browser.Start(context.Background())
	if err != nil {
		return nil, err
	}
	defer stop()
	if err := chromedp.Run(tab, chromedp.EmulateViewport(width, height), chromedp.Navigate("file://"+report),
		chromedp.Poll(browser.Text("state")+` != "loading"`, nil), chromedp.Evaluate(crop, nil)); err != nil {
		return nil, err
	}
	await := func(e *runtime.EvaluateParams) *runtime.EvaluateParams { return e.WithAwaitPromise(true) }
	for i := range frames {
		var encoded []byte
		if err := chromedp.Run(tab, chromedp.Evaluate(fmt.Sprintf(seek, from+i*ticksPerFrame), nil, await), chromedp.CaptureScreenshot(&encoded)); err != nil {
			return nil, err
		}
		decoded, err := png.Decode(bytes.NewReader(encoded))
		if err != nil {
			return nil, err
		}
		shot := image.NewRGBA(decoded.Bounds())
		draw.Draw(shot, shot.Rect, decoded, image.Point{}, draw.Src)
		shots = append(shots, shot)
	}
	return shots, nil
}

// animate keeps of each frame only what has changed.
func animate(shots []*image.RGBA) *gif.GIF {
	opaque := commonest(shots[len(shots)/2], 127)
	palette, nearest := append(color.Palette{color.Transparent}, opaque...), map[color.RGBA]uint8{}
	shown, g := image.NewPaletted(shots[0].Rect, palette), &gif.GIF{}
	for _, shot := range shots {
		frame := image.NewPaletted(shot.Rect, palette)
		for i := range frame.Pix {
			c := shot.RGBAAt(i%frame.Stride, i/frame.Stride)
			index, known := nearest[c]
			if !known {
				index = uint8(1 + opaque.Index(c))
				nearest[c] = index
			}
			if index != shown.Pix[i] {
				frame.Pix[i], shown.Pix[i] = index, index
			}
		}
		g.Image, g.Delay = append(g.Image, frame), append(g.Delay, delay)
	}
	return g
}

// commonest returns the picture's commonest colours, passing over those that are much like one already taken.
func commonest(picture *image.RGBA, most int) (palette color.Palette) {
	counts := map[[3]uint8]int{}
	for i := 0; i < len(picture.Pix); i += 4 {
		counts[[3]uint8(picture.Pix[i:])]++
	}
	taken := map[[3]uint8]bool{}
	for _, c := range slices.SortedFunc(maps.Keys(counts), func(a, b [3]uint8) int { return cmp.Or(counts[b]-counts[a], bytes.Compare(a[:], b[:])) }) {
		if like := [3]uint8{c[0] / 28, c[1] / 28, c[2] / 28}; len(palette) < 16 || !taken[like] && len(palette) < most {
			taken[like], palette = true, append(palette, color.RGBA{c[0], c[1], c[2], 255})
		}
	}
	return palette
}
