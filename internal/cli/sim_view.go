package cli

import (
	"cmp"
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

// watch films the drive if there is to be a report, and with --view shows it live and holds it to real time.
func (c *simCommand) watch(v params.Values, t *track.Track, p *pilot.Pilot, page *report.Run) (finish func(), err error) {
	if *c.report != "" {
		page.Film = player.NewFilm(&v, t, p)
	}
	show, finish := func(player.Moment) {}, func() {}
	if c.view {
		v.View = cmp.Or(v.View, "0")
		window, err := live.Open(&v, t, p)
		if err != nil {
			return nil, err
		}
		fmt.Fprintln(c.out.cmd.ErrOrStderr(), "Watch at", window.URL)
		show, finish = inRealTime(window, p), window.Close
	}
	c.observe = func(t *sim.Tick) {
		m := player.Moment{Now: t.Now, Took: t.Took, Car: t.Car, CarAt: t.Now, Command: t.Command, Status: &t.Status}
		if page.Film != nil {
			page.Film.Add(m)
		}
		show(m)
	}
	return finish, nil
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
