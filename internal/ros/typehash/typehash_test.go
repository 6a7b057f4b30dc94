package typehash

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"dmdmpc/internal/base/must"
)

// published returns the hash in the sourced ROS's own file for a type, or nothing.
func published(typeName string) string {
	file := strings.TrimSuffix(strings.TrimSuffix(typeName, "_Request"), "_Response") + ".json"
	for _, prefix := range filepath.SplitList(os.Getenv("AMENT_PREFIX_PATH")) {
		text, err := os.ReadFile(filepath.Join(prefix, "share", file))
		if err != nil {
			continue
		}
		var content struct {
			Hashes []map[string]string `json:"type_hashes"`
		}
		must.Do(json.Unmarshal(text, &content))
		for _, h := range content.Hashes {
			if h["type_name"] == typeName {
				return h["hash_string"]
			}
		}
	}
	return ""
}

func TestEveryHashIsTheSourcedROSs(t *testing.T) {
	if published("std_msgs/msg/Header") == "" {
		t.Skip("skipped: source ROS 2 Iron or later to compare with its hashes")
	}
	compared := 0
	for _, name := range Types() {
		if want := published(name); want == "" {
			t.Logf("ROS lacks %s", name)
		} else if compared++; must.Get(Of(name)) != want {
			t.Errorf("%s: got %s, want %s", name, must.Get(Of(name)), want)
		}
	}
	t.Logf("compared %d of %d types", compared, len(Types()))
}

// These are Jazzy's. Between them they have every kind of field.
func TestKnownHashes(t *testing.T) {
	for name, want := range map[string]string{
		"nav_msgs/msg/Odometry":                          "3cc97dc7fb7502f8714462c526d369e35b603cfc34d946e3f2eda2766dfec6e0",
		"diagnostic_msgs/msg/DiagnosticArray":            "5a8a36efb05fb25070fa0fb3810290c0e6cd4862b54a8fb975a1ee8dc55a333e",
		"rcl_interfaces/srv/DescribeParameters_Response": "ad6747319613c6131589e062e095b469a46cc764f7d0f12a001a49e6cd893995",
		"rmw_dds_common/msg/ParticipantEntitiesInfo":     "91a0593bacdcc50ea9bdcf849a938b128412cc1ea821245c663bcd26f83c295e",
		"std_srvs/srv/Trigger_Request":                   "d010825374ce8918e72bfd826c82603e60f45419e932ea976f807b74a863a199",
	} {
		if got, err := Of(name); got != "RIHS01_"+want {
			t.Errorf("%s: got %s (%v), want %s", name, got, err, want)
		}
	}
}

func TestEveryTypeIsWhollyDefined(t *testing.T) {
	for _, name := range Types() {
		if _, err := Of(name); err != nil {
			t.Errorf("%s: %v", name, err)
		}
	}
	if _, err := Of("no/msg/Such"); err == nil {
		t.Error("an unknown type has a hash")
	}
}

func TestConstantsCommentsAndDefaultsDoNotCount(t *testing.T) {
	got := parse("p/msg/T", "# int8 no\nuint8 A=1\nuint8 B = 2\n\nfloat64 w 1  # a=b\n")
	if len(got) != 1 || got[0] != (field{name: "w", id: 11}) {
		t.Errorf("fields = %+v", got)
	}
}
