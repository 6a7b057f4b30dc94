package player

import (
	"fmt"
	"strings"

	"dmdmpc/internal/base/num"
	"dmdmpc/internal/pilot/status"
)

// A panel is the tables of a tick, in words.
type panel struct {
	Time     int64       `json:"time"`     // ms
	Envelope [2]int64    `json:"envelope"` // sideways and braking, in cm/s²; 0 with a network
	Alerts   []Notice    `json:"alerts"`
	Checks   [][2]string `json:"checks"` // a sign, and what was found
	Inputs   [][4]string `json:"inputs"` // name, rate, age, dropped
	Learned  [][2]string `json:"learned"`
}

// The signs of a check.
const passed, failed, unknown = "✓", "✗", "–"

// panel describes the moment that was last taken.
func (c *Camera) panel() panel {
	s := c.last.Status
	p := panel{
		Time: c.clock.Milliseconds(), Envelope: [2]int64{fixed(s.Envelope, 100), fixed(s.Braking, 100)},
		Inputs: [][4]string{input("Pose", s.Pose), input("IMU", s.Imu), input("Scan", s.Scan)}, Learned: learned(s),
	}
	if l := s.Localisation; l.Phase != status.Unused {
		p.check(l.Phase == status.Tracking, "The localiser is tracking", fmt.Sprintf("The localiser is %s; %d poses fit the scans", l.Phase, l.Hypotheses))
	}
	p.check(c.last.current() && !s.Present.Has(status.PoseAbsent), "Poses are arriving", "No good pose is arriving")
	if c.ground.known() && c.last.current() {
		p.check(c.ground.onTrack(c.last.Car.X, c.last.Car.Y), "The pose is on the track", "The pose is off the track")
	}
	if c.ground.known() && s.ScanFit.Known {
		p.checkScan(s.ScanFit)
	}
	p.addSelfTest(&s.SelfTest)
	return p
}

// addSelfTest lists each result. One that is invalid is also an alert, since the checklist may be closed.
func (p *panel) addSelfTest(test *status.SelfTest) {
	for check, r := range test.All() {
		text := check.String() + ": unknown"
		if r.Verdict == status.Unknown {
			p.Checks = append(p.Checks, [2]string{unknown, text})
			continue
		}
		text = fmt.Sprintf("%s: %s, %s (%s)", check, r.Verdict, num.Format(r.Value, 2), check.Unit())
		if p.check(r.Verdict == status.Valid, text, text); r.Verdict == status.Invalid && check != status.CheckScanFit { // which has its own
			p.Alerts = append(p.Alerts, Notice{text, check.Advice()})
		}
	}
}

func (p *panel) check(good bool, yes, no string) {
	if good {
		p.Checks = append(p.Checks, [2]string{passed, yes})
	} else {
		p.Checks = append(p.Checks, [2]string{failed, no})
	}
}

// checkScan raises an alert if the share is low, since the checklist may be closed.
func (p *panel) checkScan(fit status.ScanFit) {
	const half = 0.5
	text, low := fmt.Sprintf("%d%% of the scan lies on the walls", fixed(fit.Share, 100)), fit.Low || fit.Share < half
	p.check(!low, text, text)
	switch {
	case low && fit.Walled:
		p.Alerts = append(p.Alerts, Notice{text, "check the pose, the map and the lidar's mounting; obstacles and people near the car also lower it"})
	case low:
		p.Alerts = append(p.Alerts, Notice{text, "that is normal if the track's edges are not walls; if they are, check the pose and the map"})
	}
}

func input(name string, in status.Input) [4]string {
	if in.Accepted == 0 {
		return [4]string{name, "none", "", fmt.Sprint(in.Dropped)}
	}
	return [4]string{name, fmt.Sprintf("%.0f Hz", in.Rate), fmt.Sprintf("%d ms", in.Age.Milliseconds()), fmt.Sprint(in.Dropped)}
}

func learned(s *status.Status) (rows [][2]string) {
	if s.Planned {
		rows = append(rows, [2]string{"Effective samples", fmt.Sprintf("%.0f of %d", s.EffectiveSamples, s.Samples)})
	}
	if s.ModelError > 0 {
		rows = append(rows, [2]string{"Model's error", fmt.Sprintf("%.2f m/s²", s.ModelError)})
	}
	rows = append(rows, [2]string{"Actuators' delay", fmt.Sprintf("%d ms", s.Delay.Milliseconds())})
	if !s.Known {
		rows = append(rows, [2]string{"Grip, against the network's", num.Format(s.Grip, 2)}, [2]string{"Margin", num.Format(s.Margin, 2)})
	}
	for _, f := range s.Figures(nil) {
		rows = append(rows, [2]string{f.Label, num.Format(f.Value, f.Decimals) + " " + f.Unit})
	}
	for name, text := range s.Found.All() {
		rows = append(rows, [2]string{strings.ReplaceAll(name, "_", " "), text})
	}
	return rows
}
