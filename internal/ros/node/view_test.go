package node

import (
	"fmt"
	"math"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"

	"dmdmpc/internal/base/must"
	"dmdmpc/internal/base/params"
	"dmdmpc/internal/logs/bag"
	"dmdmpc/internal/logs/replay"
	"dmdmpc/internal/ros"
	"dmdmpc/internal/ros/dds/ddstest"
	"dmdmpc/internal/view/browser"
	"dmdmpc/msgs"
)

func TestASubscriberGetsTheRolloutsAsMarkers(t *testing.T) {
	r := newRig(t, "")
	var array msgs.MarkerArray
	reader := r.subscribe("/dmdmpc/rollouts", &array, ros.Reliable)
	ddstest.Eventually(t, "the markers", func() bool {
		r.drive(1)
		s, ok := reader.Take()
		if ok {
			must.Do(msgs.Decode(s.Data, &array))
		}
		return ok
	})
	if len(array.Markers) != 33 || array.Markers[0].Action != msgs.MarkerDeleteAll || array.Markers[1].Color.A != 1 {
		t.Fatalf("%d markers: %+v", len(array.Markers), array.Markers[0])
	}
	car := r.car.State()
	for _, m := range array.Markers[1:] {
		if from := m.Points[0]; m.Type != 4 || m.Header.FrameID == "" || math.Hypot(from.X-car.X, from.Y-car.Y) > 5 {
			t.Errorf("the car is at (%.1f, %.1f), and a marker is %+v", car.X, car.Y, m)
		}
	}
}

func TestTheLivePageFollowsTheNodeThroughAFaultAndARestart(t *testing.T) {
	r := newRig(t, "-p view:=0")
	r.Expect("watch at")
	url := regexp.MustCompile(`http://127\.0\.0\.1:\d+/`).FindString(r.Output())
	page, state := browser.Open(t, url), browser.Text("state")
	page.Await(state+` == "no ticks" && `+browser.Text("problems")+`.includes("waiting for /pose_estimate")`, nil)

	drive := func() { r.drive(10) }
	page.Await(state+` == "driving" && `+browser.Text("pace")+" > 2 && "+browser.Pixels(browser.Blue)+" > 100", drive)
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
	page.Await(state+` == "ended"`, nil)
	r = newRig(t, "-p view:="+strings.Trim(strings.TrimPrefix(url, "http:"), "/"))
	page.Await(state+` == "driving"`, drive)

	// The node stops a moving car by a runstop of its own, which is no fault.
	r.Signal(syscall.SIGTERM)
	r.until("the node's exit", r.printed("missed; tick time"))
	page.Await(state+` == "ended"`, nil)
	page.Expect(`!/runstop/.test(document.body.innerText)`)
}

func TestTheLivePageSaysThatNobodySubscribes(t *testing.T) {
	page := browser.New(t)
	r := newRig(t, "-p view:=0 -r /mppi_controller/chassisCommand:=/nowhere -r /pose_estimate:=/elsewhere")
	r.Expect("watch at")
	page.Load(regexp.MustCompile(`http://127\.0\.0\.1:\d+/`).FindString(r.Output()))
	problems := browser.Text("problems")
	page.Await(problems+`.includes("no_subscribernobody subscribes to /nowhere") && `+problems+`.includes("waiting for /elsewhere")`, r.advance)
	page.Fits("waiting")
}

func TestTheReportOfTheNodesRecordHasItsLapAndNoRunstop(t *testing.T) {
	page, folder := browser.New(t), t.TempDir()
	record, report := filepath.Join(folder, "run.mcap"), filepath.Join(folder, "run.html")
	r := newRig(t, "-p threads:=1 -p target_speed:=6 -p timing_line:=14,0 -p record:="+record)
	for second := 0; second < 60 && !strings.Contains(r.Output(), "lap time"); second++ {
		r.drive(50)
	}
	r.Signal(syscall.SIGTERM)
	r.until("the node's exit", r.printed("missed; tick time"))
	r.Wait()
	logged := regexp.MustCompile(`lap time (\S+) s`).FindStringSubmatch(r.Output())
	result := must.Get(replay.Run(t.Context(), must.Get(bag.Open(t.Context(), record)), replay.Options{
		Film: true, Settings: func(*params.Values) error { return nil },
	}))
	if logged == nil || len(result.Laps) != 1 || fmt.Sprintf("%.2f", result.Laps[0]) != logged[1] || result.Faults["runstop"] > 0 {
		t.Fatalf("the node logged %v; the replay has laps %v and faults %v", logged, result.Laps, result.Faults)
	}
	must.Do(result.Report.Save(report))
	page.Load("file://" + report)
	page.Await(browser.Text("laps")+` == "Lap 1`+logged[1]+` sbest"`, nil)
	page.Seek(1000)
	page.Expect(browser.Text("state")+` == "ended"`, `!document.body.innerText.includes("a runstop forbids")`, `!`+browser.Text("events")+`.includes("runstop")`,
		`!document.getElementById("debrief").hidden`)
}
