package replay

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"dmdmpc/internal/base/interrupt"
	"dmdmpc/internal/base/num"
	"dmdmpc/internal/base/params"
	"dmdmpc/internal/car/chassis"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/logs/bag"
	"dmdmpc/internal/logs/cartopics"
	"dmdmpc/internal/pilot"
	"dmdmpc/internal/pilot/event"
	"dmdmpc/internal/pilot/status"
	"dmdmpc/msgs"
)

// bagReplay ticks a pilot through an ordinary bag.
type bagReplay struct {
	*session
	inputs
	mountings  *msgs.TFMessage // until they have been sent
	takesSpeed bool
	clock      *clock
	ticking    bool // from the first pose on
	nextTick   time.Duration
	heard      time.Duration // when the latest message arrived
	skipped    time.Duration // of silence
}

func replayBag(ctx context.Context, b *bag.Bag, o Options, result *Result) error {
	v := params.Defaults()
	v.StandTime, v.ChassisFlags, v.WaitForScan = 0, false, false // the recorded car waits for nobody
	if err := o.Settings(&v); err != nil {
		return err
	}
	v.OpenLoop, v.DeadManButton = true, -1 // and it obeys another
	topics, err := cartopics.Choose(ctx, b, o.Topics, &v)
	if err != nil {
		return err
	}
	if drives := b.Candidates(new(msgs.AckermannDriveStamped)); len(drives) > 0 && !v.Ackermann() {
		result.warn("the Ackermann commands on %s are read only with chassis: ackermann; give --config config/roboracer.yaml", drives[0])
	}
	if o.listener != nil && !v.Localises() { // learning needs no map
		v.Costmap, v.Zones, v.Line, v.UseScan, topics.Scan = "", "", "", false, nil
	}
	var grid *msgs.OccupancyGrid
	if v.Costmap == params.CostmapTopic {
		if grid, err = cartopics.ReadMap(ctx, b); err != nil {
			return err
		}
	}
	mapGiven := v.Costmap != ""
	v.Model, v.Costmap = v.OfflineModel(), cmp.Or(v.Costmap, "builtin")
	world, err := interrupt.Await(ctx, func() (pilot.World, error) { return pilot.LoadWithMap(v, grid) })
	if err != nil {
		return err
	}
	if o.listener != nil && o.Topics.Pose == "" && topics.Pose != nil && topics.Pose.IsDeadReckoning() {
		return fmt.Errorf("%s: the poses are those of %s, which is dead reckoning and shows nothing of the tyres; record a localiser's, or name it with --pose-topic if it is one", b.Path, topics.Pose.Name)
	}
	result.Source, result.Topics = "bag", topics.Names()

	car := chassis.New(&v)
	r := &bagReplay{inputs: inputs{topics: topics, car: car, sent: car.NewMessage()}, takesSpeed: v.Ackermann()}
	if r.mountings, err = topics.Mountings(ctx, b); err != nil {
		return err
	}
	g := ground{track: world.Track.Map}
	if err := r.survey(ctx, b, &g, time.Duration(v.MaxPoseAge*float64(time.Second)), result); err != nil {
		return err
	}
	openField := !mapGiven && !g.isTrack()
	if openField {
		result.warn("the poses are not on the built-in track, so the controller plans on open ground; give their map with --set costmap=FILE")
		if world.Track, err = g.openField(); err != nil {
			return err
		}
	}
	if r.session, err = newSession(b, v, world, o, result); err != nil {
		return err
	}
	defer r.Close()
	if !mapGiven {
		r.mapCheck = nil
	}
	if openField {
		r.page.Map, r.page.Settings.Costmap = nil, "(open ground)"
	}
	if err := b.Read(ctx, r.topics.All(), func(m bag.Message) error { return r.feed(ctx, m) }); err != nil {
		return err
	}
	if err := r.tickUntil(ctx, r.heard+1, b.End); err != nil {
		return err
	}
	if l := o.listener; l != nil {
		l.Drive = &r.drive
		return nil
	}
	r.describe()
	return r.finish()
}

// survey reads the bag once, to learn its clocks and where the car went.
func (r *bagReplay) survey(ctx context.Context, b *bag.Bag, g *ground, maxAge time.Duration, result *Result) error {
	stamped, reference := r.stamped(), r.topics.Reference()
	surveys := map[*bag.Topic]*stampSurvey{reference: {}}
	failures, firstFailure := map[*bag.Topic]int{}, map[*bag.Topic]error{}
	err := b.Read(ctx, r.topics.All(), func(m bag.Message) error {
		header, err := r.decode(m)
		switch {
		case errors.Is(err, cartopics.ErrNoPose):
		case err != nil:
			failures[m.Topic]++
			firstFailure[m.Topic] = cmp.Or(firstFailure[m.Topic], err)
		case slices.Contains(stamped, m.Topic):
			if surveys[m.Topic] == nil {
				surveys[m.Topic] = &stampSurvey{}
			}
			surveys[m.Topic].add(m.LogTime, header.Stamp.Duration(), maxAge, surveys[reference])
			if at := r.odometry.Pose.Pose.Position; m.Topic == r.topics.Pose {
				g.add(at.X, at.Y)
			}
		}
		return nil
	})
	if err != nil {
		return err
	}
	if surveys[reference].count == 0 {
		return fmt.Errorf("%s: no pose can be decoded: %w", b.Path, firstFailure[reference])
	}
	for _, t := range r.topics.All() {
		if failures[t] > 0 {
			result.warn("left out %d of %d messages that cannot be decoded: %v", failures[t], t.Count, firstFailure[t])
		}
	}
	r.clock = newClock(reference, stamped, surveys, result)
	return nil
}

func (r *bagReplay) feed(ctx context.Context, m bag.Message) error {
	header, undecodable := r.decode(m)
	if undecodable != nil {
		return nil //nolint:nilerr // The survey has warned of it, and the node drops such a message too.
	}
	now, stamp, ok := r.clock.place(m, header.Stamp.Duration(), slices.Contains(r.stamped(), m.Topic))
	if !ok {
		return nil
	}
	if err := r.tickUntil(ctx, now, m.LogTime); err != nil {
		return err
	}
	header.Stamp, r.heard = msgs.TimeOf(stamp), now
	if r.mountings != nil {
		event.Send(r, event.StaticTransforms, now, r.mountings)
		r.mountings = nil
	}
	if !r.ticking && m.Topic == r.topics.Reference() {
		r.ticking, r.nextTick = true, now
	}
	switch m.Topic {
	case r.topics.InitialPose:
		event.Send(r, event.InitialPose, now, &r.hint)
	case r.topics.Pose:
		event.Send(r, event.Pose, now, &r.odometry)
	case r.topics.Wheels:
		event.Send(r, event.Wheels, now, &r.rolled)
	case r.topics.Scan:
		event.Send(r, event.Scan, now, &r.sweep)
	case r.topics.Imu:
		event.Send(r, event.Imu, now, &r.inertial)
	case r.topics.Chassis:
		event.Send(r, event.ChassisState, now, &r.chassisState)
		r.recorded(now, vehicle.Command{Steering: r.chassisState.Steering, Throttle: r.chassisState.Throttle, FrontBrake: r.chassisState.FrontBrake}, r.topics.Command == nil, true)
	case r.topics.Command:
		u := r.car.Decode(r.sent)
		if r.takesSpeed && math.Abs(u.Steering+u.Speed) < vehicle.TopSpeed {
			u.Steering = num.Limit(u.Steering, 1)
			r.Obeyed(now, u)
		}
		r.recorded(now, u, true, r.topics.Chassis == nil)
	default:
		event.Send(r, event.Runstop, now, &r.runstop)
	}
	return nil
}

// recorded takes a command from the bag, to show beside ours, to predict the motion with, or both.
func (r *bagReplay) recorded(now time.Duration, u vehicle.Command, show, predict bool) {
	if show && r.ticking {
		r.page.Recorded(now, u)
	}
	if predict {
		r.drive.Command(now, u)
	}
}

// tickUntil takes the ticks before now, which is logTime by the bag's clock.
func (r *bagReplay) tickUntil(ctx context.Context, now, logTime time.Duration) error {
	// One stray log time would otherwise be decades of ticks.
	const longestSilence = time.Minute
	for r.ticking && r.nextTick < now && ctx.Err() == nil {
		if r.nextTick-r.heard > longestSilence {
			r.skipped += now - r.nextTick
			r.nextTick = now
			break
		}
		began := time.Now()
		if s := r.tick(r.nextTick, logTime-(now-r.nextTick)).Status; s.Healthy && s.Mode != status.Driving {
			event.Tell(r, event.Resume, r.nextTick, 0) // there is no operator to do it
		}
		r.page.TickTime(r.nextTick, time.Since(began))
		r.nextTick += pilot.Period
	}
	return ctx.Err()
}

func (r *bagReplay) describe() {
	if r.skipped > 0 {
		r.result.warn("skipped %.0f s in which nothing was recorded", r.skipped.Seconds())
	}
	if r.clock.jumps > 0 {
		r.result.warn("the stamps jump %d times; each jump was closed by the log times", r.clock.jumps)
	}
	names := r.result.Topics
	r.page.Plant = fmt.Sprintf("Plant: the car of a bag, which does not answer the replayed commands. Pose: %s. IMU: %s. Recorded commands: %s. Kernel %s.",
		cmp.Or(names.Pose, "localised from "+names.Scan), cmp.Or(names.Imu, "none"), cmp.Or(names.Command, names.Chassis, "none"), r.result.Kernel)
}
