package cyclone

import "strings"

// era is what a distribution's name tells of its wire format.
type era int

const (
	unknownEra era = iota // no ROS 2 is named
	untilHumble
	fromIron // Gids are shorter, and endpoints carry type hashes
)

// eraOf takes a name that it does not know for a newer one, since all the older ones are here.
func eraOf(distro string) era {
	switch strings.ToLower(strings.TrimSpace(distro)) {
	case "", "indigo", "jade", "kinetic", "lunar", "melodic", "noetic", "one", "debian", // ROS 1
		"ardent", "bouncy", "crystal", "dashing", "eloquent": // before the graph had a topic
		return unknownEra
	case "foxy", "galactic", "humble":
		return untilHumble
	}
	return fromIron
}

// gidSize must be right: the wrong one makes ros2 node list fail for every node.
func (e era) gidSize() int {
	if e == untilHumble {
		return 24
	}
	return 16
}
