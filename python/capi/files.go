//go:build cgo

package main

// #include "capi.h"
import "C"

import (
	"context"
	"math"
	"time"

	"dmdmpc/config"
	"dmdmpc/internal/base/npz"
	"dmdmpc/internal/base/params"
	"dmdmpc/internal/car/chassis"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/logs/flight"
	"dmdmpc/internal/pilot/event"
	"dmdmpc/internal/world/track"
	"dmdmpc/msgs"
)

//export dmdmpc_load_map
func dmdmpc_load_map(text *C.char, cells, rest *C.dmdmpc_bytes) *C.char {
	return guard(func() error {
		r, err := decode[request](text)
		if err != nil {
			return err
		}
		v, _, err := config.Load(r.Profile, r.Settings)
		if err != nil {
			return err
		}
		t, err := track.Open(v.Costmap, v.Track)
		if err != nil {
			return err
		}
		width, height := t.Map.Size()
		if err := giveArrays(cells, npz.NewEntry("cells", t.Map.Cells()[:width*height], height, width)); err != nil {
			return err
		}
		xMin, _, yMin, _ := t.Map.Bounds()
		centerline, start := []float64{}, []float64{}
		if c := t.Circuit; c != nil {
			for _, p := range c.Centerline() {
				centerline = append(centerline, p.X, p.Y)
			}
			x, y, yaw := c.Start()
			start = append(start, x, y, yaw)
		}
		return giveArrays(rest, npz.NewEntry("origin", []float64{xMin, yMin}, 2), npz.NewEntry("resolution", []float64{1 / t.Map.PixelsPerMeter()}),
			table("centerline", centerline, 2), npz.NewEntry("start", start, len(start)))
	})
}

func table(name string, values []float64, columns int) npz.Entry[float64] {
	return npz.NewEntry(name, values, len(values)/columns, columns)
}

// tables gathers a flight record's messages. It is a flight.Listener.
type tables struct {
	values                      *params.Values
	commands, poses, imu, scans []float64
	ranges                      [][]float32
}

func (t *tables) Gap(time.Duration, int64) {}

func (t *tables) Ticked(now time.Duration, command *vehicle.Command) {
	var u vehicle.Command
	if command != nil {
		u = *command
	}
	if chassis.New(t.values).Traits().TakesSpeed {
		u.Steering = float64(float32(0 - u.Steering*t.values.MaxSteering)) // as the message has it
	}
	t.commands = append(t.commands, now.Seconds(), indicator(command != nil), u.Steering, u.Speed, u.Throttle, u.FrontBrake)
}

func (t *tables) Handle(e event.Event) error {
	switch m := e.Message.(type) {
	case *msgs.Odometry:
		if e.Kind == event.Pose {
			s, _ := vehicle.FromOdometry(m, t.values.TwistFrame == "world")
			t.poses = append(t.poses, m.Header.Stamp.Duration().Seconds(), s.X, s.Y, s.Yaw, s.VX, s.VY, s.YawRate, s.Roll)
		}
	case *msgs.PoseStamped:
		roll, _, yaw := m.Pose.Orientation.Euler()
		nan := math.NaN()
		t.poses = append(t.poses, m.Header.Stamp.Duration().Seconds(), m.Pose.Position.X, m.Pose.Position.Y, yaw, nan, nan, nan, roll)
	case *msgs.Imu:
		w, a := m.AngularVelocity, m.LinearAcceleration
		t.imu = append(t.imu, m.Header.Stamp.Duration().Seconds(), w.X, w.Y, w.Z, a.X, a.Y, a.Z)
	case *msgs.LaserScan:
		t.scans = append(t.scans, m.Header.Stamp.Duration().Seconds(), float64(m.AngleMin), float64(m.AngleIncrement), float64(m.RangeMin), float64(m.RangeMax))
		t.ranges = append(t.ranges, append([]float32{}, m.Ranges...))
	}
	return nil
}

// paddedRanges has a row for each scan, which NaN makes as long as the longest.
func (t *tables) paddedRanges() npz.Entry[float32] {
	beams := 0
	for _, scan := range t.ranges {
		beams = max(beams, len(scan))
	}
	all := make([]float32, 0, beams*len(t.ranges))
	for _, scan := range t.ranges {
		all = append(all, scan...)
		for range beams - len(scan) {
			all = append(all, float32(math.NaN()))
		}
	}
	return npz.NewEntry("ranges", all, len(t.ranges), beams)
}

//export dmdmpc_load_record
func dmdmpc_load_record(path *C.char, about, numbers, ranges *C.dmdmpc_bytes) *C.char {
	return guard(func() error {
		record, err := flight.Open(C.GoString(path))
		if err != nil {
			return err
		}
		t := tables{values: &record.Values}
		if err := record.Play(context.Background(), &t); err != nil {
			return err
		}
		parameters := map[string]string{}
		for _, p := range params.Table() {
			parameters[p.Name] = p.Get(&record.Values).String()
		}
		if err := giveJSON(about, parameters); err != nil {
			return err
		}
		if err := giveArrays(ranges, t.paddedRanges()); err != nil {
			return err
		}
		return giveArrays(numbers, table("commands", t.commands, 6), table("poses", t.poses, 8), table("imu", t.imu, 7), table("scans", t.scans, 5))
	})
}
