package drivelog

import (
	"context"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"dmdmpc/internal/base/interrupt"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/logs/bag"
	"dmdmpc/internal/logs/cartopics"
)

// quantity is one of the things that a log holds.
type quantity int

const (
	clock quantity = iota
	vx
	vy
	yawRate
	steering
	throttle
	roll
	yaw
	frontBrake
	posX
	posY
	speed
	quantities
)

// headers lists each quantity's own name, then other headers that mean the same.
var headers = [quantities][]string{
	clock:      {"t", "time", "timestamp", "stamp"},
	vx:         {"vx", "u_x", "estimate_VX"},
	vy:         {"vy", "u_y", "estimate_VY"},
	yawRate:    {"yaw_rate", "wz", "estimate_YawRate"},
	steering:   {"steering", "steer", "steering_angle", "command_Steering"},
	throttle:   {"throttle"},
	roll:       {"roll"},
	yaw:        {"yaw", "estimate_Yaw"},
	frontBrake: {"front_brake"},
	posX:       {"x", "estimate_X"},
	posY:       {"y", "estimate_Y"},
	speed:      {"speed", "speed_command", "command_Speed"},
}

func (q quantity) String() string { return headers[q][0] }

// row holds a value of each quantity: 0 for one that the log lacks, NaN for a gap.
type row [quantities]float64

// absurd finds a value so large that it would swamp a fit, whatever its unit.
func (values row) absurd() (quantity, bool) {
	for q, value := range values {
		if math.IsInf(value, 0) || math.Abs(value) > 1e5 && !slices.Contains([]quantity{clock, yaw, posX, posY}, quantity(q)) {
			return quantity(q), true
		}
	}
	return 0, false
}

// Options says where a log keeps each quantity, and in what unit.
type Options struct {
	Columns []string // "quantity=header" or "quantity=number", for CSV files
	Scales  []string // "quantity=factor"

	// Positions says that x and y are wanted, where the log has them.
	Positions bool
	// MaxSteering, in rad, is for a car that takes a speed and a steering angle. It is 0 for one with a throttle.
	MaxSteering float64

	// For bags.
	Topics    cartopics.Names
	BodyTwist bool // the pose's linear twist is in the body frame, not the world's
}

type reader struct {
	recorder
	options Options
	columns [quantities]string
	factors row
	log     Log
}

// Read reads a CSV file or a bag. Its errors name the file. It returns as soon as ctx ends.
func Read(ctx context.Context, path string, options Options) (*Log, error) {
	return interrupt.Await(ctx, func() (*Log, error) { return read(ctx, path, options) })
}

func read(ctx context.Context, path string, options Options) (*Log, error) {
	r := &reader{options: options, log: Log{Path: path}}
	if err := r.parseOptions(); err != nil {
		return nil, err
	}
	var err error
	if bag.Is(path) {
		err = r.readBag(ctx)
	} else {
		err = r.readCSV()
	}
	if err != nil {
		return nil, err
	}
	r.flush()
	if r.options.MaxSteering > 0 {
		if r.log.Has.Position {
			r.differentiate()
		}
		r.convertAngles()
	}
	r.log.Stretches, r.poses, r.commands = r.stretches, nil, nil
	if err := r.review(); err != nil {
		return nil, err
	}
	return &r.log, nil
}

func (r *reader) parseOptions() error {
	columns, err := byQuantity("--column", r.options.Columns)
	if err != nil {
		return err
	}
	scales, err := byQuantity("--scale", r.options.Scales)
	if err != nil {
		return err
	}
	r.columns = columns
	for q, text := range scales {
		r.factors[q] = 1
		if text == "" {
			continue
		}
		factor, err := strconv.ParseFloat(text, 64)
		if err != nil || factor == 0 || math.IsNaN(factor) || math.IsInf(factor, 0) {
			return fmt.Errorf("--scale %s=%s: the factor must be a number other than 0", quantity(q), text)
		}
		r.factors[q] = factor
	}
	return nil
}

func byQuantity(flag string, settings []string) (texts [quantities]string, err error) {
	known := map[string]quantity{}
	for q := range quantities {
		known[q.String()] = q
	}
	for _, setting := range settings {
		name, text, _ := strings.Cut(setting, "=")
		q, ok := known[strings.TrimSpace(name)]
		if text = strings.TrimSpace(text); !ok || text == "" {
			return texts, fmt.Errorf("%s %s: want QUANTITY=VALUE, where QUANTITY is one of %s",
				flag, setting, strings.Join(slices.Sorted(maps.Keys(known)), ", "))
		}
		texts[q] = text
	}
	return texts, nil
}

func (r *reader) scaled(values row) row {
	for q := range values {
		values[q] *= r.factors[q]
	}
	return values
}

// addPose and addCommand each skip a row that has a gap in what they take from it.
func (r *reader) addPose(v row) {
	if !math.IsNaN(v[clock] + v[yaw] + v[roll] + v[vx] + v[vy] + v[yawRate] + v[posX] + v[posY]) {
		state := vehicle.State{X: v[posX], Y: v[posY], Yaw: v[yaw], Roll: v[roll], VX: v[vx], VY: v[vy], YawRate: v[yawRate]}
		r.poses = append(r.poses, timed[vehicle.State]{v[clock], state})
	}
}

func (r *reader) addCommand(v row) {
	if !math.IsNaN(v[clock] + v[steering] + v[throttle] + v[frontBrake] + v[speed]) {
		command := vehicle.Command{Steering: v[steering], Throttle: v[throttle], FrontBrake: v[frontBrake], Speed: v[speed]}
		r.commands = append(r.commands, timed[vehicle.Command]{v[clock], command})
	}
}

func (r *reader) warn(format string, values ...any) {
	r.log.Warnings = append(r.log.Warnings, r.log.Path+": "+fmt.Sprintf(format, values...))
}
