package promises_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/klauspost/compress/zstd"

	"dmdmpc/pkg/costmap"
)

var (
	flagLine      = regexp.MustCompile(`(?m)^ +(?:(-\w), )?(--[\w-]+)( \S+)?  .*?(?:\(default ([^)]*)\))?$`)
	parameterLine = regexp.MustCompile(`(?m)^  (\S+) = (.*?)  \((\w+)(.*)\)$`)
)

func TestFlags(t *testing.T) {
	var flags []string
	for _, command := range []string{
		"dmdmpc", "dmdmpc bag", "dmdmpc bench", "dmdmpc cartpole", "dmdmpc map", "dmdmpc replay", "dmdmpc sim",
		"dmdmpc stress", "dmdmpc sweep", "dmdmpc sweep merge", "dmdmpc train", "dmdmpc_car", "dmdmpc_node",
	} {
		for _, m := range flagLine.FindAllStringSubmatch(string(run(t, ".", command+" --help")), -1) {
			short, flag, value, preset := m[1], command+" "+m[2], m[3], m[4]
			if short != "" {
				flags = append(flags, flag+" is also "+short)
			}
			if value != "" {
				flag += " VALUE"
			}
			if preset != "" && m[2] != "--jobs" { // whose default is the computer's
				flags = append(flags, flag+" defaults to "+preset)
			}
			flags = append(flags, flag)
		}
	}
	kept(t, "flags.txt", flags)
}

func TestParameters(t *testing.T) {
	var parameters []string
	for _, m := range parameterLine.FindAllStringSubmatch(string(run(t, ".", "dmdmpc help parameters")), -1) {
		parameters = append(parameters, fmt.Sprintf("%s %s = %s", m[1], m[3], m[2]))
		if strings.Contains(m[4], "while running") {
			parameters = append(parameters, m[1]+" is live")
		}
	}
	kept(t, "parameters.txt", parameters)
}

// keys lists the path and the type of every value in a JSON text.
func keys(t *testing.T, path string, text []byte) []string {
	t.Helper()
	var all []string
	switch text[0] {
	case '{':
		var object map[string]json.RawMessage
		check(t, json.Unmarshal(text, &object))
		for key, value := range object {
			all = append(all, keys(t, path+"."+key, value)...)
		}
		return append(all, path+": object")
	case '[':
		var array []json.RawMessage
		check(t, json.Unmarshal(text, &array))
		for _, value := range array {
			all = append(all, keys(t, path+"[]", value)...)
		}
		return append(all, path+": array")
	case '"':
		return []string{path + ": string"}
	case 't', 'f':
		return []string{path + ": bool"}
	case 'n':
		return []string{path + ": null"}
	}
	return []string{path + ": number"}
}

func TestJSONKeys(t *testing.T) {
	dir := stored(t)
	var all []string
	collect := func(name, line string) { all = append(all, keys(t, name, run(t, dir, line+" --json"))...) }
	collect("sim", "dmdmpc sim --laps 2 --record new.mcap"+small)
	collect("bag", "dmdmpc bag new.mcap")
	collect("replay", "dmdmpc replay new.mcap --set target_speed=2")
	collect("train", "dmdmpc train new.mcap --from model.npz --effort 0.01 --out new.npz")
	collect("bench", "dmdmpc bench --ticks 5"+small)
	collect("cartpole", "dmdmpc cartpole --episodes 1 --set samples=16")
	collect("stress", "dmdmpc stress --cars 1 --laps 1"+small)
	collect("sweep", halfSweep)
	collect("merge", "dmdmpc sweep merge --out sweep")
	collect("map", "dmdmpc map map.npz")

	// A record that is compressed as a whole replays as an ordinary bag.
	packer, err := zstd.NewWriter(nil)
	check(t, err)
	check(t, os.WriteFile(filepath.Join(dir, "plain.mcap.zstd"), packer.EncodeAll([]byte(read(t, dir, "record.mcap")), nil), 0o600))
	collect("replay", "dmdmpc replay plain.mcap.zstd --command-topic /mppi_controller/chassisCommand"+small)

	ground, err := costmap.New(0, 0, 1, 10, 10, make([]float32, 100))
	check(t, err)
	var file bytes.Buffer
	check(t, ground.Write(&file))
	check(t, os.WriteFile(filepath.Join(dir, "ground.npz"), file.Bytes(), 0o600))
	collect("map", "dmdmpc map ground.npz")
	kept(t, "json.txt", all)
}
