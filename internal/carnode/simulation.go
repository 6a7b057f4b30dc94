package carnode

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"time"

	"dmdmpc/internal/atomicfile"
	"dmdmpc/internal/dds"
	"dmdmpc/internal/node"
	"dmdmpc/internal/params"
	"dmdmpc/internal/physics"
	"dmdmpc/internal/pilot"
	"dmdmpc/internal/report"
	"dmdmpc/internal/ros"
	"dmdmpc/internal/sim"
	"dmdmpc/internal/simcar"
	"dmdmpc/internal/track"
	"dmdmpc/internal/vehicle"
	"dmdmpc/msgs"
)

// simulation is the physics car on live topics.
type simulation struct {
	*options
	values params.Values
	track  *track.Track
	origin vehicle.State

	log     *ros.Logger
	inbox   *ros.Inbox
	sensors sensors
	pacer   pacer

	car       *simcar.Car
	command   msgs.ChassisCommand
	commandAt time.Duration // its arrival by dds.Monotonic; 0 before the first
	now       time.Duration
	score     *sim.Score
	page      report.Run
	lapsDone  int
}

func newSimulation(o *options, v params.Values) (*simulation, error) {
	v.Costmap = cmp.Or(v.Costmap, "builtin")
	t, err := track.Open(v)
	if err != nil {
		return nil, fmt.Errorf("parameter costmap: %w", err)
	}
	origin, err := sim.Start(o.start, t)
	if err == nil && o.report != "" {
		err = atomicfile.Check(o.report)
	}
	if err != nil {
		return nil, err
	}
	return &simulation{options: o, values: v, track: t, origin: origin, score: sim.NewScore(t)}, nil
}

func (s *simulation) connect(n *ros.Node) {
	s.log, s.inbox, s.sensors = n.Log, n.NewInbox(), newSensors(n, s.values.UseSimTime)
	s.pacer = pacer{rate: s.rate, waiter: n.NewWaiter()}
	var command msgs.ChassisCommand
	var runstop msgs.Runstop
	var took msgs.Float64
	s.inbox.Subscribe(node.CommandTopic(s.values.Sender), &command, s.pacer.waiter, func(arrived time.Duration) {
		s.command, s.commandAt = command, arrived
		s.car.Command(&command)
		s.page.Command(s.now, command.Steering, command.Throttle)
	})
	s.inbox.Subscribe(node.RunstopTopic, &runstop, nil, func(time.Duration) { s.car.Runstop(&runstop) })
	s.inbox.Subscribe("/dmdmpc/tick_time", &took, nil, func(time.Duration) {
		s.page.TickTime(s.now, time.Duration(took.Data*float64(time.Second)))
	})
}

func (s *simulation) run(ctx context.Context) error {
	s.log.Infof("at (%.1f, %.1f) on a circuit of %.0f m; an untimed out-lap comes first", s.origin.X, s.origin.Y, s.track.Circuit.Length())
	err := s.drive(ctx)
	return errors.Join(err, s.print(), s.save())
}

func (s *simulation) drive(ctx context.Context) error {
	var start time.Duration
	if !s.values.UseSimTime {
		start = ros.Now()
	}
	s.car = simcar.New(s.values, s.origin, start)
	s.pacer.restart(start)
	for now, lapAt := start, start; ctx.Err() == nil; now += physics.Step {
		if s.values.UseSimTime {
			s.pacer.keep(now)
		} else {
			s.pacer.await(now)
		}
		s.now = now
		s.inbox.Drain()
		s.car.Advance(now, &s.sensors)
		s.sensors.tell(now)
		if s.lockstep {
			s.awaitCommand(now)
		}
		if (now-start)%pilot.Period == 0 && s.observe(now) {
			if lapAt = now; s.lapsDone == s.laps {
				break
			}
		}
		if car := s.car.State(); s.timeout > 0 && now-lapAt > s.timeout {
			return fmt.Errorf("no lap within %v; the car is at (%.1f, %.1f), at %.1f m/s", s.timeout, car.X, car.Y, car.Speed())
		}
	}
	return nil
}

// awaitCommand holds the clock while a command is due, and lets it run free
// otherwise. While the controller is silent the clock keeps its usual pace.
func (s *simulation) awaitCommand(now time.Duration) {
	const silence = 2 * time.Second
	for s.commandAt != 0 && dds.Monotonic()-s.commandAt < silence {
		if now < s.command.Header.Stamp.Duration()+pilot.Period {
			s.pacer.restart(now + physics.Step)
			return
		}
		s.pacer.waiter.Wait(silence / 10)
		s.inbox.Drain()
	}
}

// observe reports whether a timed lap has just ended.
func (s *simulation) observe(now time.Duration) bool {
	if s.commandAt == 0 { // nobody is driving yet
		return false
	}
	s.page.Car(now, s.car.State())
	if !s.score.Observe(now, s.car.State(), s.command.Steering) {
		return false
	}
	result := s.score.Result()
	s.lapsDone = len(result.Laps)
	out := os.Stdout
	if s.json {
		out = os.Stderr
	}
	fmt.Fprintf(out, "lap %d: %.2f s\n", s.lapsDone, result.Laps[s.lapsDone-1])
	return true
}

func (s *simulation) save() error {
	if s.report == "" {
		return nil
	}
	r := s.score.Result()
	s.page.Title, s.page.Plant = "A drive over DDS", sim.Describe("physics")
	s.page.Settings, s.page.Map, s.page.Laps, s.page.Facts = s.values, s.track.Map, r.Laps, r.Facts()
	err := s.page.Save(s.report)
	if err == nil {
		s.log.Infof("wrote %s", s.report)
	}
	return err
}

func (s *simulation) print() error {
	r := s.score.Result()
	if s.json {
		return json.NewEncoder(os.Stdout).Encode(r)
	}
	_, err := fmt.Printf("laps: %d; off track: %d times; speed: %.2f m/s mean, %.2f m/s at most\n", len(r.Laps), r.OffTrack, r.MeanSpeed, r.MaxSpeed)
	return err
}
