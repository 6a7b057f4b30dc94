package cli

import (
	"strings"
	"testing"

	"dmdmpc/internal/base/params"
	"dmdmpc/internal/lab/sweep"
)

func TestASweepWarnsOnlyOfWhatNoRunUses(t *testing.T) {
	base := params.Defaults()
	got := noEffectOnAnyAxis(base.NoEffect([]string{"elite_fraction"}), base, []sweep.Axis{
		{Name: "loss", Values: []string{"exponential", "elite"}}, {Name: "grip_use", Values: []string{"0.5", "0.7"}},
	})
	if len(got) != 1 || !strings.Contains(got[0], "grip_use has no effect") {
		t.Errorf("got %q", got)
	}
}
