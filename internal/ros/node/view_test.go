package node

import (
	"regexp"
	"strings"
	"syscall"
	"testing"

	"dmdmpc/internal/view/browser"
	"dmdmpc/msgs"
)

func TestTheLivePageFollowsTheNodeThroughAFaultAndARestart(t *testing.T) {
	r := newRig(t, "-p view:=0")
	r.Expect("watch at")
	url := regexp.MustCompile(`http://127\.0\.0\.1:\d+/`).FindString(r.Output())
	page, state := browser.Open(t, url), browser.Text("state")
	page.Await(state+` == "no ticks"`, nil)

	drive := func() { r.drive(10) }
	page.Await(state+` == "driving" && `+browser.Text("pace")+" > 2 && "+browser.Pixels(0x14, 0x63, 0xd8)+" > 100", drive)
	page.Await(browser.Text("clock")+" > 0.5 + "+page.Value(browser.Text("clock")), drive)

	r.send(r.runstop, &msgs.Runstop{Sender: "rig"})
	page.Await(state+` == "stopped" && `+browser.Text("fault")+` == "runstop" && `+browser.Text("checks")+`.includes("✓The pose is on")`, func() {
		for range 5 {
			r.advance()
			r.pending()
		}
	})
	page.Fits("live")

	r.Signal(syscall.SIGTERM)
	page.Await(state+` == "no connection"`, nil)
	r = newRig(t, "-p view:="+strings.Trim(strings.TrimPrefix(url, "http:"), "/"))
	page.Await(state+` == "driving"`, drive)
}
