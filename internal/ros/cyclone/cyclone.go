// Package cyclone is the transport that needs no ROS. It follows, on Cyclone
// DDS, the conventions of ROS's own layer for it: names, discovery, the graph and services.
package cyclone

import (
	"errors"
	"os"
	"strings"

	"dmdmpc/internal/ros/dds"
	"dmdmpc/internal/ros/plumbing"
	"dmdmpc/internal/ros/transport"
	"dmdmpc/internal/ros/typehash"
)

// Transport implements transport.Transport.
type Transport struct {
	log         transport.Log
	env         environment
	participant *dds.Participant
	entities    plumbing.NodeEntities
}

// Open joins the domain that the environment names.
func Open(id transport.Identity, log transport.Log) (*Transport, error) {
	env, err := readEnvironment(os.Getenv)
	if err != nil {
		return nil, err
	}
	participant, err := env.join(id.Enclave)
	if err != nil {
		return nil, err
	}
	return &Transport{log: log, env: env, participant: participant, entities: plumbing.NodeEntities{Namespace: id.Namespace, Name: id.Name}}, nil
}

func gidOf(guid dds.GUID) (gid plumbing.Gid) {
	copy(gid[:], guid[:])
	return gid
}

// withHash adds the type's hash, for lack of which each process on ROS's Cyclone layer prints a warning.
func (c *Transport) withHash(t dds.Topic, typeName string) (dds.Topic, error) {
	if eraOf(c.env.distro) != fromIron {
		return t, nil
	}
	hash, err := typehash.Of(typeName)
	t.UserData += "typehash=" + hash + ";"
	return t, err
}

func (c *Transport) newWriter(t dds.Topic, typeName string, q transport.QoS) (*dds.Writer, error) {
	t, hashErr := c.withHash(t, typeName)
	w, err := c.participant.NewWriter(t, q)
	c.entities.Writers = append(c.entities.Writers, gidOf(w.GUID()))
	return w, errors.Join(hashErr, err)
}

func (c *Transport) newReader(t dds.Topic, typeName string, q transport.QoS, waiter *transport.Waiter) (*dds.Reader, error) {
	t, hashErr := c.withHash(t, typeName)
	r, err := c.participant.NewReader(t, q, waiter)
	c.entities.Readers = append(c.entities.Readers, gidOf(r.GUID()))
	return r, errors.Join(hashErr, err)
}

// NewWriter implements transport.Transport.
func (c *Transport) NewWriter(t transport.Topic, q transport.QoS) (transport.Writer, error) {
	return c.newWriter(Topic(t.Name, t.Type), t.Type, q)
}

// NewReader implements transport.Transport.
func (c *Transport) NewReader(t transport.Topic, q transport.QoS, waiter *transport.Waiter) (transport.Reader, error) {
	return c.newReader(Topic(t.Name, t.Type), t.Type, q, waiter)
}

// NewCensus implements transport.Transport.
func (c *Transport) NewCensus(topic string) (transport.Census, error) {
	return c.participant.NewCensus(Topic(topic, "").Name)
}

// Start implements transport.Transport.
func (c *Transport) Start() error {
	era := eraOf(c.env.distro)
	if era == unknownEra {
		c.log.Infof("ROS_DISTRO is %q, so the node stays out of ros2 node list; its topics work. "+
			"Set it to the ROS 2 distribution that the other nodes run", c.env.distro)
		return nil
	}
	const graph = "rmw_dds_common/msg/ParticipantEntitiesInfo"
	topic, err := c.withHash(dds.Topic{Name: "ros_discovery_info", Type: mangle(graph + "_")}, graph)
	if err != nil {
		return err
	}
	w, err := c.participant.NewWriter(topic, transport.QoS{Reliable: true, Latched: true, Depth: 1})
	if err != nil {
		return err
	}
	return w.Write(plumbing.Encode(&plumbing.Participant{GidSize: era.gidSize(), Gid: gidOf(c.participant.GUID()), Nodes: []plumbing.NodeEntities{c.entities}}))
}

// Attend passes Cyclone's warnings on.
func (c *Transport) Attend() {
	for _, text := range dds.Warnings() {
		if strings.Contains(text, `"lo" is not multicast-capable`) { // always so, and harmless
			c.log.Debugf("Cyclone DDS: %s", text)
		} else {
			c.log.Warnf("Cyclone DDS: %s", text)
		}
	}
}

// Close leaves the domain.
func (c *Transport) Close() { c.participant.Close() }
