package node

import (
	"maps"
	"time"

	"dmdmpc/internal/base/num"
	"dmdmpc/internal/base/params"
	"dmdmpc/internal/pilot/status"
	"dmdmpc/internal/ros"
	"dmdmpc/internal/world/track"
	"dmdmpc/msgs"
)

// monitor turns the control thread's summaries into the log, the statistics and every topic but the command.
type monitor struct {
	log     *ros.Logger
	loop    *loop
	display *display
	pose    *poseOutput
	health  *health

	tickTimes *ros.Publisher
	lapTimes  *ros.Publisher
	circuit   *track.Circuit
	timing    params.Timing
	laps      *track.LapTimer

	last    summary
	ticks   int
	missed  int
	took    histogram // of the ticks that planned
	latency histogram

	repeats   repeats
	scanDrops status.Faults // the reasons that have been logged
}

func newMonitor(n *ros.Node, v params.Values, t *track.Track, l *loop) *monitor {
	number := new(msgs.Float64).TypeName()
	return &monitor{
		repeats: repeats{}, log: n.Log, loop: l, pose: newPoseOutput(n, &v), display: newDisplay(n, num.Seconds(v.TimeStep), v.MapFrame, t.Map), health: newHealth(n, l), circuit: t.Circuit, timing: v.Timing,
		tickTimes: n.Publisher("~/tick_time", number, ros.Reliable),
		lapTimes:  n.Publisher("~/lap_time", number, ros.QoS{Reliable: true, Latched: true, Depth: 10}),
	}
}

// run returns once the loop has ended.
func (m *monitor) run() {
	second := time.NewTicker(time.Second) // on the wall clock, so that it reports a clock that has stopped
	defer second.Stop()
	for {
		select {
		case <-second.C:
			if !m.loop.exiting() {
				m.health.check()
				m.loop.audience.notify(m.health)
			}
			m.health.publish(m)
		case s, open := <-m.loop.summaries:
			if !open {
				m.log.Infof("%d ticks, %d missed; tick time %s; pose to command %s", m.ticks, m.missed, &m.took, &m.latency)
				return
			}
			m.observe(&s)
		}
	}
}

func (m *monitor) observe(s *summary) {
	changed := m.logChanges(&s.status)
	m.pose.publish(s.now, &s.status)
	m.ticks++
	m.missed += s.missed
	if s.status.Planned {
		m.took.add(s.took)
		m.tickTimes.Publish(&msgs.Float64{Data: s.took.Seconds()})
	}
	if s.latency > 0 {
		m.latency.add(s.latency)
	}
	m.timeLaps(s)
	m.loop.audience.observe(s, m.display.grid.Header.FrameID)
	if s.path != nil {
		m.display.show(s.now, s.status.Frame, s.path)
		m.display.obstacles.show(s.now, m.display.grid.Header.FrameID, s.status.Obstacles.All())
		m.loop.sparePath <- s.path
	}
	m.last = *s
	if changed {
		m.health.publish(m)
	}
}

func (m *monitor) logChanges(now *status.Status) (changed bool) {
	was := &m.last.status
	if m.loop.exiting() { // the car's nodes are leaving too, which is no fault
		if now.Mode != was.Mode {
			m.log.Infof("%s, to exit", now.Mode)
		}
		return false
	}
	m.logFindings(&was.Found, &now.Found)
	tested := m.logSelfTest(was, now)
	defer m.logOtherFaults(was, now)
	for name, advice := range (now.Warnings &^ was.Warnings).All() {
		if tail, due := m.repeats.note(name, "raised"); due {
			m.log.Warnf("%s: %s%s", name, advice, tail)
		}
	}
	if now.ScanDrop != was.ScanDrop && now.ScanDrop != status.NoFault && !m.scanDrops.Has(now.ScanDrop) {
		m.scanDrops |= now.ScanDrop.Set()
		m.log.Warnf("dropped a scan on %s: %s", now.ScanDrop, now.ScanDrop.Advice())
	}
	for name := range (was.Warnings &^ now.Warnings).All() {
		if _, due := m.repeats.note(name, "over"); due {
			m.log.Infof("%s: over", name)
		}
	}
	switch {
	case now.Mode == was.Mode && now.Fault == was.Fault:
		return tested || now.Warnings != was.Warnings || now.Present != was.Present
	case now.Fault == status.NoFault:
		m.log.Infof("%s", now.Mode)
	case now.Mode == status.Waiting && now.Fault == status.PoseAbsent:
		m.log.Infof("waiting for a pose")
	case now.Mode == status.Stopping && was.Mode == status.Driving && now.Fault != status.DeadManReleased:
		m.log.Errorf("%s on %s: %s", now.Mode, now.Fault, now.Fault.Advice())
	default:
		m.log.Warnf("%s on %s: %s", now.Mode, now.Fault, now.Fault.Advice())
	}
	return true
}

// logOtherFaults names the faults that have come up beside the one that is given as the reason.
func (m *monitor) logOtherFaults(was, now *status.Status) {
	for fault := range (now.Present &^ was.Faults &^ now.Fault.Set()).All() {
		if tail, due := m.repeats.note(fault.String(), "raised"); due {
			m.log.Warnf("also %s: %s%s", fault, fault.Advice(), tail)
		}
	}
	if now.Extension != nil && was.Extension == nil {
		m.log.Errorf("%v", now.Extension)
	}
}

// logSelfTest gives each result as it is reached, and reports whether there was one.
func (m *monitor) logSelfTest(was, now *status.Status) (changed bool) {
	if now.Activity == status.SelfTesting && was.Activity != status.SelfTesting {
		m.log.Infof("self-test: crawling straight, turning each way and stopping")
	}
	for check, result := range now.SelfTest.All() {
		if result.Verdict == was.SelfTest[check].Verdict || result.Verdict == status.Unknown {
			continue
		}
		log := m.log.Infof
		if changed = true; result.Verdict == status.Invalid {
			log = m.log.Warnf
		}
		if tail, due := m.repeats.note(check.String(), result.Verdict.String()); due {
			log("self-test %s: %s%s", check, check.AppendResult(nil, result), tail)
		}
	}
	return changed
}

// logFindings says what has newly been found out about the sensors.
func (m *monitor) logFindings(was, now *status.Found) {
	if *was == *now {
		return
	}
	before := maps.Collect(was.All())
	for name, text := range now.All() {
		// Every source is absent or unproved at first.
		if text == before[name] || text == string(status.Absent) || text == string(status.Unproved) {
			continue
		}
		if tail, due := m.repeats.note(name, text); due {
			m.log.Infof("found %s: %s%s", name, text, tail)
		}
	}
}

func (m *monitor) timeLaps(s *summary) {
	if m.circuit == nil || s.status.Pose.Accepted == m.last.status.Pose.Accepted {
		return
	}
	if m.laps == nil {
		m.laps = track.NewLapTimer(m.circuit, m.timing)
	}
	if lap, done := m.laps.Observe(s.now-s.status.Pose.Age, s.status.Measured.X, s.status.Measured.Y); done {
		m.lapTimes.Publish(&msgs.Float64{Data: lap.Seconds()})
		m.log.Infof("lap time %.2f s", lap.Seconds())
	}
}
