package cyclone

import (
	"cmp"
	"fmt"
	"html"
	"os"
	"strconv"
	"strings"

	"dmdmpc/internal/ros/dds"
)

const (
	maxDomainID  = 232 // beyond it the UDP port numbers overflow
	autoIndex    = "<ParticipantIndex>auto</ParticipantIndex><MaxAutoParticipantIndex>32</MaxAutoParticipantIndex>"
	noMulticast  = "<General><AllowMulticast>false</AllowMulticast></General>"
	loopbackOnly = `<General><Interfaces><NetworkInterface address="127.0.0.1"/></Interfaces></General>`

	// Data sent by multicast would put the chassis in one queue with the slowest subscriber.
	unicastData = "<General><AllowMulticast>spdp</AllowMulticast></General>"
	// A message that overflows the socket's buffer vanishes uncounted. The kernel grants at most net.core.rmem_max.
	roomyBuffer = `<Internal><SocketReceiveBufferSize max="16MB"/></Internal>`
)

// environment is what ROS's variables ask of DDS.
type environment struct {
	distro    string
	domainID  int
	generated string // Cyclone settings, which go inside <Domain>
	user      string // CYCLONEDDS_URI
}

func readEnvironment(getenv func(string) string) (environment, error) {
	e := environment{distro: getenv("ROS_DISTRO"), user: getenv("CYCLONEDDS_URI")}
	id := cmp.Or(strings.TrimSpace(getenv("ROS_DOMAIN_ID")), "0")
	var err error
	if e.domainID, err = strconv.Atoi(id); err != nil || e.domainID < 0 || e.domainID > maxDomainID {
		return e, fmt.Errorf("ROS_DOMAIN_ID is %q, but must be a whole number from 0 to %d", id, maxDomainID)
	}
	peers := strings.FieldsFunc(getenv("ROS_STATIC_PEERS"), func(r rune) bool { return r == ';' || r == ' ' })
	discoveryRange := getenv("ROS_AUTOMATIC_DISCOVERY_RANGE")
	if getenv("ROS_LOCALHOST_ONLY") == "1" {
		if eraOf(e.distro) != fromIron { // as Humble does it
			e.generated = loopbackOnly + discovery([]string{"127.0.0.1"})
			return e, nil
		}
		discoveryRange, peers = "LOCALHOST", nil
	}
	switch discoveryRange {
	case "SYSTEM_DEFAULT":
	case "", "SUBNET":
		e.generated = unicastData + discovery(peers)
	case "OFF":
		e.generated = fmt.Sprintf("%s<Discovery><ParticipantIndex>none</ParticipantIndex><Tag>ros_discovery_off_%d</Tag></Discovery>",
			noMulticast, os.Getpid())
	default: // ROS takes any unknown word for LOCALHOST
		e.generated = noMulticast + discovery(append(peers, "localhost"))
	}
	return e, nil
}

// PrepareRMW has ROS's own layer for Cyclone, should that be used, keep data off multicast too.
func PrepareRMW() error {
	e, err := readEnvironment(os.Getenv)
	if err != nil || !strings.Contains(e.generated, unicastData) {
		return err
	}
	e.generated = unicastData
	return os.Setenv("CYCLONEDDS_URI", e.config())
}

func discovery(peers []string) string {
	list := ""
	for _, peer := range peers {
		list += `<Peer address="` + html.EscapeString(peer) + `"/>`
	}
	if list != "" {
		list = "<Peers>" + list + "</Peers>"
	}
	return "<Discovery>" + autoIndex + list + "</Discovery>"
}

// config puts the user's settings last, where they win.
func (e environment) config() string {
	if e.generated == "" {
		return e.user
	}
	return "<CycloneDDS><Domain>" + e.generated + roomyBuffer + "</Domain></CycloneDDS>," + e.user
}

func (e environment) join(enclave string) (*dds.Participant, error) {
	userData := "enclave=" + enclave + ";"
	p, err := dds.Join(e.domainID, e.config(), userData)
	if err != nil && strings.Contains(e.generated, loopbackOnly) && strings.Contains(err.Error(), "selected twice") {
		// CYCLONEDDS_URI chooses the loopback interface too.
		e.generated = discovery(nil)
		p, err = dds.Join(e.domainID, e.config(), userData)
	}
	if err != nil && e.user != "" {
		return nil, fmt.Errorf("%w (check CYCLONEDDS_URI)", err)
	}
	return p, err
}
