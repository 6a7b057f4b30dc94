package carnode

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"dmdmpc/internal/base/must"
	"dmdmpc/internal/base/params"
	"dmdmpc/internal/logs/bag/bagtest"
	"dmdmpc/internal/logs/flight"
	"dmdmpc/internal/pilot"
	"dmdmpc/internal/ros"
	"dmdmpc/internal/ros/dds/ddstest"
	"dmdmpc/internal/ros/node"
	"dmdmpc/internal/sim"
	"dmdmpc/internal/view/browser"
	"dmdmpc/msgs"
)

func TestMain(m *testing.M) {
	switch ddstest.Role() {
	case "car":
		os.Exit(Program().Main(os.Args[1:]))
	case "node":
		os.Exit(node.Program().Main(os.Args[1:]))
	}
	os.Exit(m.Run())
}

const settings = " --ros-args -p model:=builtin -p costmap:=builtin:oval -p samples:=128 -p horizon:=60 -p use_sim_time:=true"

var everything = ros.QoS{Reliable: true, Depth: 10_000}

func start(t *testing.T, domain ddstest.Domain, role, args string) *ddstest.Process {
	t.Helper()
	return ddstest.Start(t, domain.Self(role, strings.Fields(args)...))
}

func TestNodeLapsTheCarOverDDS(t *testing.T) {
	if testing.Short() {
		t.Skip("skipped: three laps take a while")
	}
	t.Parallel()
	domain, page := ddstest.NewDomain(t), filepath.Join(t.TempDir(), "drive.html")
	lapTimes := domain.Join(t).Reader(ros.Topic("/dmdmpc/lap_time", new(msgs.Float64).TypeName()), everything)
	start(t, domain, "node", settings).Expect("commanding on")
	var stdout bytes.Buffer
	cmd := domain.Self("car", strings.Fields("--lockstep --laps 2 --json --report "+page+settings)...)
	cmd.Stdout = &stdout
	car := ddstest.Start(t, cmd)

	var result sim.Result
	if code, err := car.Wait(), json.Unmarshal(stdout.Bytes(), &result); code != 0 || err != nil || len(result.Laps) != 2 || result.OffTrack != 0 {
		t.Fatalf("exit code %d, result %s (%v)", code, &stdout, err)
	}
	lap := fmt.Sprintf("%.2f", result.Laps[0])
	car.Expect("lap 1: " + lap)
	if html := string(must.Get(os.ReadFile(page))); !strings.Contains(html, lap) || !strings.Contains(strings.ToLower(html), "tick time") {
		t.Error("the report lacks the lap or the tick times")
	}
	t.Run("in a browser", func(t *testing.T) {
		shown := browser.Open(t, "file://"+page)
		shown.Expect(`document.querySelector(".laps").innerText.includes("`+lap+` s")`, `document.querySelectorAll(".chart .mean").length == 4`)
		shown.Fits("car")
	})
	var seen msgs.Float64
	if must.Do(msgs.Decode(ddstest.Next(t, lapTimes).Data, &seen)); math.Abs(seen.Data-result.Laps[0]) > 0.1 {
		t.Errorf("the node timed %.2f s, and the car %s s", seen.Data, lap)
	}
}

func TestARoboRacerTakesDriveAndMeetsAWall(t *testing.T) {
	t.Parallel()
	domain := ddstest.NewDomain(t)
	peer := domain.Join(t)
	var drive msgs.AckermannDriveStamped
	var scan msgs.LaserScan
	var tf msgs.TFMessage
	commands := peer.Writer(ros.Topic("/drive", drive.TypeName()), ros.Reliable)
	scans := peer.Reader(ros.Topic("/scan", scan.TypeName()), everything)
	var stdout bytes.Buffer
	cmd := domain.Self("car", strings.Fields("--json --rate 3 --ros-args --params-file ../../../config/roboracer.yaml -p use_sim_time:=true "+
		"-p costmap:=builtin:indoor -p car.lidar:=true -p car.lidar_strays:=0 -p car.wall:=true -p car.wall_at:=0.1")...)
	cmd.Stdout = &stdout
	car := ddstest.Start(t, cmd)

	must.Do(msgs.Decode(ddstest.Next(t, scans).Data, &scan))
	if ahead := scan.Ranges[540]; ahead < 5 || ahead > 6.3 {
		t.Errorf("the wall is %g m ahead, want a tenth of a lap", ahead)
	}
	must.Do(msgs.Decode(ddstest.Next(t, peer.Reader(ros.Topic("/tf_static", tf.TypeName()), ros.Latched)).Data, &tf))
	if tf.Transforms[0].ChildFrameID != "laser" {
		t.Errorf("a late reader of /tf_static got %+v", tf)
	}
	for drive.Drive.Speed = 2; scan.Ranges[540] > 1; {
		must.Do(commands.Write(msgs.Append(nil, &drive)))
		must.Do(msgs.Decode(ddstest.Next(t, scans).Data, &scan))
	}
	var result sim.Result
	if code, err := car.Wait(), json.Unmarshal(stdout.Bytes(), &result); code != 0 || err != nil || result.ObstacleContacts != 1 {
		t.Errorf("exit code %d, result %s (%v)", code, &stdout, err)
	}
}

// recordDrive writes a second of driving, whose pose stamps are 1 s to 1.98 s.
func recordDrive(t *testing.T) string {
	t.Helper()
	v := params.Defaults()
	v.Model, v.Costmap, v.Samples = "builtin", "builtin:oval", 16
	world, path := must.Get(pilot.Load(v)), filepath.Join(t.TempDir(), "drive.mcap")
	p := must.Get(pilot.New(v, world))
	defer p.Close()
	recorder := must.Get(flight.Lossless(p, flight.Setup{Values: v, World: world, Kernel: p.Kernel()}, must.Get(flight.Create(path))))
	loop := must.Get(sim.New("physics", v, world, must.Get(sim.Start("", world.Track)), recorder))
	for range 50 {
		loop.Step()
	}
	must.Do(recorder.Close())
	return path
}

func TestBagLoopsWithItsClockAndWithoutItsCommands(t *testing.T) {
	t.Parallel()
	domain := ddstest.NewDomain(t)
	peer := domain.Join(t)
	var pose msgs.Odometry
	var tock msgs.Clock
	commands := must.Get(peer.NewCensus("rt" + node.CommandTopic("mppi_controller")))
	clock := peer.Reader(ros.Topic(node.ClockTopic, tock.TypeName()), everything)
	poses := peer.Reader(ros.Topic(node.PoseTopic, pose.TypeName()), everything)
	player := start(t, domain, "car", "--loop --rate 2 --bag "+recordDrive(t))

	// A whole pass lies between two rewinds. A publisher keeps ten messages, so a busy machine may skip some.
	for name, next := range map[string]func() time.Duration{
		"poses": func() time.Duration {
			must.Do(msgs.Decode(ddstest.Next(t, poses).Data, &pose))
			return pose.Header.Stamp.Duration()
		},
		"clock": func() time.Duration {
			must.Do(msgs.Decode(ddstest.Next(t, clock).Data, &tock))
			return tock.Clock.Duration()
		},
	} {
		var pass []time.Duration
		for rewinds, last := 0, next(); rewinds < 2; {
			now := next()
			if now < last {
				rewinds++
			}
			if last = now; rewinds == 1 {
				pass = append(pass, now)
			}
		}
		if len(pass) < 100 || slices.Min(pass) < time.Second || slices.Max(pass) > 1980*time.Millisecond {
			t.Errorf("%s: a pass is %v", name, pass)
		}
	}
	if commands.Writers() != 0 {
		t.Error("the player publishes commands")
	}
	if player.Signal(syscall.SIGINT); player.Wait() != 0 {
		t.Errorf("exit code %d", player.Wait())
	}
}

func TestReportReplacesNoRecordingAndNoInput(t *testing.T) {
	t.Parallel()
	domain, file := ddstest.NewDomain(t), filepath.Join(t.TempDir(), "car.yaml")
	must.Do(os.WriteFile(file, []byte("seed: 1"), 0o600))
	for report, want := range map[string]string{file: "also uses that file", bagtest.Write(t, bagtest.MCAP): "it is a recording"} {
		p := start(t, domain, "car", "--timeout 20ms --report "+report+settings+" --params-file "+file)
		if p.Wait() != 1 || !strings.Contains(p.Output(), want) {
			t.Errorf("%s: exit code %d, want 1 and %q", report, p.Wait(), want)
		}
	}
}

func TestBadCommandLines(t *testing.T) {
	t.Parallel()
	domain := ddstest.NewDomain(t)
	for args, want := range map[string]string{
		"--laps -1":                 "--laps=-1",
		"--loop":                    "needs --bag",
		"--bag b --laps 1":          "does not go with --bag",
		"--bag /no/such.mcap":       "/no/such.mcap",
		"--rate NaN":                "--rate=NaN",
		"--gazebo":                  "needs simulated time",
		"--gazebo --rate 2":         "does not go with --gazebo",
		"--rate 2":                  "use_sim_time",
		"--start 1,2" + settings:    "X,Y,YAW",
		"--report /no/such/f.html":  "/no/such",
		"--timeout 20ms" + settings: "no lap within 20ms",
	} {
		if p := start(t, domain, "car", args); p.Wait() != 1 || !strings.Contains(p.Output(), want) {
			t.Errorf("%s: exit code %d, want 1 and %q", args, p.Wait(), want)
		}
	}
}
