package player

import (
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/spatial/r2"

	"dmdmpc/internal/base/must"
	"dmdmpc/internal/pilot"
	"dmdmpc/internal/pilot/status"
)

// detail is the bulky part of a tick, which only some ticks have. Its numbers are in hundredths.
type detail struct {
	Time      int64       `json:"time"` // ms
	Plan      trace       `json:"plan"`
	Rollouts  []trace     `json:"rollouts"`
	Weights   []int64     `json:"weights"`
	Scan      trace       `json:"scan"`
	OnWalls   int64       `json:"onWalls"`   // the share of the scan
	OnTrack   bool        `json:"onTrack"`   // the pose
	Obstacles [][4]int64  `json:"obstacles"` // x, y, radius, speed
	Envelope  [2]int64    `json:"envelope"`  // sideways and braking; 0 with a network
	Inputs    [][4]string `json:"inputs"`    // name, rate, age, dropped
	Learned   [][2]string `json:"learned"`
}

// detail describes the moment that was last taken.
func (c *Camera) detail(sight *pilot.Sight) json.RawMessage {
	const planStride = 3
	s := c.last.Status
	d := detail{
		Time: c.clock.Milliseconds(), Scan: traceOf(sight.Echoes), OnWalls: fixed(c.onWalls(sight.Echoes), 100),
		OnTrack: onTrack(c.track.Map, s.Measured.X, s.Measured.Y), Envelope: [2]int64{fixed(s.Envelope, 100), fixed(s.Braking, 100)},
		Inputs: [][4]string{input("Pose", s.Pose), input("IMU", s.Imu), input("Scan", s.Scan)}, Learned: learned(s),
	}
	var plan []r2.Vec
	for i, p := range sight.Plan {
		if i%planStride == 0 || i == len(sight.Plan)-1 {
			plan = append(plan, r2.Vec{X: p.X, Y: p.Y})
		}
	}
	d.Plan = traceOf(plan)
	for i := range sight.Rollouts.Len() {
		if path, weight := sight.Rollouts.At(i); !slices.ContainsFunc(path, func(p r2.Vec) bool { return math.IsNaN(p.X + p.Y) }) {
			d.Rollouts, d.Weights = append(d.Rollouts, traceOf(path)), append(d.Weights, fixed(weight, 100))
		}
	}
	for _, o := range s.Obstacles.All() {
		d.Obstacles = append(d.Obstacles, [4]int64{fixed(o.X, 100), fixed(o.Y, 100), fixed(o.Radius, 100), fixed(o.Speed, 100)})
	}
	return must.Get(json.Marshal(d)) // integers and text cannot fail
}

// onWalls returns the share of the echoes that have both track and wall within reach.
func (c *Camera) onWalls(echoes []r2.Vec) float64 {
	const reach = 0.15 // m
	near := 0
	for _, p := range echoes {
		inside := 0
		for _, by := range [...]r2.Vec{{X: reach}, {X: -reach}, {Y: reach}, {Y: -reach}, {}} {
			if onTrack(c.track.Map, p.X+by.X, p.Y+by.Y) {
				inside++
			}
		}
		if 0 < inside && inside < 5 {
			near++
		}
	}
	return float64(near) / float64(max(len(echoes), 1))
}

func input(name string, in status.Input) [4]string {
	if in.Accepted == 0 {
		return [4]string{name, "none", "", fmt.Sprint(in.Dropped)}
	}
	return [4]string{name, fmt.Sprintf("%.0f Hz", in.Rate), fmt.Sprintf("%d ms", in.Age.Milliseconds()), fmt.Sprint(in.Dropped)}
}

func learned(s *status.Status) [][2]string {
	rows := [][2]string{
		{"Samples that count", fmt.Sprintf("%.0f of %d", s.EffectiveSamples, s.Samples)},
		{"Model's error", fmt.Sprintf("%.2f m/s²", s.ModelError)},
		{"Actuators' delay", fmt.Sprintf("%d ms", s.Delay.Milliseconds())},
	}
	if !s.Known {
		rows = append(rows, [2]string{"Grip, against the network's", fmt.Sprintf("%.2f", s.Grip)}, [2]string{"Margin", fmt.Sprintf("%.2f", s.Margin)})
	}
	for _, f := range s.Figures(nil) {
		rows = append(rows, [2]string{f.Label, fmt.Sprintf("%.*f %s", f.Decimals, f.Value, f.Unit)})
	}
	for name, text := range s.Found.All() {
		rows = append(rows, [2]string{strings.ReplaceAll(name, "_", " "), text})
	}
	return rows
}
