package manual_test

import (
	"bufio"
	"bytes"
	"fmt"
	"image"
	"image/png"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"dmdmpc/internal/base/must"
	"dmdmpc/internal/cli"
)

const asTool = "DMDMPC_TEST_AS_TOOL"

// TestMain lets the test binary stand in for the tool.
func TestMain(m *testing.M) {
	if os.Getenv(asTool) != "" {
		cli.Main()
		return
	}
	m.Run()
}

// commands returns the arguments of each call of the tool in the page's blocks of code.
func commands(page string) []string {
	text := strings.ReplaceAll(read(page), "\\\n", " ")
	code := slices.Concat(fence.FindAllString(text, -1), captures(`(?m)^(    .*)$`, fence.ReplaceAllString(text, "")))
	return captures(`(?m)^ *(?:bin/)?dmdmpc ([^#\n]*)`, strings.Join(code, "\n"))
}

// tool returns a command whose arguments the shell reads, as it does a user's.
func tool(t *testing.T, dir, arguments string) *exec.Cmd {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), "bash", "-c", `exec "$0" `+arguments, must.Get(os.Executable()))
	cmd.Dir, cmd.Env = dir, append(os.Environ(), asTool+"=1", "GOMAXPROCS=1")
	return cmd
}

func run(t *testing.T, dir, arguments string) {
	t.Helper()
	if output, err := tool(t, dir, arguments).CombinedOutput(); err != nil || strings.Contains(string(output), "no effect") {
		t.Errorf("dmdmpc %s: %v\n%s", arguments, err, output)
	}
}

// watch runs a command that drives in real time, until it serves its page.
func watch(t *testing.T, dir, arguments string) {
	t.Helper()
	cmd := tool(t, dir, arguments)
	output := must.Get(cmd.StdoutPipe())
	cmd.Stderr = cmd.Stdout
	must.Do(cmd.Start())
	var printed []string
	served := false
	for lines := bufio.NewScanner(output); !served && lines.Scan(); {
		printed, served = append(printed, lines.Text()), strings.Contains(lines.Text(), "http://127.0.0.1:")
	}
	_, _ = cmd.Process.Kill(), cmd.Wait() // it has done what was asked, or has failed already
	if !served {
		t.Errorf("dmdmpc %s printed no address: %q", arguments, printed)
	}
}

// shorter holds the flags that make each kind of command cheap. The last of a repeated flag wins.
var shorter = map[string]string{
	"sim":    "--set samples=64 --laps 1",
	"stress": "--set samples=64 --laps 1 --cars 1",
	"sweep":  "--set horizon=20 --laps 1 --lap-limit 2s --seeds 1 --jobs 1",
	"replay": "--set samples=64",
	"bench":  "--set samples=64 --ticks 20",
	"train":  "--effort 0.02",
}

func shortened(arguments string) string {
	if strings.Contains(arguments, "--cartpole") {
		return arguments + " --set samples=16 --seeds 1 --jobs 1"
	}
	return arguments + " " + shorter[strings.Fields(arguments)[0]]
}

// writeRings writes two short, round tracks: a centerline for a 1:5 car, and the image of map.yaml for a 1:10 car.
func writeRings(dir string) {
	centerline := []byte("# x_m, y_m, w_tr_right_m, w_tr_left_m\n")
	for degrees := 0.0; degrees < 360; degrees += 5 {
		sin, cos := math.Sincos(degrees * math.Pi / 180)
		centerline = fmt.Appendf(centerline, "%.3f, %.3f, 1.5, 1.5\n", 7*cos, 7*sin)
	}
	must.Do(os.WriteFile(filepath.Join(dir, "centerline.csv"), centerline, 0o600))

	floor := image.NewGray(image.Rect(0, 0, 200, 200))
	for i := range floor.Pix {
		if radius := 0.05 * math.Hypot(float64(i%200-100), float64(i/200-100)); radius > 2.5 && radius < 4.5 {
			floor.Pix[i] = 254
		}
	}
	var encoded bytes.Buffer
	must.Do(png.Encode(&encoded, floor))
	must.Do(os.WriteFile(filepath.Join(dir, "map.png"), encoded.Bytes(), 0o600))
}

// writeLog writes a minute of a simple car in a team's own units: time in ms, and steering positive to the left.
func writeLog(dir string) {
	log, vx, yawRate := []byte("t,vx,vy,Gyro Z,steering,throttle\n"), 3.0, 0.0
	for ms := 0.0; ms < 60_000; ms += 20 {
		steering, throttle := 0.6*math.Sin(ms/700), 0.35+0.2*math.Sin(ms/1100)
		log = fmt.Appendf(log, "%g,%.4f,%.4f,%.4f,%.4f,%.4f\n", ms, vx, 0.1*yawRate, yawRate, steering, throttle)
		vx, yawRate = vx+0.02*(8*throttle-vx), yawRate+0.15*(0.6*vx*steering-yawRate)
	}
	must.Do(os.WriteFile(filepath.Join(dir, "log.csv"), log, 0o600))
}

// usersFiles returns a folder with the files that the manual's reader is taken to have.
func usersFiles(t *testing.T) string {
	t.Helper()
	dir := t.TempDir()
	must.Do(os.CopyFS(dir, os.DirFS("testdata/user")))
	must.Do(os.CopyFS(filepath.Join(dir, "config"), os.DirFS(filepath.Join(module, "config"))))
	writeRings(dir)
	writeLog(dir)
	run(t, dir, "map centerline.csv --out track.npz")
	run(t, dir, shortened("sim --config config/default.yaml --set costmap=track.npz --record lap.mcap"))
	run(t, dir, shortened("sim --config config/roboracer.yaml --set costmap=map.yaml --record drive.mcap"))
	return dir
}

// instructions returns the pages that the README lists under "Start" and "How to".
func instructions() []string {
	_, index, _ := strings.Cut(read("README.md"), "\n## Manual\n")
	index, _, _ = strings.Cut(index, "| Reference")
	return slices.DeleteFunc(glob("docs/*.md"), func(page string) bool { return generated(page) || !slices.Contains(links(index), page) })
}

func TestTheCommandsOfTheInstructionsRun(t *testing.T) {
	if testing.Short() {
		t.Skip("skipped: it drives many laps")
	}
	files, count := usersFiles(t), 0
	for _, page := range append(instructions(), "README.md") {
		count += len(commands(page))
		t.Run(filepath.Base(page), func(t *testing.T) {
			dir := t.TempDir()
			must.Do(os.CopyFS(dir, os.DirFS(files)))
			for _, arguments := range commands(page) {
				switch {
				case strings.Contains(arguments, "--view"):
					watch(t, dir, arguments)
				case strings.HasPrefix(arguments, "sweep merge"): // its shards come from a cluster
					run(t, dir, arguments+" --help")
				default:
					run(t, dir, shortened(arguments))
				}
			}
		})
	}
	if count < 30 {
		t.Errorf("only %d commands were found", count)
	}
}

// The other pages show long campaigns, on files that the project does not hold.
func TestTheOtherCommandsHaveValidFlags(t *testing.T) {
	if testing.Short() {
		t.Skip("skipped: it starts many processes")
	}
	for _, page := range current() {
		if page == "README.md" || slices.Contains(instructions(), page) {
			continue
		}
		for _, arguments := range commands(page) {
			run(t, module, arguments+" --help >/dev/null")
		}
	}
}
