package drivelog

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"dmdmpc/internal/base/textfile"
)

const largestCSV = 256 << 20 // bytes

// readCSV gathers the rows of a table whose velocities are in the body frame.
func (r *reader) readCSV() error {
	table, err := textfile.ReadTable(r.log.Path, largestCSV)
	if err != nil {
		return err
	}
	for _, note := range table.Notes {
		r.warn("%s", note)
	}
	var columns [quantities][]float64
	// The pose comes first, since it decides whether the speeds are needed.
	for _, q := range [quantities]quantity{clock, posX, posY, yaw, vx, vy, yawRate, steering, throttle, speed, roll, frontBrake} {
		r.log.Has.Position = columns[posX] != nil && columns[posY] != nil && columns[yaw] != nil
		if columns[q], err = r.column(table, q); err != nil {
			return err
		}
	}
	r.log.HasYaw, r.log.Has = columns[yaw] != nil, Measured{r.log.Has.Position, columns[vx] != nil, columns[vy] != nil, columns[yawRate] != nil}
	if err := r.checkTimes(table, columns[clock]); err != nil {
		return err
	}
	r.poses, r.commands = slices.Grow(r.poses, table.Len()), slices.Grow(r.commands, table.Len())
	last := math.Inf(-1)
	var incomplete []int
	for i := range table.Len() {
		var values row
		for q, column := range columns {
			if column != nil {
				values[q] = column[i]
			}
		}
		values = r.scaled(values)
		if q, absurd := values.absurd(); absurd {
			return fmt.Errorf("%s: line %d: %s is %g, which no car can do", r.log.Path, table.Line(i), q, values[q])
		}
		if slices.ContainsFunc(values[:], math.IsNaN) {
			incomplete = append(incomplete, table.Line(i))
		}
		if values[clock] < last {
			r.flush()
		}
		if !math.IsNaN(values[clock]) {
			last = values[clock]
		}
		r.addPose(values)
		r.addCommand(values)
	}
	if len(incomplete) > 0 {
		r.warn("line %d lacks a value (%d lines in all); the rows around it stand in", incomplete[0], len(incomplete))
	}
	return nil
}

// needs says whether a quantity is read at all, and whether the log must have it.
func (r *reader) needs(q quantity) (read, required bool) {
	takesSpeed := r.options.MaxSteering > 0
	switch q {
	case throttle, frontBrake:
		return !takesSpeed, q == throttle
	case speed:
		return takesSpeed, true
	case posX, posY:
		return r.options.Positions, false
	case vx, vy, yawRate:
		return true, !takesSpeed || !r.log.Has.Position
	default:
		return true, q == clock || q == steering
	}
}

// column returns nil for a quantity that is not read, or is optional and not in the table.
func (r *reader) column(table *textfile.Table, q quantity) ([]float64, error) {
	read, required := r.needs(q)
	if !read {
		return nil, nil
	}
	names, mapped := headers[q], r.columns[q] != ""
	if mapped {
		names = []string{r.columns[q]}
	}
	index, err := table.Column(names...)
	if err != nil {
		return nil, err
	}
	if number, err := strconv.Atoi(r.columns[q]); err == nil && index < 0 && number >= 1 && number <= table.Width() {
		index = number - 1
	}
	switch {
	case index >= 0:
		values, err := table.FloatsWithGaps(index)
		if err != nil || slices.ContainsFunc(values, func(x float64) bool { return !math.IsNaN(x) }) {
			return values, err
		}
		if required {
			return nil, fmt.Errorf("%s: the column for %s is empty", r.log.Path, q)
		}
		return nil, nil
	case !required && !mapped:
		return nil, nil
	case table.Header == nil:
		return nil, fmt.Errorf("%s: no header names the columns; say which of 1 to %d holds %s with --column %[3]s=NUMBER", r.log.Path, table.Width(), q)
	}
	return nil, fmt.Errorf("%s: no column %q among %.300q; say which holds %s with --column %[4]s=NAME",
		r.log.Path, names[0], strings.Join(table.Header, ", "), q)
}

// checkTimes refuses a time column in the wrong unit or order, and warns where it starts again.
func (r *reader) checkTimes(table *textfile.Table, times []float64) error {
	var steps []float64
	restarts, firstRestart := 0, 0
	for i := 1; i < len(times); i++ {
		step := (times[i] - times[i-1]) * r.factors[clock]
		if step < 0 {
			if restarts++; restarts == 1 {
				firstRestart = table.Line(i)
			}
		}
		if step > 0 {
			steps = append(steps, step)
		}
	}
	switch slices.Sort(steps); {
	case restarts > len(steps)/10+1:
		return fmt.Errorf("%s: line %d: time goes back, there and %d more times; sort the rows by time", r.log.Path, firstRestart, restarts-1)
	case len(steps) == 0:
		return fmt.Errorf("%s: time never advances", r.log.Path)
	case steps[len(steps)/2] > longestGap:
		return fmt.Errorf("%s: rows are %.4g s apart, and %g s is the most; if t is not in seconds, scale it, as with --scale t=0.001",
			r.log.Path, steps[len(steps)/2], longestGap)
	case restarts > 0:
		r.warn("line %d: time goes back (%d times in all); what follows is taken as another drive", firstRestart, restarts)
	}
	return nil
}
