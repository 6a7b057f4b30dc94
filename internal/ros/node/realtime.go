package node

import (
	"errors"
	"fmt"
	"os"
	"runtime"
	"strconv"

	"golang.org/x/sys/unix"

	"dmdmpc/internal/base/params"
)

// applyRealtime sets the process up as v asks, and returns a warning for each thing that was not permitted.
//
// All threads get the same priority. Goroutines move between them, and Go's
// runtime spins on its locks, so a thread above the others could starve the one that it waits for.
func applyRealtime(v params.Node) (warnings []string) {
	note := func(err error, parameter, remedy string) {
		if err != nil {
			warnings = append(warnings, fmt.Sprintf("%s is not in effect: %v; %s", parameter, err, remedy))
		}
	}
	if cpus, _ := v.CPUList(); len(cpus) > 0 { // validated with the other parameters
		var set unix.CPUSet
		for _, cpu := range cpus {
			set.Set(cpu)
		}
		note(eachThread(func(id int) error { return unix.SchedSetaffinity(id, &set) }),
			"cpus", "list CPUs that exist and that this process may use")
		runtime.SetDefaultGOMAXPROCS() // from which the default number of threads follows
	}
	if v.RealtimePriority > 0 {
		note(setPriority(v.RealtimePriority), "realtime_priority", priorityRemedy)
	}
	if v.LockMemory {
		note(lockMemory(), "lock_memory", "set memlock to unlimited in /etc/security/limits.conf, or grant CAP_IPC_LOCK")
	}
	return warnings
}

const priorityRemedy = "raise rtprio in /etc/security/limits.conf, or grant CAP_SYS_NICE"

func setPriority(priority int) error {
	attr := unix.SchedAttr{Policy: unix.SCHED_RR, Priority: uint32(priority)}
	return eachThread(func(id int) error { return unix.SchedSetAttr(id, &attr, 0) })
}

// takeLowPriority puts the node ahead of ordinary processes, and behind every other real-time one.
// It says what it did. The localiser and the drivers are ordinary processes, so they must keep a CPU.
func takeLowPriority(threads, cpus int) string {
	if attr, err := unix.SchedGetAttr(0, 0); err == nil && attr.Priority > 0 {
		return fmt.Sprintf("real-time priority %d, as the node was started", attr.Priority)
	}
	if threads >= cpus {
		return fmt.Sprintf("no real-time priority: %d threads on %d CPUs could starve other nodes", threads, cpus)
	}
	if err := setPriority(1); err != nil {
		return "no real-time priority, so other programs can delay ticks; " + priorityRemedy
	}
	return "real-time priority 1 (SCHED_RR)"
}

// lockMemory locks nothing where a limit binds. The limit counts address space,
// of which each new thread takes more, and to reach it later is a fatal error.
func lockMemory() error {
	// Locking on first touch spares the unused part of each thread's stack.
	const everything = unix.MCL_CURRENT | unix.MCL_FUTURE | unix.MCL_ONFAULT
	var limit unix.Rlimit
	if err := unix.Getrlimit(unix.RLIMIT_MEMLOCK, &limit); err != nil {
		return err
	}
	if limit.Max == unix.RLIM_INFINITY {
		limit.Cur = limit.Max
		if err := unix.Setrlimit(unix.RLIMIT_MEMLOCK, &limit); err != nil {
			return err
		}
		return unix.Mlockall(everything)
	}
	// Under a limit of zero the kernel lets only those lock whom no limit binds.
	// The capability sets would not tell: in a user namespace they do not count.
	if err := unix.Setrlimit(unix.RLIMIT_MEMLOCK, &unix.Rlimit{Max: limit.Max}); err != nil {
		return err
	}
	err := unix.Mlockall(everything)
	if errors.Is(err, unix.EPERM) {
		err = fmt.Errorf("memlock is limited to %d KiB, which the node could outgrow while it drives", limit.Max>>10)
	}
	return errors.Join(err, unix.Setrlimit(unix.RLIMIT_MEMLOCK, &limit))
}

// eachThread goes on until it finds no new thread. Later ones inherit their settings.
func eachThread(apply func(id int) error) error {
	done := map[int]bool{}
	for known := -1; known < len(done); {
		known = len(done)
		threads, err := os.ReadDir("/proc/self/task")
		if err != nil {
			return err
		}
		for _, thread := range threads {
			if id, err := strconv.Atoi(thread.Name()); err == nil && !done[id] {
				done[id] = true
				if err := apply(id); err != nil && !errors.Is(err, unix.ESRCH) {
					return err
				}
			}
		}
	}
	return nil
}
