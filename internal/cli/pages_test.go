package cli

import (
	"bufio"
	"fmt"
	"maps"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
	"gonum.org/v1/gonum/floats"

	"dmdmpc/internal/base/must"
	"dmdmpc/internal/view/browser"
)

// smallRace moves to a new folder, and returns the settings of a RoboRacer on a round track of that radius.
func smallRace(t *testing.T, radius float64) string {
	t.Helper()
	if testing.Short() {
		t.Skip("drives laps")
	}
	profile := must.Get(filepath.Abs("../../config/roboracer_race.yaml"))
	t.Chdir(t.TempDir())
	var ring strings.Builder
	ring.WriteString("x_m,y_m,w_tr_right_m,w_tr_left_m\n")
	for i := range 100 {
		sin, cos := math.Sincos(2 * math.Pi * float64(i) / 100)
		fmt.Fprintf(&ring, "%.3f,%.3f,1,1\n", radius*cos, radius*sin)
	}
	must.Do(os.WriteFile("ring.csv", []byte(ring.String()), 0o600))
	return " --config " + profile + " --set costmap=ring.csv --set samples=64 --set threads=1"
}

// watched starts a sim that serves the live page, and shows that in the browser.
func watched(t *testing.T, page *browser.Page, line string) (sim *exec.Cmd, stdout *strings.Builder) {
	t.Helper()
	sim, stdout = exec.CommandContext(t.Context(), must.Get(os.Executable()), strings.Fields(line)...), new(strings.Builder)
	sim.Env, sim.Stdout = append(os.Environ(), "DMDMPC_TEST_AS_TOOL=1"), stdout
	lines := bufio.NewScanner(must.Get(sim.StderrPipe()))
	must.Do(sim.Start())
	for lines.Scan() {
		if url, found := strings.CutPrefix(lines.Text(), "Watch at "); found {
			page.Load(url)
			page.Do(chromedp.EmulateViewport(320, 640))
			return sim, stdout
		}
	}
	t.Fatalf("%s served no page: %v", line, sim.Wait())
	return nil, nil
}

func TestTheLivePageKeepsThePrintedLapsAfterTheEnd(t *testing.T) {
	settings := smallRace(t, 2.5)
	page, ended := browser.New(t), browser.Text("state")+` == "ended"`
	sim, stdout := watched(t, page, "sim --laps 2 --set view=0"+settings)
	must.Do(sim.Wait())
	page.Await(ended, nil)
	printed, shown := regexp.MustCompile(`(?m)^lap (\d) +(\S+) s`).FindAllStringSubmatch(stdout.String(), -1), page.Column("laps", 1)
	if len(printed) != 2 || len(shown) != 2 {
		t.Fatalf("the page has %v, and the terminal\n%s", shown, stdout)
	}
	for _, lap := range printed {
		if got := fmt.Sprintf("%.2f", shown["Lap "+lap[1]]); got != lap[2] {
			t.Errorf("lap %s is %s s on the page, and %s s in the terminal", lap[1], got, lap[2])
		}
	}
	page.Fits("ended")
	page.Expect(ended, browser.Text("last-lap")+` == "`+printed[1][2]+`"`, browser.Text("pace")+` == "–"`, `!document.body.classList.contains("old")`)

	sim, _ = watched(t, page, "sim --laps 100 --view --report r.html"+settings)
	page.Await(browser.Text("clock")+" > 0", nil)
	must.Do(sim.Process.Signal(os.Interrupt))
	page.Await(ended+" && "+browser.Text("advice")+`.includes("interrupted")`, nil)
	_ = sim.Wait() // an interrupted command fails
	if report := string(must.Get(os.ReadFile("r.html"))); !strings.Contains(report, "was interrupted") || strings.Contains(report, "context canceled") {
		t.Error("the report does not say in plain words that the run was interrupted")
	}
}

func TestAReplayHasTheLapsOfItsSimulation(t *testing.T) {
	settings := smallRace(t, 2.5)
	for seed := range 3 {
		record := fmt.Sprintf("r%d.mcap", seed)
		driven := toolJSON[struct{ Laps []float64 }](t, fmt.Sprintf("sim --laps 2 --set seed=%d --record %s%s", seed, record, settings)).Laps
		replayed := toolJSON[struct{ Laps []float64 }](t, "replay --set threads=1 "+record).Laps
		if len(driven) != 2 || !slices.Equal(driven, replayed) {
			t.Errorf("seed %d: drove %.3f, and replayed %.3f", seed, driven, replayed)
		}
	}
}

func TestACrashEndsTheReportAndAFaultHasOneTime(t *testing.T) {
	settings := smallRace(t, 2.5)
	here := "file://" + must.Get(os.Getwd())
	if _, stderr, err := tool(t, "sim --report crash.html --set car.wall=true --set car.wall_at=0.7 --set car.lidar=false --set use_scan=false"+settings); err != nil {
		t.Fatal(err, stderr)
	}
	page := browser.Open(t, here+"/crash.html")
	page.Await(browser.Text("events")+`.includes("contact with a wall")`, nil)
	page.Seek(1000)
	page.Expect(browser.Text("advice")+`.includes("crash into a wall")`, `document.getElementById("banner").className == "bad"`)

	_, stderr, _ := tool(t, "sim --report wall.html --set car.wall=true --set car.wall_at=0.7 --set car.lidar=true"+settings)
	stop := regexp.MustCompile(`([\d.]+) s: (\w+):`).FindStringSubmatch(stderr)
	if stop == nil {
		t.Fatalf("no stop:\n%s", stderr)
	}
	page.Load(here + "/wall.html")
	page.Await(fmt.Sprintf(`%s.includes("%s%s s")`, browser.Text("events"), stop[2], stop[1]), nil)
	page.Expect(fmt.Sprintf(`document.querySelector(".prose").textContent.includes("%s%s s")`, stop[2], stop[1]))
}

func TestTheDebriefPutsLossesDownToAZoneAndARival(t *testing.T) {
	settings := smallRace(t, 6) + " --set car.lidar=true --set max_speed=4 --set overtake=false"
	here := must.Get(os.Getwd())
	must.Do(os.WriteFile("zones.yaml", []byte("zones: [{name: pit, max_speed: 1.5, polygon: [[-1, 4], [1, 4], [1, 8], [-1, 8]]}]"), 0o600))
	toolJSON[struct{}](t, "sim --laps 1 --report clear.html"+settings)
	laps := toolJSON[struct{ Laps []float64 }](t, "sim --laps 4 --report race.html --set zones=zones.yaml --set car.rivals=1 --set car.rival_speed=0.55 --set car.obstacles_lap=2"+settings).Laps

	page := browser.Open(t, "file://"+here+"/race.html")
	page.Await(browser.Text("clock")+` == "0.00"`, nil)
	page.Do(chromedp.SetUploadFiles("#other-report", []string{here + "/clear.html"}, chromedp.ByQuery))
	page.Await(browser.Text("debrief-against")+`.includes("clear.html")`, nil)
	for i := range laps {
		page.Choose("debrief-lap", i)
		total, losses := must.Get(strconv.ParseFloat(strings.TrimSuffix(page.Value(browser.Text("debrief-total")), " s"), 64)), page.Column("causes", 2)
		t.Logf("lap %d lost %.2f s: %v", i+1, total, losses)
		if sum := floats.Sum(slices.Collect(maps.Values(losses))); math.Abs(sum-total) > 0.02 {
			t.Errorf("lap %d: the losses add up to %.2f s", i+1, sum)
		}
		switch zone, rival := losses["a zone"], losses["a rival"]; {
		case zone+rival < 0.9*total:
			t.Errorf("lap %d: too little is put down to the zone and the rival", i+1)
		case i == 0 && (rival != 0 || zone < 0.8): // 2 m at 1.5 m/s, in place of 4 m/s
			t.Error("the first lap had a zone, and no rival")
		case i == len(laps)-1 && rival < 2:
			t.Error("the last lap was driven behind the rival")
		}
	}
	page.Expect(browser.Text("events") + `.includes("no pass: overtake is false")`)
	page.Seek(55)
	page.Fits("race")
}
