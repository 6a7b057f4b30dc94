// Command gen writes the reference page of the parameters to the file that it is given.
package main

import (
	"fmt"
	"io"
	"log"
	"os"
	"slices"
	"strings"

	"dmdmpc/internal/base/atomicfile"
	"dmdmpc/internal/base/params"
)

const introduction = `# Parameters

<!-- Written by "make docs" from the declarations in internal/base/params. -->

The node and the offline tool take the same parameters. Later settings win.

    dmdmpc_node --ros-args --params-file config/default.yaml -p target_speed:=6
    dmdmpc sim --config config/default.yaml --set target_speed=6

An unknown name on the command line, a value out of range and NaN stop the program before it drives. An integer is accepted
for a float. As in ROS 2, ´0x10´ is 16 and ´010´ is 8. A parameter marked *live* can change while the node runs.
One that you set where it cannot apply gets the warning ´no effect´. A limit that cannot be kept is an error.

## The environment

´DMDMPC_´ and a parameter's name in capitals, with ´_´ for a dot, sets it in the node, the simulated car and the tool.
Each says which values it took from there.

    DMDMPC_TARGET_SPEED=3 DMDMPC_CAR_GRIP=0.6 dmdmpc sim --config config/race.yaml

- A variable beats the files. It loses to ´-p´, ´--set´, launch arguments and a flight record's values.
- A variable that would loosen a limit which a file gives, such as ´max_speed´, ´auto_start´ or a timeout, is an error.
- An empty variable counts as unset. Write ´'""'´ for an empty text.
- A name within two letters of a parameter's is an error. Any other ´DMDMPC_´ variable gets a warning, except the tests' ´DMDMPC_TEST_*´.

## Parameter files

A file has ROS 2's format, and at most 1 MiB. It may be UTF-8 or UTF-16, with any line endings.

    /**:                       # any node; or /dmdmpc, /robot1/dmdmpc, /*/dmdmpc
      ros__parameters:
        costmap: maps/yard.npz # relative to this file
        car:
          grip: 0.6            # the same as car.grip

- Sections apply in the file's order. In a node's name, ´*´ stands for one segment and ´**´ for any number.
- Other nodes' sections are ignored. A file in which no section applies gets a warning from a node, and is an error in the tool.
- A section that holds this controller's parameters, but misses the node's full name, is an error unless another section
  names the node. ´/**/dmdmpc´ matches in any namespace.
- An unknown name is an error in a section that names the node or holds mostly our parameters, and in a file of bare
  ´name: value´ lines, which applies to any node. Elsewhere it may be another node's, and gets a warning. Even there it is an
  error if it is within two letters of ours, is in a group such as ´vehicle.´, or reads as a limit, such as ´speed_limit´.
- ´qos_overrides.*´ and ´start_type_description_service´ are accepted, and have no effect. So is a retired parameter, with a warning.
- The offline tool has no node name. It takes the sections for any node, those of nodes whose names start
  with ´dmdmpc´, and those in which most names are listed here. If two named sections disagree, it asks
  for ´--node /robot1/dmdmpc´.
`

func page() string {
	var b strings.Builder
	b.WriteString(strings.ReplaceAll(introduction, "´", "`"))
	// The parts go by dynamics, with the parameters that always apply first.
	parts, scopes := map[string][]params.Param{}, []string{""}
	for _, p := range params.Table() {
		scope, rest := p.When.Split("dynamics")
		if !slices.Contains(scopes, scope.String()) {
			scopes = append(scopes, scope.String())
		}
		p.When = rest
		parts[scope.String()] = append(parts[scope.String()], p)
	}
	for _, scope := range scopes {
		if scope == "" {
			b.WriteString("\n## With any dynamics\n")
		} else {
			fmt.Fprintf(&b, "\n## When %s\n", scope)
		}
		writeGroups(&b, parts[scope])
	}
	return b.String()
}

func writeGroups(b *strings.Builder, list []params.Param) {
	escape := strings.NewReplacer("|", `\|`, "<", "&lt;", "*", `\*`).Replace
	group := ""
	for _, p := range list {
		if p.Group != group {
			group = p.Group
			fmt.Fprintf(b, "\n### %s\n\n| Name | Type | Default | Allowed | Meaning |\n|---|---|---|---|---|\n", group)
		}
		kind, fallback, allowed, meaning := p.Kind.String(), "empty", p.Allowed(), escape(p.Help)
		if p.Path {
			kind = "path"
		}
		if p.Live {
			kind += ", live"
		}
		if text := p.Default.String(); text != "" {
			fallback = strings.TrimSpace("`" + text + "` " + p.Unit)
		}
		if p.When != nil {
			meaning += " *Applies when " + p.When.String() + ".*"
		}
		fmt.Fprintf(b, "| `%s` | %s | %s | %s | %s |\n", p.Name, kind, fallback, escape(allowed), meaning)
	}
}

func main() {
	if len(os.Args) != 2 {
		log.Fatal("usage: gen FILE")
	}
	err := atomicfile.Write(os.Args[1], func(w io.Writer) error {
		_, err := io.WriteString(w, page())
		return err
	})
	if err != nil {
		log.Fatal(err)
	}
}
