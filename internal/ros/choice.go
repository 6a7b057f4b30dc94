package ros

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"strings"

	"dmdmpc/internal/ros/cyclone"
	"dmdmpc/internal/ros/rcl"
	"dmdmpc/internal/ros/transport"
)

// choice is the parameter transport, and what is needed to act on it.
type choice struct {
	wanted string // auto, rcl or cyclone; nothing is Cyclone, without a word
	id     transport.Identity
	log    *Logger
}

// open returns the transport. Where the choice depends on the types that the node will use, that waits until its Start.
func (c choice) open() (transport.Transport, error) {
	switch {
	case c.wanted == "":
		return cyclone.Open(c.id, c.log)
	case c.wanted == "cyclone":
		return c.openCyclone(c.log.Infof, "the parameter transport is cyclone")
	case c.wanted == "auto" && !rcl.Sourced():
		return c.openCyclone(c.log.Infof, "no ROS 2 is sourced")
	}
	return transport.Defer(c.decide), nil
}

func (c choice) decide(uses []transport.Topic) (transport.Transport, func(transport.Topic) bool, error) {
	lacking, unfit := map[string]bool{}, rcl.Load()
	for _, t := range uses {
		if unfit != nil {
			break
		}
		if err := rcl.CheckType(t.Type); t.Optional {
			lacking[t.Type] = err != nil
		} else if err != nil {
			unfit = fmt.Errorf("%w; install its package, or source the workspace that has it", err)
		}
	}
	if unfit != nil && c.wanted == "rcl" {
		return nil, nil, fmt.Errorf("parameter transport is rcl, but %w", unfit)
	} else if unfit != nil {
		t, err := c.openCyclone(c.log.Warnf, unfit.Error()+". Until then its services answer only callers on Cyclone DDS")
		return t, func(transport.Topic) bool { return true }, err
	}
	if err := cyclone.PrepareRMW(); err != nil {
		return nil, nil, err
	}
	t, err := rcl.Open(c.id, c.log)
	if err != nil {
		return nil, nil, err
	}
	why := "ROS 2 " + cmp.Or(os.Getenv("ROS_DISTRO"), "of some kind") + " is sourced and has the node's types"
	c.log.Infof("transport rcl, on %s: %s", t.Middleware(), why)
	return t, func(topic transport.Topic) bool {
		if lacking[topic.Type] {
			c.log.Infof("leaving out %s, since ROS lacks its type, %s", topic.Name, topic.Type)
		}
		return !lacking[topic.Type]
	}, nil
}

// openCyclone never lets a node that was to be secured run open without a word.
func (c choice) openCyclone(tell func(string, ...any), why string) (transport.Transport, error) {
	if os.Getenv("ROS_SECURITY_ENABLE") == "true" {
		const unsecured = "ROS 2's security needs the transport rcl"
		if strings.TrimSpace(os.Getenv("ROS_SECURITY_STRATEGY")) == "Enforce" {
			return nil, errors.New("ROS_SECURITY_STRATEGY is Enforce, and " + unsecured + ", but " + why)
		}
		c.log.Warnf("running unsecured: %s", unsecured)
	}
	t, err := cyclone.Open(c.id, c.log)
	if err != nil {
		return nil, err
	}
	tell("transport cyclone: %s", why)
	return t, nil
}
