package carnode

import (
	"context"
	"errors"
	"time"

	"dmdmpc/internal/base/params"
	"dmdmpc/internal/car/chassis"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/pilot"
	"dmdmpc/internal/ros"
	"dmdmpc/internal/ros/node"
	"dmdmpc/internal/sim"
	"dmdmpc/internal/sim/physics"
	"dmdmpc/internal/sim/scene"
	"dmdmpc/internal/sim/simcar"
	"dmdmpc/msgs"
)

// simulation is the physics car on live topics.
type simulation struct {
	judge
	origin vehicle.State
	scene  *scene.Scene

	inbox   *ros.Inbox
	sensors sensors
	pacer   pacer

	car       *simcar.Car
	stamp     time.Duration // of the last command
	commandAt time.Duration // its arrival by ros.Monotonic; 0 before the first
}

func newSimulation(o *options, v params.Values) (*simulation, error) {
	j, err := newJudge(o, v, "builtin")
	if err != nil {
		return nil, err
	}
	origin, err := sim.Start(o.start, j.track)
	if err != nil {
		return nil, err
	}
	among, err := sim.NewScene(v, j.track, origin)
	return &simulation{judge: j, origin: origin, scene: among}, err
}

func (s *simulation) connect(n *ros.Node) {
	s.inbox, s.sensors = n.NewInbox(), newSensors(n, s.values.UseSimTime, simcar.Kinds(s.values)...)
	s.pacer = pacer{rate: s.rate, waiter: n.NewWaiter()}
	kind := chassis.New(&s.values)
	command := kind.NewMessage()
	s.inbox.Subscribe(kind.Topic(), command, s.pacer.waiter, func(arrived time.Duration) {
		s.stamp, s.commandAt = stampOf(command), arrived
		s.car.Command(command)
		s.commanded(kind.Decode(command))
	})
	if !s.values.Ackermann() {
		var runstop msgs.Runstop
		s.inbox.Subscribe(node.RunstopTopic, &runstop, nil, func(time.Duration) { s.car.Runstop(&runstop) })
	}
	s.listen(n, s.inbox)
}

func stampOf(command msgs.Message) time.Duration {
	if m, ok := command.(*msgs.AckermannDriveStamped); ok {
		return m.Header.Stamp.Duration()
	}
	return command.(*msgs.ChassisCommand).Header.Stamp.Duration()
}

func (s *simulation) run(ctx context.Context) error {
	s.log.Infof("at (%.1f, %.1f) on a circuit of %.0f m; an untimed out-lap comes first", s.origin.X, s.origin.Y, s.track.Circuit.Length())
	err := s.drive(ctx)
	return errors.Join(err, s.conclude(sim.Describe("physics")))
}

func (s *simulation) drive(ctx context.Context) error {
	var start time.Duration
	if !s.values.UseSimTime {
		start = ros.Now()
	}
	s.car = simcar.New(s.values, s.origin, start)
	s.pacer.restart(start)
	s.begin(start)
	s.car.Enter(s.scene)
	s.score.Watch(s.scene)
	for now := start; ctx.Err() == nil; now += physics.Step {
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
		if (now-start)%pilot.Period == 0 {
			if over, err := s.observe(s.car.State()); over || s.score.Blocked() {
				return err
			}
			if s.score.Passed(s.values.CarGripChangeLap) {
				s.car.ChangeGrip()
			}
		}
	}
	return nil
}

// awaitCommand holds the clock while a command is due, and lets it run free
// otherwise. While the controller is silent the clock keeps its usual pace.
func (s *simulation) awaitCommand(now time.Duration) {
	const silence = 2 * time.Second
	for s.commandAt != 0 && ros.Monotonic()-s.commandAt < silence {
		if now < s.stamp+pilot.Period {
			s.pacer.restart(now + physics.Step)
			return
		}
		s.pacer.waiter.Wait(silence / 10)
		s.inbox.Drain()
	}
}
