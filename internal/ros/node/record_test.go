package node

import (
	"path/filepath"
	"syscall"
	"testing"

	"dmdmpc/internal/base/must"
	"dmdmpc/internal/base/params"
	"dmdmpc/internal/logs/bag"
	"dmdmpc/internal/logs/replay"
	"dmdmpc/internal/ros/dds/ddstest"
	"dmdmpc/msgs"
)

func TestLiveRecordReplaysExactly(t *testing.T) {
	t.Parallel()
	for _, signal := range []syscall.Signal{syscall.SIGTERM, syscall.SIGKILL} {
		t.Run(signal.String(), func(t *testing.T) {
			path := filepath.Join(t.TempDir(), "run.mcap")
			r := newRig(t, "-p shutdown_time:=0 -p threads:=1 -p record:="+path)
			r.drive(40)
			r.aimFor(2)
			r.drive(40)
			r.send(r.runstop, &msgs.Runstop{Sender: "box"})
			r.drive(5)
			const commands = 85
			if signal == syscall.SIGKILL {
				ddstest.Eventually(t, "the disk", func() bool {
					b, err := bag.Open(t.Context(), path)
					return err == nil && len(b.Candidates(&msgs.ChassisCommand{})) == 1 && b.Candidates(&msgs.ChassisCommand{})[0].Count == commands
				})
			}
			r.Signal(signal)
			r.Wait()
			result := must.Get(replay.Run(t.Context(), must.Get(bag.Open(t.Context(), path)), replay.Options{
				Settings: func(v *params.Values) error { return v.Set("threads", "3") },
			}))
			if c := result.Comparison; result.Commands != commands || c.ComparedTicks != commands+1 || c.DifferingTicks != 0 {
				t.Errorf("%d commands, %+v", result.Commands, c)
			}
		})
	}
}
