package ddstest

import (
	"os"
	"os/exec"
	"strings"
	"sync"
	"syscall"
	"testing"
)

const roleVariable = "DMDMPC_TEST_ROLE"

// Role returns the part that this run of the test binary is to play, or nothing if it is to run the tests.
func Role() string { return os.Getenv(roleVariable) }

// Self returns a command that runs the test binary in the domain, where TestMain has it play role.
func (d Domain) Self(role string, args ...string) *exec.Cmd {
	cmd := exec.Command(os.Args[0], args...)
	cmd.Env = d.Environ(roleVariable+"="+role, "GORACE=atexit_sleep_ms=0")
	return cmd
}

// Command returns a command that runs a program in the domain.
func (d Domain) Command(name string, args ...string) *exec.Cmd {
	cmd := exec.Command(name, args...)
	cmd.Env = d.Environ()
	return cmd
}

// Process is a running child, in a process group of its own.
type Process struct {
	tb     testing.TB
	cmd    *exec.Cmd
	exited chan struct{}
	output transcript
}

type transcript struct {
	sync.Mutex
	text strings.Builder
}

func (t *transcript) Write(b []byte) (int, error) {
	t.Lock()
	defer t.Unlock()
	return t.text.Write(b)
}

// Start runs cmd until the test ends, and collects whichever of its outputs is not yet assigned.
func Start(tb testing.TB, cmd *exec.Cmd) *Process {
	tb.Helper()
	p := &Process{tb: tb, cmd: cmd, exited: make(chan struct{})}
	if cmd.Stdout == nil {
		cmd.Stdout = &p.output
	}
	if cmd.Stderr == nil {
		cmd.Stderr = &p.output
	}
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	if err := cmd.Start(); err != nil {
		tb.Fatal(err)
	}
	go func() {
		_ = cmd.Wait() // ProcessState has the outcome
		close(p.exited)
	}()
	tb.Cleanup(func() {
		p.Signal(syscall.SIGKILL)
		<-p.exited
		if tb.Failed() || strings.Contains(p.Output(), "DATA RACE") {
			tb.Errorf("output of %s:\n%s", cmd, p.Output())
		}
	})
	return p
}

// Output returns what the process has printed so far.
func (p *Process) Output() string {
	p.output.Lock()
	defer p.output.Unlock()
	return p.output.text.String()
}

// Expect waits until the process has printed text.
func (p *Process) Expect(text string) {
	p.tb.Helper()
	Eventually(p.tb, "the output "+text, func() bool {
		exited, printed := p.Exited(), strings.Contains(p.Output(), text)
		if exited && !printed {
			p.tb.Fatalf("the process ended without printing %q", text)
		}
		return printed
	})
}

// Signal signals the process and its children, as a terminal does.
func (p *Process) Signal(s syscall.Signal) {
	if !p.Exited() {
		_ = syscall.Kill(-p.cmd.Process.Pid, s) // it may be exiting just now
	}
}

// Exited reports whether the process has ended.
func (p *Process) Exited() bool {
	select {
	case <-p.exited:
		return true
	default:
		return false
	}
}

// Wait returns the exit code, which is -1 for death by a signal.
func (p *Process) Wait() int {
	p.tb.Helper()
	Eventually(p.tb, "the process to end", p.Exited)
	return p.cmd.ProcessState.ExitCode()
}
