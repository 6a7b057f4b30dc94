// Package browser drives the pages in headless Chromium, for the tests and the README's picture.
package browser

import (
	"context"
	"errors"
	"os"
	"os/exec"
	"time"

	"github.com/chromedp/chromedp"
)

// ErrAbsent is Start's error on a computer without Chromium.
var ErrAbsent = errors.New("there is no chromium on the PATH")

// Start returns the context of a tab. The browser can reach only 127.0.0.1.
func Start(ctx context.Context) (tab context.Context, stop func(), err error) {
	path, err := exec.LookPath("chromium")
	if err != nil {
		return nil, nil, ErrAbsent
	}
	options := append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.ExecPath(path), chromedp.DisableGPU, chromedp.WSURLReadTimeout(3*time.Minute),
		chromedp.Flag("no-sandbox", os.Geteuid() == 0), // it will not start as root otherwise
		chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true), chromedp.Flag("no-proxy-server", true),
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"),
	)
	program, end := chromedp.NewExecAllocator(ctx, options...)
	tab, closeTab := chromedp.NewContext(program)
	stop = func() { closeTab(); end() }
	if err := chromedp.Run(tab); err != nil {
		stop()
		return nil, nil, err
	}
	return tab, stop, nil
}
