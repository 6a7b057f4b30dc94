package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"dmdmpc/internal/base/params"
	"dmdmpc/internal/pilot"
	"dmdmpc/internal/sim"
	"dmdmpc/internal/view/live"
	"dmdmpc/internal/view/player"
	"dmdmpc/internal/view/report"
	"dmdmpc/internal/world/track"
)

// watch films the drive if there is to be a report. With --view, or the parameter view, it shows the drive live and holds it to real time.
func (c *simCommand) watch(v params.Values, t *track.Track, p *pilot.Pilot, page *report.Run) (finish func(player.Ending), err error) {
	if *c.report != "" {
		page.Film = player.NewFilm(&v, t, p)
	}
	show, finish := func(player.Moment) {}, page.End
	if c.view || v.View != "" {
		v.View = cmp.Or(v.View, "0")
		window, err := live.Open(&v, t)
		if err != nil {
			return nil, err
		}
		fmt.Fprintln(c.out.cmd.ErrOrStderr(), "Watch at", window.URL)
		show, finish = inRealTime(window, p), func(e player.Ending) { window.End(e); page.End(e) }
	}
	c.observe = func(t *sim.Tick) {
		m := t.Moment()
		if page.Film != nil {
			page.Film.Add(m)
		}
		show(m)
	}
	return finish, nil
}

// endingOf words the end of a run that was to have that many laps.
func endingOf(r sim.Result, laps int, err error) player.Ending {
	switch {
	case errors.Is(err, context.Canceled):
		return player.Ending{Text: fmt.Sprintf("The run was interrupted. Laps driven: %d of %d.", len(r.Laps), laps), Early: true}
	case err != nil:
		return player.Ending{Text: "The run failed: " + err.Error(), Early: true, Failed: true}
	case len(r.Laps) < laps:
		return player.Ending{Text: "The run ended at a wall across the track.", Early: true}
	}
	return player.Ending{Text: "The run has driven all its laps."}
}

func inRealTime(window *live.Window, p *pilot.Pilot) func(player.Moment) {
	const mostBehind = 100 * time.Millisecond // more is not made up for
	ticks, due, buffer := 0, time.Now(), new(pilot.Sight)
	return func(m player.Moment) {
		var sight *pilot.Sight
		if ticks++; ticks%live.TicksPerFrame == 0 && window.Watched() {
			sight = buffer
			p.Show(sight)
		}
		window.Add(m, sight)
		if due = due.Add(pilot.Period); time.Since(due) > mostBehind {
			due = time.Now()
		}
		time.Sleep(time.Until(due))
	}
}
