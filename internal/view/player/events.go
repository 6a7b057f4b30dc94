package player

import (
	"slices"
	"time"

	"dmdmpc/internal/pilot/status"
)

// mostEvents are kept. The oldest make room.
const mostEvents = 1000

// An event is something that a reader may want to jump to.
type event struct {
	Time int64  `json:"time"` // ms
	Kind string `json:"kind"` // fault, pass or note
	Text string `json:"text"`
}

// eventLog notes when things begin.
type eventLog struct {
	all   []event
	count int // of all that were ever added

	faults    status.Faults
	offTrack  bool
	passes    int
	refusedAt map[status.NoPass]time.Duration // when each reason last held
}

// add leaves out an event that repeats one of the last second.
func (e *eventLog) add(clock time.Duration, kind, text string) {
	for _, earlier := range slices.Backward(e.all) {
		if earlier.Time < (clock - time.Second).Milliseconds() {
			break
		} else if earlier.Text == text {
			return
		}
	}
	if len(e.all) == mostEvents {
		e.all = slices.Delete(e.all, 0, 1)
	}
	e.all, e.count = append(e.all, event{clock.Milliseconds(), kind, text}), e.count+1
}

func (e *eventLog) watch(clock time.Duration, m *Moment, g ground) {
	s := m.Status
	if m.Exiting || s.Mode == status.Waiting && clock < time.Second { // at the start every input is absent
		return
	}
	for f := range (s.Faults &^ e.faults).All() {
		e.add(clock, "fault", f.String())
	}
	if m.Touched != "" {
		e.add(clock, "fault", "contact with "+obstacleName(m.Touched))
	}
	offTrack := g.known() && m.located() && !g.onTrack(m.Car.X, m.Car.Y)
	if offTrack && !e.offTrack {
		e.add(clock, "fault", "left the track")
	}
	e.faults, e.offTrack = s.Faults, offTrack
	e.watchRace(clock, &s.Race)
}

// watchRace notes a refused pass again only once its reason has been away for a while, since reasons alternate round a lap.
func (e *eventLog) watchRace(clock time.Duration, r *status.Race) {
	const pause = 3 * time.Second
	if r.Passes > e.passes {
		e.add(clock, "pass", "passed a car")
	}
	if e.passes = r.Passes; r.NoPass == 0 {
		return
	}
	if at, before := e.refusedAt[r.NoPass]; !before || clock-at > pause {
		e.add(clock, "note", "no pass: "+r.NoPass.String())
	}
	e.refusedAt[r.NoPass] = clock
}
