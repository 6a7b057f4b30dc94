package node

import (
	"testing"

	"dmdmpc/internal/pilot/event"
	"dmdmpc/msgs"
)

func TestThePilotIsToldWhoElseIsOnTheGraph(t *testing.T) {
	t.Parallel()
	r := newRig(t, "-p real_car_topic:=/ackermann_cmd")
	rival := r.advertise(CommandTopic("mppi_controller"), &msgs.ChassisCommand{})
	r.drive(30)
	if r.printed(event.Commanders.Topic())() {
		t.Fatal("the node's own commands, or a silent publisher, count as another node's")
	}
	r.until("the other commander", func() bool {
		r.send(rival, &msgs.ChassisCommand{})
		return r.printed(event.Commanders.Topic() + " 1")()
	})
	r.until("its silence", r.printed(event.Commanders.Topic()+" 0"))

	r.advertise(event.Scan.Topic(), &msgs.LaserScan{})
	r.until("the lidar", r.printed(event.ScanPublishers.Topic()+" 1"))
	r.advertise("/ackermann_cmd", &msgs.AckermannDriveStamped{})
	r.until("the mux", r.printed(event.RealMux.Topic()+" 1"))
}
