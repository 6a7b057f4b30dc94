package simcar

import (
	"testing"
	"time"

	"dmdmpc/internal/car/vehicle"
	"dmdmpc/msgs"
)

// try holds a left turn for span, and returns the chassis's last report.
func try(c *Car, span time.Duration) msgs.ChassisState {
	var r tape
	hold(c, leftTurn, span, &r)
	return r.chassis[len(r.chassis)-1]
}

func TestNeedsAFreshRunstop(t *testing.T) {
	c := New(values(t, "car.needs_runstop", "true"), vehicle.State{}, epoch)
	say := func(sender string, enabled bool) {
		c.Runstop(&msgs.Runstop{Header: msgs.Header{Stamp: msgs.TimeOf(c.now)}, Sender: sender, MotionEnabled: enabled})
	}
	expect := func(when string, span time.Duration, enabled bool) {
		t.Helper()
		m := try(c, span)
		if m.RunstopMotionEnabled != enabled || (c.Applied().Throttle != 0) != enabled || m.Steering != leftTurn.Steering {
			t.Errorf("%s: the chassis reports %+v and applies %+v", when, m, c.Applied())
		}
	}
	expect("with none heard", time.Second, false)
	say("box", true)
	expect("1.99 s after a true", 2*time.Second, true)
	expect("once it has lapsed", 20*ms, false)
	say("box", true)
	say("joystick", false)
	expect("under another sender's false", 20*ms, false)
}

func TestHardwareRunstopCutsTheMotorOnly(t *testing.T) {
	c := New(values(t), vehicle.State{}, epoch)
	c.PressRunstop(true)
	m := try(c, time.Second)
	if m.ThrottleRelayEnabled || !m.AutonomousEnabled || m.Throttle != leftTurn.Throttle ||
		c.Applied().Steering != leftTurn.Steering || c.State().Speed() > 1e-6 {
		t.Errorf("pressed, the chassis reports %+v at %g m/s", m, c.State().Speed())
	}
	c.PressRunstop(false)
	if m := try(c, time.Second); !m.ThrottleRelayEnabled || c.State().Speed() < 0.5 {
		t.Errorf("released, the chassis reports %+v at %g m/s", m, c.State().Speed())
	}
}

func TestManualIgnoresCommands(t *testing.T) {
	c := New(values(t), vehicle.State{}, epoch)
	c.Manual(true)
	m := try(c, time.Second)
	want := msgs.ChassisState{
		Header: m.Header, RunstopMotionEnabled: true, ThrottleRelayEnabled: true,
		SteeringCommander: "RC", ThrottleCommander: "RC", FrontBrakeCommander: "RC",
	}
	if m != want || c.Applied() != (vehicle.Command{}) {
		t.Errorf("the chassis reports %+v and applies %+v", m, c.Applied())
	}
	c.Manual(false)
	if m := try(c, 20*ms); !m.AutonomousEnabled || c.Applied() != leftTurn {
		t.Errorf("handed back, the chassis reports %+v", m)
	}
}
