package behaviour

import (
	"math"
	"time"

	"dmdmpc/internal/base/num"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/pilot/status"
)

// selfTest crawls straight, turns each way and stops, until calibration has
// confirmed each. It only gives the car that motion: calibration is the judge.
type selfTest struct {
	crawl
	short bool // whether a memory stands in for the stop

	side      float64       // of the present leg: 1 left, -1 right, 0 straight
	from      vehicle.State // where it began
	legs      int
	geared    vehicle.State // where the gear was last changed
	braking   bool
	noReverse bool

	// These count only while the car is known to obey.
	lasted, still time.Duration
}

// testSpeed is enough for a turn and a stop to stand out of a localiser's noise, in m/s.
func (t *tick) testSpeed() float64 {
	return min(t.car.Crawl+0.35, 0.8*t.v.TargetSpeed, 0.8*t.v.MaxSpeed)
}

// needed reports whether the car has yet to prove itself. With a network it starts as in the paper.
func (s *selfTest) needed(t *tick) bool {
	a := &t.Cal.Actuators
	proved := a.Moves() && a.Steering.Confirmed() && s.stops(t)
	return t.v.Dynamics != "network" && !t.v.RunsOpenLoop() && !proved
}

func (s *selfTest) stops(t *tick) bool {
	const measurable = 0.4 // m/s
	return t.Cal.Actuators.Braking.Verdict == status.Valid || t.testSpeed() < measurable || s.short && t.speedGain() == 1
}

// begin takes up the leg that was interrupted, or a switch that is held only for moments would repeat the first.
func (s *selfTest) begin(t *tick) {
	was := *s
	*s = selfTest{crawl: crawl{gear: 1}, short: s.short, from: t.state.State, geared: t.state.State}
	if t.In.DeadMan.Flickering && was.gear != 0 {
		s.gear, s.side, s.from, s.legs, s.geared = was.gear, was.side, was.from, was.legs, was.geared
	}
}

func (s *selfTest) step(t *tick) vehicle.Command {
	const (
		lock    = 0.85 // of full steering
		turn    = 0.35 // rad that a leg turns the car, at most
		longest = 20 * time.Second
	)
	a, at := &t.Cal.Actuators, t.state.State
	if !t.obeyed() {
		s.still, s.braking = 0, false
	} else if s.lasted, s.still = s.lasted+status.Period, s.still+status.Period; math.Abs(t.Cal.SeenSpeed) > restSpeed/3 && at.Speed() > restSpeed/3 {
		s.still = 0
	}
	t.faults |= status.SelfTestFailed.When(s.lasted > longest) | status.Held.When(s.still > 2*legPatience) | a.Steering.Suspected().When(s.lasted > longest/2)

	// The first metre is slow enough for a speed that is twice what was asked for.
	speed, corrections := min(t.car.Crawl, t.testSpeed()), &t.In.Poses.Corrections
	if a.Motor.Verdict == status.Valid && !corrections.Seldom() && !t.Cal.Mask.On {
		speed = t.testSpeed()
	} else if t.car.TakesSpeed && a.Motor.Verdict != status.Valid {
		speed = min(speed, max(t.v.MaxSpeed/2.2, restSpeed))
	}
	if s.braking = a.Moves() && a.Steering.Confirmed() && (s.braking && s.still < legPatience || at.Speed() > 0.8*min(speed, t.car.Crawl)); s.braking {
		return vehicle.Command{Steering: t.steering(num.Limit(s.gear*t.offTrackHeading(), t.v.MaxSteering)), FrontBrake: t.v.StopFrontBrake}
	}
	// A leg outlasts the wait for a pose, and the doubt about its time.
	leg := max(1.2*t.v.Wheelbase+speed*(t.In.Poses.Arrival-t.In.Poses.Stamp).Seconds(), speed*max(t.In.Poses.Gap(), corrections.Gap()).Seconds())
	gone := at.Distance(s.from)
	over := gone > leg || s.side == 0 && gone > leg*2/3
	// Dead reckoning only repeats the command. So the car turns a little, and goes straight until a correction shows how.
	if corrections.Seldom() {
		leg = t.v.Wheelbase
	}
	if corrections.Seldom() || corrections.Gap() > 0 {
		over = gone > leg*0.7 && corrections.Distance() < leg/4
	}
	if over {
		s.side, s.from, s.legs, gone = s.nextSide(t), at, s.legs+1, 0
	}
	steering := s.side * min(lock, turn/(leg*t.tightest()))
	if corrections.Seldom() && gone > leg*0.7 {
		steering = 0
	}
	if s.canSteer(t, steering, speed) {
		return s.steer(t, speed, steering)
	}
	return s.evade(t, min(speed, t.car.Crawl), lock)
}

// steer allows for a trim only where that pulls against the turn. The rest of the test is to measure it.
func (s *selfTest) steer(t *tick, speed, steering float64) vehicle.Command {
	u := s.command(t, speed, steering)
	if math.Abs(u.Steering) < math.Abs(steering) || steering == 0 && !t.Cal.Actuators.Steering.TrimKnown() {
		u.Steering = -steering
	}
	return u
}

// canSteer reports whether there is room for an arc. Steering that is not confirmed may as well take the car straight on.
func (s *selfTest) canSteer(t *tick, steering, speed float64) bool {
	found := &t.Cal.Actuators.Steering
	side, trim := found.Left, found.Trim.Value/t.v.MaxSteering
	if steering < 0 {
		side = found.Right
	}
	if steering == 0 && found.TrimKnown() {
		trim = 0
	}
	if s.shouldShift(t) || (side.Verdict != status.Valid || steering == 0) && !t.hasRoom(s.gear, trim, speed) {
		return false
	}
	return steering == 0 || t.hasRoom(s.gear, t.steeringSense()*min(max(side.Value, 0.6), 1)*steering, speed)
}

// steeringSense is -1 if the steering looks reversed so far, and else 1.
func (t *tick) steeringSense() float64 {
	found := &t.Cal.Actuators.Steering
	if found.Left.Value+found.Right.Value < 0 {
		return -1
	}
	return 1
}

// offTrackHeading is the turn to the left that would point the car along the track, whichever way round it faces.
func (t *tick) offTrackHeading() float64 {
	at, facing := t.state.State, 0.0
	if circuit := t.course.Circuit; circuit != nil {
		facing = circuit.Direction(at.X, at.Y, at.Yaw)
	}
	return vehicle.WrapAngle(t.aim(at, facing) - at.Yaw)
}

// nextSide alternates, beginning toward the track's heading, and keeps turning toward that from far off it.
func (s *selfTest) nextSide(t *tick) float64 {
	const farOff = 0.3 // rad
	switch off := t.offTrackHeading(); {
	case s.side != 0 && s.legs%3 == 2 && math.Abs(off) < 2*farOff: // without a straight leg now and then, a trim cannot be told from unequal gains
		return 0
	case s.side == 0 || math.Abs(off) > farOff && s.legs > 1:
		return s.gear * t.steeringSense() * math.Copysign(1, off)
	}
	return -s.side
}

// shouldShift ends a leg backward early, since the lidar does not look there and the car may have no reverse.
func (s *selfTest) shouldShift(t *tick) bool {
	if s.gear > 0 {
		return false
	}
	s.noReverse = s.noReverse || s.still > legPatience
	return s.noReverse || t.state.Distance(s.geared) > t.v.Length && t.hasRoom(1, 0, t.testSpeed())
}

// evade takes whatever way is left at a crawl: this one, another steering, or the other gear.
func (s *selfTest) evade(t *tick, speed, lock float64) vehicle.Command {
	toward := s.side
	if toward == 0 {
		toward = s.nextSide(t)
	}
	for _, side := range [...]float64{s.side, toward, -toward} {
		if s.canSteer(t, side*lock, speed) {
			if side != s.side {
				s.side, s.from = side, t.state.State
			}
			return s.steer(t, speed, side*lock)
		}
	}
	if t.hasRoom(-s.gear, 0, speed) && (s.gear < 0 || !s.noReverse) {
		s.crawl, s.side, s.from, s.geared = crawl{gear: -s.gear}, 0, t.state.State, t.state.State
	}
	return vehicle.Command{Steering: t.steering(0), FrontBrake: t.v.StopFrontBrake}
}

// hasRoom reports whether the car could stop from that speed on an arc, and touch nothing that the map or the
// lidar shows. Where it stands too near to something already, it may go anywhere but nearer.
func (t *tick) hasRoom(gear, steering, speed float64) bool {
	const (
		reaction, braking = 0.3, 1     // s; m/s² of a car that only coasts
		margin, slack     = 0.04, 0.02 // m
		points            = 4
	)
	half, at := t.v.Width/2, t.state.State
	// room is that round the car's leading end.
	room := func(s vehicle.State) float64 {
		end := s.Behind(-gear * (t.v.Length/2 - half/2))
		return min(t.course.Drivable.At(end.X, end.Y), t.obstacles.Returns.Distance(end.X, end.Y, 2*half)) - 1.12*half
	}
	least := min(margin, room(at)-slack)
	stride, curvature := gear*(reaction*speed+speed*speed/(2*braking))/points, steering*t.tightest()
	for range points {
		at = vehicle.Fix{State: vehicle.State{X: at.X, Y: at.Y, Yaw: at.Yaw, VX: stride, YawRate: stride * curvature}}.Extrapolate(time.Second).State
		if room(at) < least {
			return false
		}
	}
	return true
}
