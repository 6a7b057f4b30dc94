package node

import (
	"dmdmpc/internal/base/params"
	"dmdmpc/internal/pilot"
	"dmdmpc/internal/pilot/event"
	"dmdmpc/internal/ros"
)

// tuner hands new parameters to the control thread. Files are read and prepared first, on the caller's.
type tuner struct {
	pilot *pilot.Pilot
	loop  *loop
	log   *ros.Logger
}

func (t tuner) apply(v params.Values, reread bool) error {
	e := event.Event{Kind: event.Tune, Values: &v}
	var change *pilot.Change
	if reread {
		var err error
		if change, err = t.pilot.Reload(&v); err != nil {
			return err
		}
	}
	if change != nil {
		e.Kind, e.Change = event.Load, change
	}
	err := t.loop.between(func() error {
		e.At = t.loop.clock.now()
		return t.loop.driver.Handle(e)
	})
	if err == nil && change != nil {
		t.log.Infof("the model, zones and line are now as their files have them")
		for _, text := range change.Warnings {
			t.log.Warnf("%s", text)
		}
	}
	return err
}
