package node

import (
	"io"
	"slices"
	"testing"
	"time"

	"dmdmpc/internal/base/must"
	"dmdmpc/internal/base/params"
	"dmdmpc/internal/car/chassis"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/pilot"
	"dmdmpc/internal/pilot/status"
	"dmdmpc/internal/ros"
	"dmdmpc/internal/ros/dds/ddstest"
	"dmdmpc/msgs"
)

// A signal can fall in the middle of a tick, whose command then follows the stop.
func TestOnlyBrakingFollowsASignal(t *testing.T) {
	ddstest.NewDomain(t).Setenv(t)
	n := must.Get(ros.NewNode(must.Get(ros.ParseArgs(nil, "probe")), io.Discard))
	defer n.Close()
	var (
		got       msgs.ChassisCommand
		throttles []float64
	)
	car := n.NewInbox()
	car.Subscribe(CommandTopic("mppi_controller"), &got, nil, func(time.Duration) { throttles = append(throttles, got.Throttle) })
	var c commander
	c.connect(n, chassis.New(new(params.Defaults())), false, &clock{})
	must.Do(c.arm())
	defer func() { must.Do(c.writer.Write(nil, nil)) }() // the writer is about to go
	tick := func(mode status.Mode, throttle float64) {
		c.send(0, &pilot.Snapshot{Publish: true, Command: vehicle.Command{Throttle: throttle}, Status: status.Status{Mode: mode}})
	}

	tick(status.Driving, 0.5)
	c.stop()
	tick(status.Driving, 0.6)
	tick(status.Stopping, -0.3)
	c.stop()
	tick(status.Stopping, -0.4)
	car.Drain()
	if want := []float64{0.5, 0, -0.3, 0}; !slices.Equal(throttles, want) {
		t.Errorf("throttles %v, want %v", throttles, want)
	}
}

func TestOnlyAnotherChassisDoesWithoutAutoRallysInputs(t *testing.T) {
	autorally, ackermann := commander{message: &msgs.ChassisCommand{}}, commander{message: &msgs.AckermannDriveStamped{}}
	if autorally.need(&msgs.Runstop{}) != nil || ackermann.need(&msgs.Imu{}) != nil || !slices.Contains(ackermann.need(&msgs.Runstop{}), ros.Optional) {
		t.Error("the wrong inputs are optional")
	}
}
