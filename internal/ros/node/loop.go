package node

import (
	"errors"
	"fmt"
	"runtime"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"dmdmpc/internal/base/params"
	"dmdmpc/internal/car/chassis"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/pilot"
	"dmdmpc/internal/pilot/event"
	"dmdmpc/internal/pilot/status"
	"dmdmpc/internal/ros"
	"dmdmpc/msgs"
)

// phase is how far the process has come towards its exit.
type phase int32

const (
	running phase = iota
	braking       // the pilot is to stop the car, and the loop to end then
	leaving       // the loop is to end now
)

// ticksPerPlan thins the planned path out to 10 Hz.
const ticksPerPlan = 5

// summary is what the monitor learns of a tick.
type summary struct {
	now     time.Duration
	status  status.Status
	missed  int           // ticks, just before this one
	took    time.Duration // from waking until the command was out
	latency time.Duration // from the newest pose's arrival until then; 0 without a new pose or a command
	path    []vehicle.State
	command vehicle.Command
	sight   *pilot.Sight
	exiting bool
}

// loop is the control thread.
type loop struct {
	driver    pilot.Driver
	path      func([]vehicle.State) []vehicle.State
	audience  *audience
	inbox     *ros.Inbox
	tocks     *ros.Inbox // /clock, if it is used
	commander commander
	clock     clock
	schedule  schedule
	waiter    *ros.Waiter

	ticks       int
	status      status.Status
	poseArrived time.Duration // 0 if none has since the last tick
	shutdown    msgs.Runstop
	tallies     []tally

	phase     atomic.Int32
	tickedAt  atomic.Int64 // by ros.Monotonic
	ticking   atomic.Int64 // the same during a tick, and 0 between ticks
	requests  chan func()
	summaries chan summary
	sparePath chan []vehicle.State // the one buffer, while the monitor is not using it
	ended     chan struct{}
}

func newLoop(n *ros.Node, v params.Values, driver pilot.Driver, path func([]vehicle.State) []vehicle.State, a *audience) *loop {
	l := &loop{
		driver: driver, path: path, audience: a, inbox: n.NewInbox(), tocks: n.NewInbox(), waiter: n.NewWaiter(),
		clock: clock{simulated: v.UseSimTime, system: ros.Now}, shutdown: msgs.Runstop{Sender: event.ShutdownSender},
		requests: make(chan func(), 1), summaries: make(chan summary, 256),
		sparePath: make(chan []vehicle.State, 1), ended: make(chan struct{}),
	}
	l.sparePath <- make([]vehicle.State, 0, v.Horizon+1)
	l.clock.follow()
	l.commander.connect(n, chassis.New(&v), v.ListenOnly, &l.clock)

	l.subscribe(n, &v)
	l.tally(event.Commanders, newRivals(n, &l.commander).count)
	if v.RealCarTopic != "" {
		l.tally(event.RealMux, n.Census(v.RealCarTopic).Writers)
	}
	var tock msgs.Clock
	if v.UseSimTime {
		l.tocks.Subscribe(ClockTopic, &tock, l.waiter, func(time.Duration) { l.clock.set(tock.Clock.Duration()) })
	} else {
		l.schedule.minGap = pilot.Period / 2 // simulated time may come in steps too coarse for that
	}
	return l
}

func (l *loop) subscriptions() []*ros.Subscription {
	return slices.Concat(l.inbox.Subscriptions, l.tocks.Subscriptions)
}

func (l *loop) describe() string {
	var names []string
	for _, s := range l.subscriptions() {
		if !s.LeftOut() {
			names = append(names, s.Name)
		}
	}
	if l.commander.listening {
		return "reading " + strings.Join(names, ", ") + "; listen_only is set, so no command is published"
	}
	return "reading " + strings.Join(names, ", ") + "; commanding on " + l.commander.topic.Name
}

func (l *loop) run() {
	runtime.LockOSThread()
	for l.step() {
	}
	close(l.summaries)
	close(l.ended)
}

// step waits for the next thing to do and does it. It reports whether to go on.
func (l *loop) step() bool {
	l.tocks.Drain()
	if step := l.clock.follow(); step != 0 {
		event.Tell(l.driver, event.ClockStep, l.clock.now(), step)
	}
	select {
	case request := <-l.requests:
		request()
	default:
	}
	switch phase(l.phase.Load()) {
	case leaving:
		return false
	case braking:
		if !l.status.Mode.Commanding() || l.commander.listening {
			return false
		}
		l.shutdown.Header.Stamp = msgs.TimeOf(l.clock.now())
		event.Send(l.driver, event.Runstop, l.clock.now(), &l.shutdown)
	case running:
	}
	if l.clock.running() {
		if due, missed := l.schedule.due(l.clock.steady()); due {
			l.tick(missed)
			return true
		}
	}
	if l.clock.simulated {
		l.waiter.Wait(time.Second)
	} else {
		l.waiter.Wait(l.schedule.next - l.clock.steady())
	}
	return true
}

func (l *loop) tick(missed int) {
	woke := ros.Monotonic()
	l.tickedAt.Store(int64(woke))
	l.ticking.Store(int64(woke))
	l.inbox.Drain()
	s := summary{now: l.clock.now(), missed: missed, exiting: l.exiting()}
	l.tellTallies(s.now)
	out := l.driver.Tick(s.now)
	l.tocks.Drain() // before the command lets a simulator in lockstep go on
	l.commander.send(s.now, &out)
	sent := ros.Monotonic()

	s.status, s.command, s.took = out.Status, out.Command, sent-woke
	if out.Publish && l.poseArrived != 0 {
		s.latency = sent - l.poseArrived
	}
	l.status, l.poseArrived = out.Status, 0
	cost := s.took
	if l.clock.simulated { // a slow simulator leaves more time
		cost = max(0, min(l.clock.now()-s.now, cost))
	}
	event.Tell(l.driver, event.Took, s.now, cost)
	l.report(&s)
	l.ticking.Store(0)
}

// report drops what the monitor has no room for.
func (l *loop) report(s *summary) {
	if len(l.summaries) == cap(l.summaries) {
		return
	}
	if l.ticks++; l.ticks%ticksPerPlan == 0 && len(l.sparePath) > 0 {
		s.path = l.path((<-l.sparePath)[:0])
	}
	if l.ticks%ticksPerPlan == 1 { // not in the tick that traces the plan
		s.sight = l.audience.look()
	}
	l.summaries <- *s
}

func (l *loop) advance(p phase) {
	l.phase.Store(max(l.phase.Load(), int32(p))) // only one goroutine advances it
	l.waiter.Wake()
}

func (l *loop) exiting() bool { return phase(l.phase.Load()) != running }

func (l *loop) endsWithin(d time.Duration) bool {
	select {
	case <-l.ended:
		return true
	case <-time.After(d):
		return false
	}
}

// brakesWithin waits for the loop to bring the car to rest and end. It gives up
// early once the ticks have ceased, as they do when a simulator's clock stops.
func (l *loop) brakesWithin(d time.Duration) bool {
	const stalled, look = 1500 * time.Millisecond, 100 * time.Millisecond
	start := ros.Monotonic()
	for now := start; now-start < d && now-max(start, time.Duration(l.tickedAt.Load())) < stalled; now = ros.Monotonic() {
		if l.endsWithin(min(look, start+d-now)) {
			return true
		}
	}
	return false
}

// between runs f on the control thread, between two ticks. It has one caller at a time.
func (l *loop) between(f func() error) error {
	result := make(chan error, 1)
	select {
	case l.requests <- func() { result <- f() }:
		l.waiter.Wake()
	case <-l.ended:
	}
	select {
	case err := <-result:
		return err
	case <-l.ended:
		return errors.New("the node is shutting down")
	}
}

var errNoTick = errors.New("not resuming before the first tick; with use_sim_time that waits for /clock")

func (l *loop) resume() (string, error) {
	var was status.Status
	err := l.between(func() error {
		if was = l.status; was.Healthy && was.Mode != status.Driving {
			event.Tell(l.driver, event.Resume, l.clock.now(), 0)
		}
		return nil
	})
	switch {
	case err != nil:
		return "", err
	case was.Mode == status.Driving:
		return "the car is driving already", nil
	case !was.Healthy && was.Fault == status.NoFault:
		return "", errNoTick
	case !was.Healthy:
		return "", fmt.Errorf("not resuming while the fault %s is present: %s", was.Fault, was.Fault.Advice())
	case was.Fault == status.Held || was.Fault == status.NotStanding:
		return "resuming once the car has stood level and still for stand_time", nil
	}
	return "resuming", nil
}
