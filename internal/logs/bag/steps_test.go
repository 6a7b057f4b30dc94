package bag

import (
	"slices"
	"strings"
	"testing"
	"time"

	"dmdmpc/internal/logs/bag/bagtest"
	"dmdmpc/msgs"
)

const (
	epoch  = 1_700_000_000 * time.Second
	period = 20 * time.Millisecond
)

// drive is 8 s at 2 m/s. From 4 s on, the log times and the poses' stamps are off by the given steps.
// The IMU's stamps are on a clock of its own.
func drive(logStep, stampStep time.Duration) (messages []bagtest.Message) {
	for t := time.Duration(0); t < 8*time.Second; t += period {
		logTime, stamp := epoch+t+2*time.Millisecond, epoch+t
		if t >= 4*time.Second {
			logTime, stamp = logTime+logStep, stamp+stampStep
		}
		pose := msgs.Odometry{Header: msgs.Header{Stamp: msgs.TimeOf(stamp)}}
		pose.Pose.Pose.Position.X = 2 * t.Seconds()
		messages = append(messages, bagtest.Of("/odom", logTime, &pose),
			bagtest.Of("/imu", logTime+time.Millisecond, &msgs.Imu{Header: msgs.Header{Stamp: msgs.TimeOf(time.Second + t)}}))
	}
	return messages
}

func TestAStepOfTheClockIsClosed(t *testing.T) {
	for _, step := range []time.Duration{-time.Hour, -3 * time.Second, -300 * time.Millisecond, 2 * time.Second, 30 * time.Second, 1000 * time.Hour} {
		for _, stampStep := range []time.Duration{step, 0} {
			b := open(t, bagtest.Write(t, bagtest.Formats["mcap-plain"], drive(step, stampStep)...))
			if len(b.Warnings) != 1 || !strings.Contains(b.Warnings[0], "clock steps by") || (b.End-b.Start-8*time.Second).Abs() > period {
				t.Fatalf("%v: lasts %v, warnings %q", step, b.End-b.Start, b.Warnings)
			}
			var pose msgs.Odometry
			var imu msgs.Imu
			near := func(a, b time.Duration) bool { return (a - b).Abs() < time.Millisecond }
			n := 0
			err := b.Read(t.Context(), b.Topics, func(m Message) (err error) {
				at := time.Duration(n/2) * period
				if n++; m.Topic.Name == "/imu" {
					if err = m.Decode(&imu); imu.Header.Stamp.Duration() != time.Second+at {
						t.Fatalf("%v: the IMU's own clock was changed at %v", step, at)
					}
				} else if err = m.Decode(&pose); pose.Pose.Pose.Position.X != 2*at.Seconds() || m.Stretch != int(at/(4*time.Second)) ||
					!near(m.LogTime, epoch+at+2*time.Millisecond) || !near(pose.Header.Stamp.Duration(), epoch+at) {
					t.Fatalf("%v, %v: at %v got %v at %v", step, stampStep, at, pose.Header, m.LogTime)
				}
				return err
			})
			if err != nil || n != 800 {
				t.Errorf("%v: %d messages, %v", step, n, err)
			}
		}
	}
}

func TestDisorderAndSilenceAreNoSteps(t *testing.T) {
	m := drive(0, 0)
	stalled := slices.Clone(m)
	for i := 300; i < 500; i++ {
		stalled[i].LogTime = m[500].LogTime
	}
	for name, messages := range map[string][]bagtest.Message{
		"a dropout":        slices.Concat(m[:300], m[500:]),
		"a stalled writer": stalled,
		"shuffled chunks":  slices.Concat(m[:200], m[500:], m[200:500]),
		"a latched repeat": slices.Concat(m[:400], m[:2], m[400:]),
		"topic by topic": slices.SortedStableFunc(slices.Values(m), func(a, b bagtest.Message) int {
			return strings.Compare(a.Topic, b.Topic)
		}),
	} {
		if b := open(t, bagtest.Write(t, bagtest.Formats["mcap-plain"], messages...)); len(b.Warnings) > 0 || b.End != m[len(m)-1].LogTime {
			t.Errorf("%s: ends at %v, warnings %q", name, b.End, b.Warnings)
		}
	}
}
