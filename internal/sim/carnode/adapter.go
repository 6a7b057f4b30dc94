package carnode

import (
	"context"
	"errors"
	"math"
	"time"

	"dmdmpc/internal/base/params"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/pilot"
	"dmdmpc/internal/ros"
	"dmdmpc/internal/ros/node"
	"dmdmpc/internal/sim/gazebo"
	"dmdmpc/internal/sim/simcar"
	"dmdmpc/msgs"
)

const (
	speedLifetime = 200 * time.Millisecond // of simulated time, from the pose's stamp
	gazeboSilence = 15 * time.Second       // of real time, before a warning
)

// adapter plays the chassis of the car in Gazebo, on Gazebo's clock.
type adapter struct {
	judge

	inbox  *ros.Inbox
	waiter *ros.Waiter
	state  *ros.Publisher
	joints [len(gazebo.JointTopics)]*ros.Publisher

	chassis  simcar.Chassis
	clock    time.Duration // the latest heard; negative before the first
	car      vehicle.State
	poseAt   time.Duration
	havePose bool
}

func newAdapter(o *options, v params.Values) (*adapter, error) {
	j, err := newJudge(o, v, "builtin:oval")
	return &adapter{judge: j, chassis: simcar.Chassis{NeedsRunstop: v.CarNeedsRunstop}, clock: -1}, err
}

func (a *adapter) connect(n *ros.Node) {
	a.inbox, a.waiter = n.NewInbox(), n.NewWaiter()
	a.state = n.Publisher(node.ChassisStateTopic, new(msgs.ChassisState).TypeName(), ros.Reliable)
	for i, topic := range gazebo.JointTopics {
		a.joints[i] = n.Publisher(topic, new(msgs.Float64).TypeName(), ros.Reliable)
	}
	var clock msgs.Clock
	var pose msgs.Odometry
	var command msgs.ChassisCommand
	var runstop msgs.Runstop
	a.inbox.Subscribe(node.ClockTopic, &clock, a.waiter, func(time.Duration) { a.setClock(clock.Clock.Duration()) })
	a.inbox.Subscribe(node.PoseTopic, &pose, nil, func(time.Duration) { a.setPose(&pose) })
	a.inbox.Subscribe(node.CommandTopic(a.values.Sender), &command, nil, func(time.Duration) {
		a.chassis.Command(&command)
		a.commanded(vehicle.Command{Steering: command.Steering, Throttle: command.Throttle})
	})
	a.inbox.Subscribe(node.RunstopTopic, &runstop, nil, func(time.Duration) { a.chassis.Runstop(&runstop, a.clock) })
	a.listen(n, a.inbox)
}

func (a *adapter) setClock(now time.Duration) {
	if now < a.clock { // The world was reset. Stamps from its future would stay fresh for long.
		a.log.Infof("the clock went back to %v; starting afresh", now)
		a.chassis, a.car, a.poseAt, a.havePose = simcar.Chassis{NeedsRunstop: a.chassis.NeedsRunstop}, vehicle.State{}, now, false
	}
	if now < a.clock || a.clock < 0 {
		a.begin(now)
	}
	a.clock = now
}

// setPose passes over a speed that the car cannot have reached. Gazebo derives it from positions, so
// it is wild just after the car is placed or moved, and the torque for it would throw the car.
func (a *adapter) setPose(m *msgs.Odometry) {
	const noise, acceleration = 1, 50 // m/s and m/s²
	car, _ := vehicle.FromOdometry(m, false)
	at := m.Header.Stamp.Duration()
	if math.Abs(car.Speed()-a.car.Speed()) <= noise+acceleration*(at-a.poseAt).Seconds() {
		a.car, a.poseAt, a.havePose = car, at, true
	}
}

func (a *adapter) run(ctx context.Context) error {
	a.log.Infof("playing the chassis of the car in Gazebo")
	a.begin(0)
	err := a.drive(ctx)
	a.send(gazebo.Joints{}) // Gazebo holds the last torque for ever
	return errors.Join(err, a.conclude("The car is simulated by Gazebo, and seen without noise."))
}

func (a *adapter) drive(ctx context.Context) error {
	for warnAt := time.Now().Add(gazeboSilence); ctx.Err() == nil; a.waiter.Wait(100 * time.Millisecond) {
		a.inbox.Drain()
		if !a.havePose && !warnAt.IsZero() && time.Now().After(warnAt) {
			a.log.Warnf("no pose yet: is Gazebo running and unpaused, and the bridge too?")
			warnAt = time.Time{}
		}
		before := a.now
		if a.clock.Truncate(simcar.ChassisPeriod) <= before {
			continue
		}
		a.now = a.clock
		a.actuate()
		if a.havePose && a.now.Truncate(pilot.Period) > before {
			if over, err := a.observe(a.car); over {
				return err
			}
		}
	}
	return nil
}

func (a *adapter) actuate() {
	state, speed := a.chassis.Arbitrate(a.now), 0.0
	if a.havePose && a.now-a.poseAt < speedLifetime {
		speed = a.car.VX
	}
	a.send(gazebo.Actuate(a.chassis.Applied(), speed))
	a.state.Publish(state)
}

func (a *adapter) send(joints gazebo.Joints) {
	for i, value := range joints {
		a.joints[i].Publish(&msgs.Float64{Data: value})
	}
}
