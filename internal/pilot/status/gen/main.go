// Command gen writes the troubleshooting page to the file that it is given.
package main

import (
	"fmt"
	"io"
	"log"
	"os"
	"strings"

	"dmdmpc/internal/base/atomicfile"
	"dmdmpc/internal/pilot/status"
)

const introduction = `# Troubleshooting

<!-- Written by "make docs" from the tables in internal/pilot/status. -->

The log, ´/diagnostics´ and the live page name everything that is wrong. Look the name up here.
For a car that drives, but not well, see [tuning.md](tuning.md).

The resume service is ´ros2 service call /dmdmpc/resume std_srvs/srv/Trigger´.

## Faults

A fault keeps the car from driving. Of several, the first in this table is the likeliest cause.

| Fault | The car | It ends | Cause and remedy |
|---|---|---|---|
`

const warnings = `
## Warnings

A warning does not stop the car.

| Warning | Cause and remedy |
|---|---|
| ´no_subscriber´ | nobody subscribes to the command; start the car's stack, and check the topic's name and ROS_DOMAIN_ID |
| ´second_publisher´ | another node has a publisher on the command topic; stop it |
| ´no_clock´ | use_sim_time is set, but nothing has arrived on /clock |
`

const selfTest = `
## Self-test results

Each is unknown, valid or invalid. On ´/diagnostics´ its key begins with ´self_test_´.

| Result | Its value | If it is wrong |
|---|---|---|
`

func page() string {
	var b strings.Builder
	b.WriteString(introduction)
	for f := status.NoFault + 1; f < status.FaultCount; f++ {
		fmt.Fprintf(&b, "| ´%s´ | %s | %s | %s |\n", f, f.Reaction(), f.Clearing(), f.Advice())
	}
	b.WriteString(warnings)
	for name, advice := range (^status.Warnings(0)).All() {
		fmt.Fprintf(&b, "| ´%s´ | %s |\n", name, advice)
	}
	b.WriteString(selfTest)
	for i := range (status.SelfTest{}) {
		c := status.Check(i)
		fmt.Fprintf(&b, "| ´%s´ | %s | %s |\n", c, c.Unit(), c.Advice())
	}
	return strings.ReplaceAll(b.String(), "´", "`")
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
