package node

import (
	"os"
	"os/exec"
	"regexp"
	"runtime"
	"strings"
	"testing"

	"golang.org/x/sys/unix"

	"dmdmpc/internal/base/must"
	"dmdmpc/internal/base/params"
	"dmdmpc/internal/ros/dds/ddstest"
)

// Under a limit that is enough at the start, locking succeeds, and a later allocation is fatal.
func TestMemoryIsLockedOnlyWhereNoLimitBinds(t *testing.T) {
	var was unix.Rlimit
	must.Do(unix.Getrlimit(unix.RLIMIT_MEMLOCK, &was))
	limit := unix.Rlimit{Cur: min(was.Max, 1<<46), Max: min(was.Max, 1<<46)}
	must.Do(unix.Setrlimit(unix.RLIMIT_MEMLOCK, &limit))
	defer func() { _ = unix.Setrlimit(unix.RLIMIT_MEMLOCK, &was) }() // only root can raise it again
	try := func() (warnings string, locked bool) {
		defer func() { must.Do(unix.Munlockall()) }()
		warnings = strings.Join(applyRealtime(params.Node{LockMemory: true}), "\n")
		return warnings, !regexp.MustCompile(`VmLck:\s+0 kB`).Match(must.Get(os.ReadFile("/proc/self/status")))
	}

	runtime.LockOSThread() // capabilities are the thread's, and it ends with the test
	header, caps := unix.CapUserHeader{Version: unix.LINUX_CAPABILITY_VERSION_3}, [2]unix.CapUserData{}
	must.Do(unix.Capget(&header, &caps[0]))
	privileged := unix.Mlockall(unix.MCL_CURRENT|unix.MCL_ONFAULT) == nil && limit.Max < 1<<28 // far less than Go reserves
	if warnings, locked := try(); privileged && (!locked || warnings != "") {
		t.Errorf("with CAP_IPC_LOCK: locked %v, warnings %q", locked, warnings)
	}
	caps[0].Effective &^= 1 << unix.CAP_IPC_LOCK
	must.Do(unix.Capset(&header, &caps[0]))
	if warnings, locked := try(); locked || !strings.Contains(warnings, "memlock is limited to") {
		t.Errorf("under a limit of %d bytes: locked %v, warnings %q", limit.Max, locked, warnings)
	}
	var after unix.Rlimit
	if must.Do(unix.Getrlimit(unix.RLIMIT_MEMLOCK, &after)); after != limit {
		t.Errorf("the limit was left at %+v", after)
	}
}

func TestALowPriorityIsTakenUnlessItCouldStarveOthers(t *testing.T) {
	if said := takeLowPriority(2, 2); !strings.Contains(said, "could starve") {
		t.Error(said)
	}
	if runtime.NumCPU() < 2 || exec.Command("chrt", "--rr", "1", "true").Run() != nil {
		t.Skip("skipped: it takes two CPUs, and the right to a real-time priority")
	}
	args := strings.Fields(smallNode + "-p use_sim_time:=false -p threads:=1")
	cmd := ddstest.NewDomain(t).Self("node", args...)
	ddstest.Start(t, cmd).Expect("; commanding on")
	if attr := must.Get(unix.SchedGetAttr(cmd.Process.Pid, 0)); attr.Policy != unix.SCHED_RR || attr.Priority != 1 {
		t.Errorf("%+v", attr)
	}
}
