package inputs

import (
	"testing"
	"time"

	"dmdmpc/internal/base/params"
	"dmdmpc/internal/car/chassis"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/pilot/event"
	"dmdmpc/internal/pilot/feedback"
	"dmdmpc/internal/pilot/inputs/frames"
	"dmdmpc/internal/pilot/status"
	"dmdmpc/msgs"
)

const (
	epoch = 100 * time.Second
	ms    = time.Millisecond
)

func newTenth(change func(*params.Values)) *Inputs {
	v := params.Defaults()
	v.Chassis, v.Dynamics = "ackermann", "physics"
	change(&v)
	return New(&v, chassis.New(&v), &feedback.Last{Mode: status.Driving})
}

func asShipped(*params.Values) {}

func (in *Inputs) send(kind event.Kind, at time.Duration, m msgs.Message) {
	in.Handle(event.Event{Kind: kind, At: at, Message: m})
}

func poseAt(stamp time.Duration, x float64) *msgs.Odometry {
	m := &msgs.Odometry{Header: msgs.Header{Stamp: msgs.TimeOf(stamp)}}
	m.Pose.Pose = msgs.Pose{Position: msgs.Point{X: x}, Orientation: msgs.Quaternion{W: 1}}
	return m
}

func TestTheRuleForStamps(t *testing.T) {
	for stamp, want := range map[time.Duration]status.Fault{
		epoch + 290*ms: status.NoFault, 0: status.NoFault, epoch: status.PoseFrozen, epoch - ms: status.PoseOutOfOrder,
		epoch + ms: status.PoseLate, epoch + time.Second: status.PoseFuture, time.Second: status.PoseOtherClock,
	} {
		in := newTenth(asShipped)
		in.send(event.Pose, epoch+200*ms, poseAt(epoch, 0))
		in.send(event.Pose, epoch+300*ms, poseAt(stamp, 1))
		in.Update(epoch + 300*ms)
		if got := in.Poses.New[1]; got.Fault != want || stamp == 0 && got.At != epoch+300*ms {
			t.Errorf("stamped %v: %v at %v, want %v", stamp, got.Fault, got.At, want)
		}
	}
}

func TestAParticleFiltersPackedCovarianceIsRead(t *testing.T) {
	for place, want := range map[int]status.Fault{0: status.PoseUncertain, 4: status.PoseUncertain, 8: status.PoseUncertain, 14: status.NoFault, 35: status.PoseUncertain} {
		in, m := newTenth(asShipped), poseAt(epoch, 0)
		m.Pose.Covariance[place] = 4
		in.send(event.Pose, epoch, m)
		if in.Update(epoch); in.Poses.New[0].Fault != want {
			t.Errorf("a variance of 4 in place %d: %v", place, in.Poses.New[0].Fault)
		}
	}
}

func TestBurstsWidenTheTimeoutAndAnOutageDoesNot(t *testing.T) {
	for gap, want := range map[time.Duration]time.Duration{240 * ms: 240 * ms, 600 * ms: 100 * ms} {
		in, now := newTenth(asShipped), epoch
		for n := range 200 {
			if now += 25 * ms; n == 100 {
				now += gap - 25*ms
			}
			in.send(event.Pose, now, poseAt(now, float64(n)))
		}
		if got := in.Poses.Timeout(); got < want || got > want*3/2 {
			t.Errorf("after a gap of %v the timeout is %v", gap, got)
		}
	}
}

func TestTheDeadManSwitch(t *testing.T) {
	held := []int32{5: 1}
	for name, c := range map[string]struct {
		buttons    []int32
		stamp, age time.Duration
		want       status.Fault
	}{
		"held": {held, epoch, 280 * ms, status.NoFault}, "with no stamp": {held, 0, 280 * ms, status.NoFault},
		"old": {held, epoch, 300 * ms, status.JoyAbsent}, "late": {held, epoch - 200*ms, 100 * ms, status.JoyAbsent},
		"from a bag": {held, time.Second, 0, status.JoyAbsent}, "another button": {[]int32{4: 1, 5: 0}, epoch, 0, status.DeadManReleased},
		"too few buttons": {[]int32{1}, epoch, 0, status.DeadManReleased},
	} {
		in := newTenth(asShipped)
		in.send(event.Joy, epoch, &msgs.Joy{Header: msgs.Header{Stamp: msgs.TimeOf(c.stamp)}, Buttons: c.buttons})
		if in.Update(epoch + c.age); in.DeadMan.Fault != c.want {
			t.Errorf("%s: %v", name, in.DeadMan.Fault)
		}
	}
}

func TestTheMultiplexerSaysWhoseCommandsAreObeyed(t *testing.T) {
	in := newTenth(func(v *params.Values) { v.DeadManButton = -1 })
	if in.Update(epoch); !in.Commands.Guessed {
		t.Error("with no report, the commander is known")
	}
	in.Commands.Send(epoch, vehicle.Command{Speed: 2})
	for i, c := range []struct {
		relayed float32
		want    Commander
	}{{2, Pilot}, {1, Other}} {
		now := epoch + time.Duration(i+1)*status.Period
		in.send(event.Obeyed, now, &msgs.AckermannDriveStamped{Drive: msgs.AckermannDrive{Speed: c.relayed}})
		in.Update(now)
		if got := &in.Commands; got.Commander != c.want || got.Guessed || got.Issued(now).Speed != float64(c.relayed) {
			t.Errorf("with %g relayed: commander %d, and %+v in force", c.relayed, got.Commander, got.Issued(now))
		}
	}
}

func TestALocaliserHasStalledOnlyIfTheCarMovesOn(t *testing.T) {
	for speed, want := range map[float64]bool{0: false, 2: true} {
		var c Corrections
		x := 0.0
		for n := range 200 {
			p, correction := Pose{Fix: vehicle.Fix{At: epoch + time.Duration(n)*status.Period}}, frames.Repeated
			if n < 101 && n%25 == 0 {
				correction = frames.Changed
			}
			if x += 0.02 * speed; n < 101 {
				x += 0.02 * (2 - speed)
			}
			p.X, p.First = x, n == 0
			if c.observe(&p, correction); n < 140 && c.Stalled() {
				t.Fatalf("stalled after %d poses", n)
			}
		}
		if c.Stalled() != want {
			t.Errorf("at %g m/s: stalled %t", speed, c.Stalled())
		}
	}
}

func TestTheShareOfMissedTicks(t *testing.T) {
	in, now := newTenth(asShipped), epoch
	in.last.Mode = status.Waiting
	in.Update(now)
	in.last.Mode = status.Driving
	for n := range 2000 {
		if now += status.Period; n%25 == 0 {
			now += status.Period
		}
		in.Update(now)
	}
	if missed := in.Timing.Missed; missed < 0.035 || missed > 0.045 || in.Timing.Overrun {
		t.Errorf("%.3f missed, for one in 25", missed)
	}
}
