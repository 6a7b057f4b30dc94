package bench

import (
	"errors"
	"time"

	"dmdmpc/internal/base/params"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/pilot"
	"dmdmpc/internal/pilot/event"
	"dmdmpc/internal/sim"
)

// stopwatch is a pilot in a simulated car. It times all that the pilot does, and the car not at all.
type stopwatch struct {
	*pilot.Pilot
	loop     *sim.Loop
	start    vehicle.State
	handling time.Duration // of the messages since the last tick
}

// newStopwatch drives the controller's own network, or else the physics car. Close ends it.
func newStopwatch(v params.Values, w pilot.World, start vehicle.State) (*stopwatch, error) {
	p, err := pilot.New(v, w)
	if err != nil {
		return nil, err
	}
	plant := "physics"
	if sim.NetworkCanBeTheCar(v, w) {
		plant = "model"
	}
	s := &stopwatch{Pilot: p, start: start}
	if s.loop, err = sim.New(plant, v, w, start, s); err != nil {
		p.Close()
		return nil, err
	}
	return s, nil
}

func (s *stopwatch) Handle(e event.Event) error {
	began := time.Now()
	err := s.Pilot.Handle(e)
	s.handling += time.Since(began)
	return err
}

// next drives up to a tick that plans, and returns what that and its messages took, in ms.
func (s *stopwatch) next() (float64, error) {
	for idle := time.Duration(0); ; idle += pilot.Period {
		s.handling = 0
		switch t := s.loop.Step(); {
		case t.Status.Planned:
			return (t.Took + s.handling).Seconds() * 1000, nil
		case idle > time.Minute:
			return 0, errors.New("the pilot will not drive: " + t.Status.Fault.Advice())
		case !t.Publish: // a model that cannot drive this track can still be timed
			s.loop.Car.Place(s.start)
		}
	}
}
