// Package racecar is the car's controller for other programs. A [Pilot] is the
// one that the ROS node runs, with the same checks, behind one method: Step.
//
// Package extension adds your own cost, model or update to it. Packages node
// and tool make a whole ROS node, or the offline tool, with those extensions.
package racecar

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"dmdmpc/config"
	"dmdmpc/internal/base/params"
	"dmdmpc/internal/logs/flight"
	"dmdmpc/internal/logs/keeper"
	"dmdmpc/internal/pilot"
	"dmdmpc/internal/pilot/event"
	"dmdmpc/internal/plan/extend"
	"dmdmpc/pkg/racecar/extension"
)

// Period is the time from one Step to the next.
const Period = pilot.Period

// Config describes a pilot.
type Config struct {
	// Profile is the name of a shipped profile, such as "roboracer_race", or a parameter file.
	Profile string
	// Settings are parameters by name, which beat the profile. "record" asks for a flight record.
	Settings map[string]string
	// Extensions are your own cost, model or update.
	Extensions []extension.Extension
	// RealTime holds Step to the wall clock, as the node is held: slow steps draw fewer samples, and
	// then raise the fault overrun. Set it for a real car. Without it the same inputs give the same commands.
	RealTime bool
}

// Pilot drives one car. It is for one goroutine at a time, and shares nothing with other pilots.
type Pilot struct {
	pilot    *pilot.Pilot
	driver   pilot.Driver // the pilot, behind what watches it
	values   params.Values
	realTime bool
	warnings []string
	record   string
	closers  []func() error

	clock    clock
	messages messages
	faults   []string
}

// ErrClosed is the error of a pilot that has been closed.
var ErrClosed = errors.New("the pilot is closed")

// New returns a pilot that waits for its first Step. Close releases it.
func New(c Config) (*Pilot, error) {
	if err := extend.Declare(c.Extensions); err != nil {
		return nil, err
	}
	v, warnings, err := config.Load(c.Profile, c.Settings)
	if err != nil {
		return nil, err
	}
	describeInput(&v)
	world, err := pilot.Load(v)
	if err != nil {
		return nil, err
	}
	kept, err := keeper.Open(v, append([]string{c.Profile, v.Model, v.Costmap, v.Record}, world.Track.Sources...))
	if err != nil {
		return nil, err
	}
	world.Memory, world.Extensions = kept.Loaded, c.Extensions
	p := &Pilot{values: v, realTime: c.RealTime, warnings: slices.Concat(warnings, world.Track.Notes, kept.Warnings)}
	if p.pilot, err = pilot.New(v, world); err != nil {
		return nil, err
	}
	p.driver, p.closers = kept.Watch(p.pilot, func(string) {}), []func() error{kept.Close} // which reports a failure that lasts
	if v.Record != "" {
		if err := p.startRecord(flight.Setup{Values: v, World: world, Kernel: p.pilot.Kernel()}); err != nil {
			return nil, errors.Join(fmt.Errorf("parameter record: %w", err), p.Close())
		}
	}
	return p, nil
}

func (p *Pilot) startRecord(setup flight.Setup) error {
	file, err := flight.CreateNumbered(setup.Values.Record, time.Now())
	if err != nil {
		return err
	}
	var recorder *flight.Recorder
	trouble := make(chan error, 1)
	if p.realTime {
		recorder, err = flight.Live(p.driver, setup, file, func(text string) {
			select {
			case trouble <- errors.New(text):
			default:
			}
		})
	} else {
		recorder, err = flight.Lossless(p.driver, setup, file)
	}
	if err != nil {
		return err
	}
	p.driver, p.record = recorder, file.Name()
	p.closers = append(p.closers, func() error {
		err := recorder.Close()
		if len(trouble) > 0 {
			err = errors.Join(<-trouble, err)
		}
		return err
	})
	return nil
}

// Warnings lists what New found doubtful in the settings and the map.
func (p *Pilot) Warnings() []string { return p.warnings }

// Record returns the path of the flight record, or "" if there is none. A name that was taken has got a number.
func (p *Pilot) Record() string { return p.record }

// Set changes a parameter that may change while running, and keeps the plan.
func (p *Pilot) Set(name, value string) error {
	if p.driver == nil {
		return ErrClosed
	}
	next := p.values
	if err := next.Set(name, value); err != nil {
		return err
	}
	e := event.Event{Kind: event.Tune, At: p.clock.latest, Values: &next}
	if declared, _ := params.Lookup(name); declared.Prepared {
		change, err := p.pilot.Reload(&next)
		if err != nil || change == nil {
			return err
		}
		defer change.Close()
		e.Kind, e.Change = event.Load, change
	}
	if err := p.driver.Handle(e); err != nil {
		return err
	}
	p.values = next
	return nil
}

// Resume lets the car start, or drive on after a fault that waits for a person.
func (p *Pilot) Resume() {
	if p.driver != nil {
		event.Tell(p.driver, event.Resume, p.clock.latest, 0)
	}
}

// Close finishes the flight record and the memory, and ends the pilot's threads. It may be called again.
func (p *Pilot) Close() (err error) {
	if p.driver == nil {
		return nil
	}
	for _, finish := range slices.Backward(p.closers) {
		err = errors.Join(err, finish())
	}
	p.pilot.Close()
	p.driver = nil
	return err
}
