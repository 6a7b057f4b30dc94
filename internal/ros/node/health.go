package node

import (
	"os"
	"strconv"
	"unsafe"

	"dmdmpc/internal/pilot/status"
	"dmdmpc/internal/ros"
	"dmdmpc/msgs"
)

// The levels of diagnostic_msgs/msg/DiagnosticStatus.
const (
	levelOK = iota
	levelWarning
	levelError
)

// An alarm is something wrong with the node's place in the graph.
type alarm struct {
	name, advice string
	present      func() bool
	seen         int // checks in a row
}

// raised waits for a second sighting, which gives discovery its time.
func (a *alarm) raised() bool { return a.seen >= 2 }

// health watches the graph, and publishes /diagnostics.
type health struct {
	log           *ros.Logger
	alarms        []alarm
	subscriptions []*ros.Subscription
	malformed     []int64 // for each subscription, as last logged

	topic   *ros.Publisher
	report  msgs.DiagnosticArray
	text    []byte // backs the report's numbers, so that it makes no garbage
	figures []status.Figure
}

func newHealth(n *ros.Node, l *loop) *health {
	command := l.commander.topic
	listener := l.commander.chassis.Traits().Listener
	census := n.Census(l.commander.chassis.Topic())
	host, _ := os.Hostname() // the hardware id may be empty
	h := &health{
		log: n.Log, subscriptions: l.subscriptions(), malformed: make([]int64, len(l.subscriptions())),
		report: msgs.DiagnosticArray{Status: []msgs.DiagnosticStatus{{Name: n.FullName() + ": controller", HardwareID: host}}},
		alarms: []alarm{{
			name:    "no_subscriber",
			advice:  "nobody subscribes to " + command.Name + "; " + listener,
			present: func() bool { return !l.commander.listening && command.ReaderCount() <= 1 }, // the node itself is one
		}, {
			name:    "second_publisher",
			advice:  "another node publishes on " + command.Name + "; stop it, or the chassis may obey both in turn",
			present: func() bool { return !l.commander.listening && census.Writers() > 1 },
		}, {
			name:    "no_clock",
			advice:  "use_sim_time is set, but nothing has arrived on /clock",
			present: func() bool { return !l.clock.running() },
		}},
	}
	h.topic = n.Publisher("/diagnostics", h.report.TypeName(), ros.Reliable)
	return h
}

// check is called once a second.
func (h *health) check() {
	for i := range h.alarms {
		a := &h.alarms[i]
		was := a.raised()
		if a.seen++; !a.present() {
			a.seen = 0
		}
		if a.raised() && !was {
			h.log.Warnf("%s: %s", a.name, a.advice)
		} else if was && !a.raised() {
			h.log.Infof("%s: over", a.name)
		}
	}
	for i, s := range h.subscriptions {
		if count := s.Malformed.Load(); count > 2*h.malformed[i] { // ever more rarely
			h.malformed[i] = count
			h.log.Warnf("malformed messages dropped on %s: %d; does its publisher use the same definition?", s.Name, count)
		}
	}
}

func (h *health) publish(m *monitor) {
	s, report := &m.last.status, &h.report.Status[0]
	h.report.Header.Stamp = msgs.TimeOf(m.loop.clock.now())
	h.text, report.Values = h.text[:0], report.Values[:0]
	report.Level, report.Message = levelOK, s.Mode.String()

	h.add("state", s.Mode.String())
	h.add("fault", s.Fault.String())
	h.add("behaviour", s.Activity.String())
	for fault := range s.Present.All() {
		h.add(fault.String(), fault.Advice())
	}
	for name, advice := range s.Warnings.All() {
		h.warn(name, advice)
	}
	for i := range h.alarms {
		if a := &h.alarms[i]; a.raised() {
			h.warn(a.name, a.advice)
		}
	}
	if s.Mode != status.Driving {
		report.Level = levelError
		if s.Mode == status.Waiting {
			report.Level = levelWarning
		}
		if s.Fault != status.NoFault {
			report.Message = s.Fault.Advice()
		}
	}
	for name, text := range s.Found.All() {
		h.add(name, text)
	}
	h.addSelfTest(&s.SelfTest)
	h.addNumbers(m)
	h.topic.Publish(&h.report)
}

func (h *health) addNumbers(m *monitor) {
	s := &m.last.status
	var malformed int64
	for _, subscription := range h.subscriptions {
		malformed += subscription.Malformed.Load()
	}
	h.number("pose_age_ms", ms(s.Pose.Age), 1)
	h.number("pose_rate_hz", s.Pose.Rate, 1)
	h.number("poses_dropped", float64(s.Pose.Dropped), 0)
	h.number("imu_age_ms", ms(s.Imu.Age), 1)
	h.number("imu_rate_hz", s.Imu.Rate, 1)
	h.number("imu_dropped", float64(s.Imu.Dropped), 0)
	if s.Scan.Accepted+s.Scan.Dropped > 0 {
		h.number("scan_age_ms", ms(s.Scan.Age), 1)
		h.number("scan_rate_hz", s.Scan.Rate, 1)
		h.number("scans_dropped", float64(s.Scan.Dropped), 0)
		h.add("scan_drop_reason", s.ScanDrop.String())
		if s.ScanFit.Known {
			h.number("scan_on_walls_percent", 100*s.ScanFit.Share, 0)
			h.number("map_offset_x", s.ScanFit.OffsetX, 2)
			h.number("map_offset_y", s.ScanFit.OffsetY, 2)
		}
		h.number("obstacles", float64(s.Obstacles.Count), 0)
		h.add("following", strconv.FormatBool(s.Following))
		h.add("no_pass_reason", s.NoPass.String())
		h.number("passes", float64(s.Passes), 0)
	}
	h.add("speed_limit", s.Limit.String())
	h.number("malformed_messages", float64(malformed), 0)
	h.number("ticks", float64(m.ticks), 0)
	h.number("missed_ticks", float64(m.missed), 0)
	h.number("tick_ms", ms(m.last.took), 2)
	h.number("tick_ms_p99", ms(m.took.quantile(0.99)), 2)
	h.number("latency_ms_p99", ms(m.latency.quantile(0.99)), 2)
	h.number("samples", float64(s.Samples), 0)
	h.number("effective_samples", s.EffectiveSamples, 1)
	h.number("model_error", s.ModelError, 2)
	h.number("margin", s.Margin, 2)
	h.number("grip", s.Grip, 2)
	h.number("actuator_delay_ms", ms(s.Delay), 0)
	h.figures = s.Figures(h.figures[:0])
	for _, f := range h.figures {
		h.number(f.Key, f.Value, f.Decimals)
	}
}

func (h *health) add(key, value string) {
	report := &h.report.Status[0]
	report.Values = append(report.Values, msgs.KeyValue{Key: key, Value: value})
}

func (h *health) warn(name, advice string) {
	h.report.Status[0].Level, h.report.Status[0].Message = levelWarning, advice
	h.add(name, advice)
}

func (h *health) addSelfTest(test *status.SelfTest) {
	for check, result := range test.All() {
		start := len(h.text)
		h.text = append(append(h.text, "self_test_"...), check.String()...)
		middle := len(h.text)
		h.text = check.AppendResult(h.text, result)
		h.add(unsafe.String(&h.text[start], middle-start), unsafe.String(&h.text[middle], len(h.text)-middle))
	}
}

// number's text lasts until the next publish.
func (h *health) number(key string, x float64, decimals int) {
	start := len(h.text)
	h.text = strconv.AppendFloat(h.text, x, 'f', decimals, 64)
	h.add(key, unsafe.String(&h.text[start], len(h.text)-start))
}
