package simcar

import (
	"math"
	"time"

	"dmdmpc/internal/base/params"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/pilot/event"
	"dmdmpc/msgs"
)

const (
	padPeriod    = 50 * time.Millisecond
	muxLapse     = 200 * time.Millisecond // from a message's arrival
	motorTimeout = time.Second
)

// mux follows the rules of RoboRacer's stock stack, from the pad and /drive to the
// motor controller. It only relays: on silence the last command holds.
type mux struct {
	lock    float64 // rad for a steering of 1
	reports bool    // whether it publishes what it relays
	pad     pad

	maskedUntil time.Duration
	command     vehicle.Command
	heard       bool
	heardAt     time.Duration
	relayed     msgs.AckermannDriveStamped
	unreported  bool
}

// pad sends zeros, which mask /drive, while its dead-man switch is not held. With no pad nothing does.
type pad struct {
	connected, flickers bool
	released            bool
	button              int
	start, next         time.Duration
	joy                 msgs.Joy
}

func newMux(v *params.Values, now time.Duration) *mux {
	const usual, buttons = 5, 11
	p := pad{connected: v.CarDeadMan != "no_pad", flickers: v.CarDeadMan == "flickering", released: v.CarDeadMan == "released", button: usual, start: now}
	if v.DeadManButton >= 0 {
		p.button = v.DeadManButton
	}
	p.joy.Buttons = make([]int32, max(buttons, p.button+1))
	return &mux{lock: v.MaxSteering, reports: v.CarAckermannCmd, pad: p}
}

func (m *mux) drive(d msgs.AckermannDrive, now time.Duration) {
	if sum := float64(d.SteeringAngle) + float64(d.Speed); now >= m.maskedUntil && !math.IsNaN(sum) && !math.IsInf(sum, 0) {
		m.relay(d, now)
	}
}

func (m *mux) relay(d msgs.AckermannDrive, now time.Duration) {
	m.command, m.heard, m.heardAt = vehicle.Command{Steering: -float64(d.SteeringAngle) / m.lock, Speed: float64(d.Speed)}, true, now
	m.relayed, m.unreported = msgs.AckermannDriveStamped{Header: msgs.Header{Stamp: msgs.TimeOf(now)}, Drive: d}, m.reports
}

// step reports whether the motor is let go for want of a command.
func (m *mux) step(now time.Duration, sink event.Handler) (released bool) {
	const cycle, held = 1300 * time.Millisecond, time.Second
	if p := &m.pad; p.connected && now >= p.next {
		p.next, p.joy.Header.Stamp, p.joy.Buttons[p.button] = now+padPeriod, msgs.TimeOf(now), 1
		if p.released || p.flickers && (now-p.start)%cycle >= held {
			m.relay(msgs.AckermannDrive{}, now)
			m.maskedUntil, p.joy.Buttons[p.button] = now+muxLapse, 0
		}
		event.Send(sink, event.Joy, now, &p.joy)
	}
	if m.unreported {
		m.unreported = false
		event.Send(sink, event.Obeyed, now, &m.relayed)
	}
	return !m.heard || now-m.heardAt >= motorTimeout
}
