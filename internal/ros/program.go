package ros

import (
	"context"
	"fmt"
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/pflag"

	"dmdmpc/internal/base/params"
	"dmdmpc/internal/base/version"
)

const rosArgsHelp = `
ROS arguments, after --ros-args:
  --params-file FILE   a ROS 2 parameter file; later settings win
  -p NAME:=VALUE       one parameter
  -r FROM:=TO          remap a topic or a service, __node or __ns
  --log-level LEVEL    debug, info, warn, error or fatal

A variable such as DMDMPC_TARGET_SPEED beats the files, and loses to -p.
It may not loosen a limit that a file gives.

Parameters:
`

// Program is an executable that is one node.
type Program struct {
	Name     string // of the executable
	NodeName string
	Help     string
	Flags    func(*pflag.FlagSet) // declares the program's own flags; may be nil
	// Run's context ends on SIGINT, SIGTERM or SIGHUP.
	Run func(ctx context.Context, args *Args, v params.Values) error
}

// Main runs the program on a command line, less its name, and returns the exit code.
func (p Program) Main(argv []string) int {
	if err := p.run(argv); err != nil {
		fmt.Fprintf(os.Stderr, "%s: %v\n", p.Name, err)
		return 1
	}
	return 0
}

func (p Program) run(argv []string) error {
	flags := pflag.NewFlagSet(p.Name, pflag.ContinueOnError)
	flags.SortFlags = false
	if p.Flags != nil {
		p.Flags(flags)
	}
	help, showVersion := flags.BoolP("help", "h", false, "show this text"), flags.Bool("version", false, "say which build this is")
	args, err := ParseArgs(argv, p.NodeName)
	if err != nil {
		return err
	}
	const hint = "ROS arguments go after --ros-args; see --help"
	switch err := flags.Parse(args.Own); {
	case err != nil:
		return fmt.Errorf("%w. %s", err, hint)
	case flags.NArg() > 0:
		return fmt.Errorf("unexpected argument %q. %s", flags.Arg(0), hint)
	case *help:
		fmt.Print(p.Help, "\nFlags:\n", flags.FlagUsages(), rosArgsHelp, "\n", params.Help())
		return nil
	case *showVersion:
		fmt.Println(p.Name, "version", version.String())
		return nil
	}
	v, err := args.Values()
	if err != nil {
		return err
	}
	if err := args.Adopt(v.Node); err != nil {
		return err
	}
	signal.Ignore(syscall.SIGPIPE) // a closed console is no reason to stop
	endings := []os.Signal{syscall.SIGINT, syscall.SIGTERM}
	if !signal.Ignored(syscall.SIGHUP) { // as it is under nohup
		endings = append(endings, syscall.SIGHUP)
	}
	ctx, release := signal.NotifyContext(context.Background(), endings...)
	defer release()
	return p.Run(ctx, args, v)
}
