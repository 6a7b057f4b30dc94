package simcar

import (
	"math"
	"time"

	"dmdmpc/internal/base/num"
	"dmdmpc/internal/base/params"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/sim/physics"
)

// incident is something that happens to the car or to its localiser in mid-run.
type incident struct {
	kind string
	at   time.Duration
}

func incidentOf(m *params.Mishaps, start time.Duration) incident {
	return incident{m.CarIncident, start + num.Seconds(m.CarIncidentTime)}
}

// since returns the seconds since an incident of that kind began, and whether it has.
func (i incident) since(now time.Duration, kind string) (float64, bool) {
	return (now - i.at).Seconds(), i.kind == kind && now >= i.at
}

// body is what is wrong with the car's wiring, and what is done to the car.
type body struct {
	incident
	steeringFault string
	motorReversed bool
}

// miswire returns what the actuators make of a command.
func (b *body) miswire(now time.Duration, u vehicle.Command) vehicle.Command {
	switch _, died := b.since(now, "servo_dies"); {
	case died, b.steeringFault == "dead":
		u.Steering = 0
	case b.steeringFault == "reversed":
		u.Steering = -u.Steering
	case b.steeringFault == "left_only":
		u.Steering = min(u.Steering, 0)
	case b.steeringFault == "right_only":
		u.Steering = max(u.Steering, 0)
	}
	if b.motorReversed {
		u.Speed, u.Throttle = -u.Speed, -u.Throttle
	}
	return u
}

// handle moves a car that something other than its tyres has hold of, and reports whether anything has.
func (b *body) handle(now time.Duration, s *physics.State, u vehicle.Command) bool {
	const blocking, carrying, spinning = 1, 3, 0.8 // s
	if t, begun := b.since(now, "spun"); begun && t < spinning {
		slide(s, math.Pi*math.Pi/(2*spinning)*math.Sin(math.Pi*t/spinning))
		return true
	}
	t, begun := b.since(now, "picked_up")
	if blocked, ok := b.since(now, "blocked"); ok {
		t, begun = blocked-blocking, true
	}
	switch {
	case !begun || t >= carrying:
		return false
	case t < 0:
		place(s, vehicle.State{X: s.X, Y: s.Y, Yaw: s.Yaw})
	default:
		carry(s, t/carrying, carrying, u.Speed)
	}
	return true
}

// slide turns the car at that rate, while it skids to rest.
func slide(s *physics.State, yawRate float64) {
	const braking = 12 // m/s²
	dt, speed := physics.Step.Seconds(), max(s.Speed(), 1e-9)
	share := min(braking*dt/speed, 1)
	ax, ay := -share*s.VX/dt, -share*s.VY/dt
	vx, vy := vehicle.Rotate((1-share)*s.VX, (1-share)*s.VY, -dt*yawRate)
	place(s, vehicle.State{X: s.X, Y: s.Y, Yaw: s.Yaw, VX: vx, VY: vy, YawRate: yawRate})
	s.AX, s.AY, s.TreadSpeed = ax, ay, max(vx, 0)
}

// carry takes the car half a metre back, tilting and swaying, while its wheels turn freely. done runs from 0 to 1.
func carry(s *physics.State, done, seconds, wheels float64) {
	const distance, tilt, sway, sways, wheelLag = 0.5, 0.25, 0.08, 5, 0.05 // m, rad, rad, how many, s
	was, lift := *s, math.Sin(math.Pi*done)
	place(s, vehicle.State{
		X: s.X, Y: s.Y, Yaw: s.Yaw, VX: -2 * distance / seconds * lift * lift,
		Roll: math.Sqrt(lift) * (tilt + sway*math.Sin(2*math.Pi*sways*done)),
	})
	dt := physics.Step.Seconds()
	s.RollRate, s.TreadSpeed = num.Limit((s.Roll-was.Roll)/dt, 3), num.Follow(was.TreadSpeed, wheels, dt, wheelLag)
}

// place puts the car in a state, and moves it on by one step.
func place(s *physics.State, at vehicle.State) {
	*s = physics.State{State: vehicle.Fix{State: at}.Extrapolate(physics.Step).State}
}
