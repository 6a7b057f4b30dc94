package node

import (
	"os"
	"path/filepath"
	"syscall"
	"testing"

	"dmdmpc/internal/base/must"
	"dmdmpc/internal/base/params"
	"dmdmpc/internal/pilot/memory"
)

func TestWhatIsLearnedIsShownAndSavedAtExit(t *testing.T) {
	t.Parallel()
	v := params.Defaults()
	v.Memory = filepath.Join(t.TempDir(), "car.json")
	if err := os.WriteFile(v.Memory, []byte("{cut"), 0o600); err != nil {
		t.Fatal(err)
	}
	r := newRig(t, "-p shutdown_time:=0 -p threads:=1 -p dynamics:=hybrid -p memory:="+v.Memory)
	r.drive(300)
	if values := r.diagnostics("network_share", "0.00"); values["envelope_m_s2"] == "" || values["grip"] == "" {
		t.Errorf("/diagnostics: %q", values)
	}
	r.Signal(syscall.SIGTERM)
	r.Wait()
	if m, err := memory.Load(&v); err != nil || m.Driven < 1 || string(must.Get(os.ReadFile(v.Memory+".set-aside-1"))) != "{cut" {
		t.Errorf("%+v, %v", m, err)
	}
}
