package scene

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/spatial/r2"

	"dmdmpc/internal/base/num"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/world/track"
)

const (
	meetingGap = 5.0 // car lengths behind a rival, at which a meeting begins
	rivalLag   = 0.3 // s, with which a rival changes its speed
	sideSpeed  = 0.8 // m/s at which it moves across the road, at most
	gridGap    = 0.8 // m from one place on the grid to the next
)

// rival is a car that follows a path, and may move across it. It makes no room, but does not drive into our car from behind.
type rival struct {
	path  *rivalPath
	style style
	along float64 // m along the path
	aside float64 // m to the left of it
	speed float64 // m/s

	visible Box     // what the lidar sees of it
	boxAt   float64 // m from its middle to that of a small visible box

	clock, nextStop, stood float64 // s
	side                   float64 // ±1 while it passes our car on the left or right
	random                 *rand.Rand

	met   bool
	metAt float64 // m that our car had travelled
}

func (s *Scene) placeRivals(circuit *track.Circuit, random *rand.Rand) {
	for i := range s.CarRivals {
		along := s.course.at((float64(i) + 0.3 + 0.4*random.Float64()) / float64(s.CarRivals))
		r := rival{style: style(s.CarRivalStyle), random: rand.New(rand.NewPCG(math.Float64bits(along), 0))}
		if r.style == mixed {
			r.style = styles[r.random.IntN(len(styles))]
		}
		r.path, r.nextStop = s.newRivalPath(circuit, r.random), 3*r.random.Float64()
		r.boxAt = -r.random.Float64() * max(s.size.Length-s.CarRivalVisible, 0) / 2
		if s.CarGrid {
			along = s.course.start + float64(i+1)*gridGap
		}
		if r.along = r.path.nearest(beside(s.course.station(along), 0)); s.CarGrid && i%2 == 0 {
			room := r.path.room(r.along)
			r.aside = num.Clamp(math.Copysign(1.6*s.size.Width, room.left-room.right), -room.right, room.left)
		}
		s.rivals = append(s.rivals, r)
		s.obstacles = append(s.obstacles, Obstacle{Box{Length: s.size.Length, Width: s.size.Width}, Rival})
	}
}

// encounter is where our car is, as a rival sees it.
type encounter struct {
	lead  float64 // m by which the rival is ahead along the track
	aside float64 // m by which our car is to the left of the rival's path
	speed float64 // m/s
	pace  float64 // m/s that the rival would do here on a free track
}

func (s *Scene) driveRival(r *rival, body *Box, dt float64, car vehicle.State) {
	c, here := s.course, r.path.point(r.along, r.aside)
	along, _ := c.Locate(here.X, here.Y)
	e := encounter{lead: math.Remainder(along-c.here, c.Length()), speed: car.VX, pace: s.CarRivalSpeed * c.fastest[c.index(along)]}
	e.aside = r.path.offsetOf(r2.Vec{X: car.X, Y: car.Y}, r.along-e.lead)
	if s.CarGrid && c.travelled < 0.01 {
		e.pace = 0
	}
	if r.clock == 0 && s.CarObstaclesLap > 0 && r.style != wrongWay { // it joins a race that is under way
		r.speed = e.pace
	}
	r.clock += dt
	r.speed = s.rivalSpeed(r, e, dt)
	reach := dt * min(sideSpeed, 0.5*math.Abs(r.speed))
	room := r.path.room(r.along)
	r.aside += num.Limit(num.Clamp(s.rivalAside(r, e), -room.right, room.left)-r.aside, reach)
	r.along, r.aside = r.along+dt*r.speed, num.Clamp(r.aside, -room.right-room.spare, room.left+room.spare)

	here = r.path.point(r.along, r.aside)
	heading := r2.Sub(r.path.point(r.along+body.Length/2, 0), r.path.point(r.along-body.Length/2, 0))
	body.X, body.Y, body.Yaw = here.X, here.Y, math.Atan2(heading.Y, heading.X)
	if r.visible = *body; s.CarRivalVisible > 0 {
		at := r2.Add(here, r2.Scale(r.boxAt, r2.Unit(heading)))
		r.visible = Box{at.X, at.Y, body.Yaw, s.CarRivalVisible, s.CarRivalVisible}
	}
	s.countMeeting(r, e.lead)
}

func (s *Scene) countMeeting(r *rival, lead float64) {
	c, near := s.course, meetingGap*s.size.Length
	switch {
	case !r.met && lead > 0 && lead < near:
		r.met, r.metAt = true, c.travelled
		s.record.Meetings++
	case r.met && lead < -s.size.Length && lead > -near:
		laps := (c.travelled - r.metAt) / c.Length()
		r.met, s.record.PassLaps = false, append(s.record.PassLaps, laps)
		if s.record.Passes++; laps <= 1 {
			s.record.PassedInLap++
		}
	}
}
