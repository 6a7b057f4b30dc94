package stress

import (
	"context"
	"errors"
	"time"

	"dmdmpc/internal/base/params"
	"dmdmpc/internal/pilot"
	"dmdmpc/internal/pilot/event"
	"dmdmpc/internal/pilot/memory"
	"dmdmpc/internal/sim"
)

// audience is a driver, and a pilot that hears all that it hears.
type audience struct{ driver, listener *pilot.Pilot }

func (a audience) Handle(e event.Event) error {
	return errors.Join(a.driver.Handle(e), a.listener.Handle(e))
}

func (a audience) Tick(now time.Duration) pilot.Snapshot {
	a.listener.Tick(now)
	return a.driver.Tick(now)
}

// Listen returns what a pilot with listen_only learns in that time, while another drives v's car from a cold start.
func Listen(ctx context.Context, v params.Values, w pilot.World, start string, span time.Duration) (*memory.Memory, error) {
	state, err := sim.Start(start, w.Track)
	if err != nil {
		return nil, err
	}
	v.Seed, v.CarGripChangeTime = v.Seed+1, 0 // other noise than the drive that follows
	listening := v
	listening.ListenOnly, listening.Samples, listening.Sender = true, 1, "listener"
	var a audience
	if a.driver, err = pilot.New(v, w); err != nil {
		return nil, err
	}
	defer a.driver.Close()
	if a.listener, err = pilot.New(listening, w); err != nil {
		return nil, err
	}
	defer a.listener.Close()
	loop, err := sim.New("physics", v, w, state, a)
	if err != nil {
		return nil, err
	}
	for end := loop.Now + span; loop.Now < end && ctx.Err() == nil; {
		loop.Step()
	}
	m := memory.New(&v)
	a.listener.Remember(m)
	return m, ctx.Err()
}
