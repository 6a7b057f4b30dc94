package cyclone

import (
	"strings"
	"testing"
)

func TestEnvironment(t *testing.T) {
	const peers, localhost = "ROS_STATIC_PEERS=127.0.0.2;127.0.0.3 ", `<Peer address="localhost"/>`
	for _, tt := range []struct{ settings, has, lacks string }{
		{"", "<ParticipantIndex>auto", noMulticast},
		{"", "<AllowMulticast>spdp<", "Interface"},
		{peers, `<Peer address="127.0.0.2"/><Peer address="127.0.0.3"/>`, localhost},
		{peers + "ROS_AUTOMATIC_DISCOVERY_RANGE=LOCALHOST", `127.0.0.3"/>` + localhost, "Interface"},
		{"ROS_AUTOMATIC_DISCOVERY_RANGE=typo", noMulticast, "Interface"},
		{peers + "ROS_AUTOMATIC_DISCOVERY_RANGE=OFF", "<Tag>ros_discovery_off_", "Peer"},
		{peers + "ROS_AUTOMATIC_DISCOVERY_RANGE=SYSTEM_DEFAULT CYCLONEDDS_URI=file.xml", "file.xml", "<"},
		{peers + "ROS_LOCALHOST_ONLY=1 ROS_DISTRO=humble", loopbackOnly, "127.0.0.2"},
		{peers + "ROS_LOCALHOST_ONLY=1 ROS_DISTRO=jazzy", "<Peers>" + localhost, "127.0.0"},
		{peers + "ROS_LOCALHOST_ONLY=1 ROS_DISTRO=lyrical", "<Peers>" + localhost, "127.0.0"},
		{"ROS_LOCALHOST_ONLY=true CYCLONEDDS_URI=file.xml", "</CycloneDDS>,file.xml", "Interface"},
		{`ROS_STATIC_PEERS="/><x`, "&#34;/&gt;&lt;x", "<x"},
	} {
		e, err := readEnvironment(variables(tt.settings))
		if config := e.config(); err != nil || !strings.Contains(config, tt.has) || strings.Contains(config, tt.lacks) {
			t.Errorf("%s: got %s (%v), want %s and no %s", tt.settings, config, err, tt.has, tt.lacks)
		}
	}
	for _, id := range []string{"-1", "233", "seven"} {
		if _, err := readEnvironment(variables("ROS_DOMAIN_ID=" + id)); err == nil || !strings.Contains(err.Error(), "ROS_DOMAIN_ID") {
			t.Errorf("domain %s: error = %v", id, err)
		}
	}
}

func variables(settings string) func(string) string {
	return func(name string) string {
		for setting := range strings.FieldsSeq(settings) {
			if value, found := strings.CutPrefix(setting, name+"="); found {
				return value
			}
		}
		return ""
	}
}
