package cyclone

import (
	"strings"

	"dmdmpc/internal/ros/dds"
)

// Topic returns the DDS topic that carries a ROS topic, given its absolute name and its type, pkg/msg/Type.
func Topic(name, typeName string) dds.Topic {
	return dds.Topic{Name: "rt" + name, Type: mangle(typeName + "_")}
}

// ServiceTopics returns the DDS topics of a service, given its absolute name and its type, pkg/srv/Type.
func ServiceTopics(name, typeName string) (requests, replies dds.Topic) {
	return dds.Topic{Name: "rq" + name + "Request", Type: mangle(typeName + "_Request_")},
		dds.Topic{Name: "rr" + name + "Reply", Type: mangle(typeName + "_Response_")}
}

func mangle(typeName string) string {
	return strings.NewReplacer("/msg/", "::msg::dds_::", "/srv/", "::srv::dds_::").Replace(typeName)
}
