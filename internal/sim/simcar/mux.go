package simcar

import (
	"math"
	"time"

	"dmdmpc/internal/car/vehicle"
	"dmdmpc/msgs"
)

const (
	padPeriod    = 50 * time.Millisecond
	muxLapse     = 200 * time.Millisecond // from a message's arrival
	motorTimeout = time.Second
)

// mux follows the rules of RoboRacer's stock stack, from /drive to the motor
// controller. It only relays: on silence the last command holds.
type mux struct {
	lock    float64 // rad for a steering of 1
	padIdle bool    // whether the pad sends its zeros

	nextPad, maskedUntil time.Duration

	command vehicle.Command
	heard   bool
	heardAt time.Duration
}

func (m *mux) drive(d msgs.AckermannDrive, now time.Duration) {
	angle, speed := float64(d.SteeringAngle), float64(d.Speed)
	if now >= m.maskedUntil && !math.IsNaN(angle+speed) && !math.IsInf(angle+speed, 0) {
		m.relay(vehicle.Command{Steering: -angle / m.lock, Speed: speed}, now)
	}
}

func (m *mux) relay(u vehicle.Command, now time.Duration) {
	m.command, m.heard, m.heardAt = u, true, now
}

// step reports whether the motor is let go for want of a command.
func (m *mux) step(now time.Duration) (released bool) {
	if m.padIdle && now >= m.nextPad {
		m.relay(vehicle.Command{}, now)
		m.nextPad, m.maskedUntil = now+padPeriod, now+muxLapse
	}
	return !m.heard || now-m.heardAt >= motorTimeout
}
