package replay

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"time"

	"dmdmpc/internal/base/num"
	"dmdmpc/internal/base/params"
	"dmdmpc/internal/car/chassis"
	"dmdmpc/internal/logs/bag"
	"dmdmpc/internal/logs/keeper"
	"dmdmpc/internal/logs/optimiserlog"
	"dmdmpc/internal/pilot"
	"dmdmpc/internal/pilot/event"
	"dmdmpc/internal/pilot/status"
	"dmdmpc/internal/view/player"
	"dmdmpc/internal/view/report"
	"dmdmpc/msgs"
)

// session is a pilot with all that watches it, whichever kind of file feeds it.
type session struct {
	*pilot.Pilot
	*observer
	result       *Result
	page         *report.Run
	optimiserLog *optimiserlog.Log
	camera       camera
	out          *output // nil if none
	watch        func(elapsed time.Duration, out *pilot.Snapshot)
	began        time.Duration   // the first tick
	warnings     status.Warnings // all that occurred
	status       status.Status   // of the last tick
	warnedFor    map[string]time.Duration
	advice       map[string]string // for each fault that occurred
	progress     func(logTime time.Duration)
}

// A camera times the laps. A film also keeps the drive, for the report.
type camera interface {
	Add(player.Moment)
	Retime(lap time.Duration)
	End(player.Ending) player.Ending
	Laps() []float64
}

func newSession(b *bag.Bag, v params.Values, w pilot.World, o Options, result *Result) (*session, error) {
	if o.listener != nil {
		w.Memory = o.listener.from
	} else if v.Memory != result.recordedMemory {
		var warnings []string
		w.Memory, warnings = keeper.Peek(v)
		result.Warnings = append(result.Warnings, warnings...)
	}
	p, err := pilot.New(v, w)
	if err != nil {
		return nil, err
	}
	result.Kernel, result.Warnings = p.Kernel(), append(result.Warnings, w.Track.Notes...)
	result.Report = &report.Run{Title: "Replay of " + b.Path, Settings: v, Map: w.Track.Map}
	s := &session{
		Pilot: p, observer: newObserver(p, &v, w, result.Report), result: result, page: result.Report,
		advice: map[string]string{}, warnedFor: map[string]time.Duration{},
	}
	s.optimiserLog = optimiserlog.New(o.OptimiserLog, p, &v.Planner)
	if s.camera = player.NewCamera(&v, w.Track); o.Film {
		s.page.Film = player.NewFilm(&v, w.Track, p)
		s.camera = s.page.Film
	}
	if o.listener != nil {
		s.tally = o.listener.tally
	}
	if o.Watch != nil {
		if s.watch, err = o.Watch(v.Vehicle, w.Track); err != nil {
			p.Close()
			return nil, err
		}
	}
	s.progress = func(logTime time.Duration) {
		if o.Progress != nil {
			o.Progress((logTime - b.Start).Seconds() / max(b.End-b.Start, 1).Seconds())
		}
	}
	if o.Out != nil {
		s.out = newOutput(o.Out, chassis.New(&v), num.Seconds(v.TimeStep))
	}
	return s, nil
}

// Handle shows an event to the observer too.
func (s *session) Handle(e event.Event) error {
	if m, ok := e.Message.(*msgs.Runstop); ok && m.Sender == event.ShutdownSender {
		s.page.Exiting = true
	}
	s.hear(e)
	return s.Pilot.Handle(e)
}

// tick takes a tick. logTime is now on the bag's own clock.
func (s *session) tick(now, logTime time.Duration) pilot.Snapshot {
	out := s.Tick(now)
	s.optimiserLog.Add(now)
	if s.result.Ticks++; s.result.Ticks == 1 {
		s.began = now
	}
	s.ticked(now)
	if s.status.Mode.Drives() && !out.Status.Mode.Drives() && out.Status.Fault != status.NoFault && !s.page.Exiting {
		s.result.Stops = append(s.result.Stops, stopOf(now-s.began, &out.Status))
	}
	if s.watch != nil {
		s.watch(now-s.began, &out)
	}
	if out.Publish {
		s.result.Commands++
	}
	for fault := range out.Status.Present.All() {
		if s.page.Exiting {
			break
		}
		s.result.Faults[fault.String()]++
		s.advice[fault.String()] = fault.Advice()
	}
	s.warnings |= out.Status.Warnings
	for name := range out.Status.Warnings.All() {
		s.warnedFor[name] += pilot.Period
	}
	s.page.Tick(now, &out)
	s.status = out.Status
	moment := player.MomentOf(now, &s.status, out.Command)
	moment.Exiting = s.page.Exiting
	s.camera.Add(moment)
	if s.out != nil {
		s.out.add(now, logTime, &out, s.Pilot)
	}
	s.progress(logTime)
	return out
}

// finish completes the result, the page and the output.
func (s *session) finish() error {
	if err := s.optimiserLog.Close(); err != nil {
		return err
	}
	r := s.result
	for name, advice := range s.warnings.All() {
		r.warn("%s, for %.1f s: %s", name, s.warnedFor[name].Seconds(), advice)
	}
	if r.Commands == 0 {
		s.explainSilence()
	}
	r.Found = maps.Collect(s.status.Found.All())
	s.conclude(r)
	s.page.Warnings, s.page.Tables, s.page.Places = r.Warnings, r.tables(), r.places()
	s.page.Facts = append([]report.Fact{
		{Label: "Ticks", Value: strconv.Itoa(r.Ticks)},
		{Label: "Commands", Value: strconv.Itoa(r.Commands)},
		{Label: "Kinds of fault", Value: strconv.Itoa(len(r.Faults))},
	}, s.page.Facts...)
	s.camera.End(player.Ending{Text: "The recording ends here."})
	if r.Laps = s.camera.Laps(); len(r.Laps) > 0 {
		s.page.Laps = r.Laps
		s.page.Facts = slices.Insert(s.page.Facts, 0, report.Fact{Label: "Best lap", Value: fmt.Sprintf("%.2f s", slices.Min(r.Laps))})
	}
	if n := len(r.Prediction); n > 0 {
		last := r.Prediction[n-1]
		s.page.Facts = append(s.page.Facts, report.Fact{
			Label: fmt.Sprintf("Model's error after %g s", last.Horizon), Value: fmt.Sprintf("%.2f m", last.Model.Position),
		})
	}
	if s.out != nil {
		return s.out.mcap.Close()
	}
	return nil
}

func (s *session) explainSilence() {
	commonest := ""
	for name, ticks := range s.result.Faults {
		if most := s.result.Faults[commonest]; ticks > most || ticks == most && name < commonest {
			commonest = name
		}
	}
	if commonest == "" {
		s.result.warn("the controller never drove: no pose was healthy")
	} else {
		s.result.warn("the controller never drove; the commonest fault was %s: %s", commonest, s.advice[commonest])
	}
}
