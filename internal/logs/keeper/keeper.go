// Package keeper keeps a pilot's memory of its car in a file.
package keeper

import (
	"errors"
	"fmt"
	"time"

	"dmdmpc/internal/base/atomicfile"
	"dmdmpc/internal/base/params"
	"dmdmpc/internal/pilot"
	"dmdmpc/internal/pilot/memory"
)

// ticksPerSave bounds what a kill loses.
const ticksPerSave = int(10 * time.Second / pilot.Period)

// Keeper has the file that the parameter memory names, or does nothing if there is none.
type Keeper struct {
	Loaded   *memory.Memory // nil if the car starts afresh
	Warnings []string       // of Open

	values params.Values
	saving bool
	saved  float64 // the Driven of the file

	pilot         *pilot.Pilot
	ticks         int
	spare, filled chan *memory.Memory // one buffer goes back and forth
	ended         chan error
}

// Saving reports whether the file may be replaced.
func (k *Keeper) Saving() bool { return k.saving }

// watched is a pilot whose ticks hand its memory over now and then.
type watched struct {
	*pilot.Pilot
	keeper *Keeper
}

// Watch returns a Driver to use in place of p. Its ticks neither wait nor allocate: another
// goroutine saves, and calls warn when that begins to fail. Close must follow.
func (k *Keeper) Watch(p *pilot.Pilot, warn func(string)) pilot.Driver {
	if !k.saving {
		return p
	}
	k.pilot, k.spare, k.filled, k.ended = p, make(chan *memory.Memory, 1), make(chan *memory.Memory, 1), make(chan error, 1)
	k.spare <- memory.New(&k.values)
	if k.Loaded != nil {
		k.saved = k.Loaded.Driven
	}
	go func() {
		var failure error
		for m := range k.filled {
			was := failure
			if failure = k.save(m); failure != nil && was == nil {
				warn("the memory is not being saved: " + failure.Error())
			}
			select {
			case k.spare <- m:
			default: // Close has brought its own
			}
		}
		k.ended <- failure
	}()
	return watched{p, k}
}

func (w watched) Tick(now time.Duration) pilot.Snapshot {
	out, k := w.Pilot.Tick(now), w.keeper
	if k.ticks++; k.ticks >= ticksPerSave && len(k.spare) > 0 {
		m := <-k.spare
		w.Remember(m)
		k.ticks = 0
		k.filled <- m
	}
	return out
}

// save leaves the file alone if the car has not driven since, or each start would wear its envelope down.
func (k *Keeper) save(m *memory.Memory) error {
	if m.Driven == k.saved {
		return nil
	}
	err := m.Check(&k.values)
	if err == nil {
		err = atomicfile.Write(k.values.Memory, m.Write)
	}
	if err == nil {
		k.saved = m.Driven
	}
	return err
}

// Close saves for the last time, once the ticks have ended. It gives a stuck disk two seconds.
func (k *Keeper) Close() error {
	if k.pilot == nil {
		return nil
	}
	m := memory.New(&k.values)
	k.pilot.Remember(m)
	k.pilot = nil
	go func() {
		k.filled <- m
		close(k.filled)
	}()
	var err error
	select {
	case err = <-k.ended:
	case <-time.After(2 * time.Second):
		err = errors.New("the disk does not answer")
	}
	if err != nil {
		return fmt.Errorf("the memory was not saved: %w", err)
	}
	return nil
}
