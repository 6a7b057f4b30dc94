package params

import (
	"maps"
	"strings"
	"testing"
)

// withMigrations replaces the table for one test.
func withMigrations(t *testing.T) {
	t.Helper()
	saved := migrations
	t.Cleanup(func() { migrations = saved })
	migrations = map[string]migration{
		"turbo":    {retired: "it was too fast"},
		"use_scan": {unrecorded: "false"},
		"samples":  {formerDefault: "100"},
	}
}

func allDefaults() map[string]string {
	texts := map[string]string{}
	for _, p := range table() {
		texts[p.Name] = p.Default.String()
	}
	return texts
}

func TestAFileMayNameARetiredParameter(t *testing.T) {
	withMigrations(t)
	v := Defaults()
	applied, err := v.load(sectionOf("dmdmpc", "turbo: true, horizon: 9"), "", "/dmdmpc")
	if err != nil || v.Horizon != 9 || !strings.Contains(strings.Join(applied.Warnings, ""), "turbo is retired, and has no effect: it was too fast") {
		t.Error(v.Horizon, applied, err)
	}
}

func TestAnOlderRecordIsMigrated(t *testing.T) {
	withMigrations(t)
	recorded := allDefaults()
	recorded["turbo"] = "true"
	delete(recorded, "use_scan")
	want := Defaults()
	want.UseScan = false
	if v, warnings, err := FromRecord(recorded); v != want || warnings != nil || err != nil {
		t.Error(Changed(&v, &want), warnings, err)
	}
}

func TestAnOlderSweepIsMigrated(t *testing.T) {
	withMigrations(t)
	older, chosen := map[string]string{"turbo": "true", "samples": "100"}, allDefaults()
	chosen["samples"] = "100"
	for name, c := range map[string]struct{ stored, other, want map[string]string }{
		"a former default":          {older, allDefaults(), allDefaults()},
		"the same value, chosen":    {older, chosen, chosen},
		"a sweep of this release's": {chosen, allDefaults(), chosen},
	} {
		if got := FromSweep(c.stored, c.other); !maps.Equal(got, c.want) {
			t.Errorf("%s: %v", name, got)
		}
	}
}
