package player

import (
	"time"

	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/pilot/status"
)

// Moment is a tick, as whoever runs the pilot knows it.
type Moment struct {
	Now     time.Duration
	Took    time.Duration // 0 if that is not known
	Car     vehicle.State
	CarAt   time.Duration   // when the car was there
	Command vehicle.Command // zero if there was none
	Status  *status.Status

	Exiting bool   // whether the program is stopping the car in order to exit
	Truth   bool   // whether Car is the simulator's own state
	Touched string // what the simulated car has just run into, such as "box"
}

// MomentOf places the car where the pilot last measured it.
func MomentOf(now time.Duration, s *status.Status, u vehicle.Command) Moment {
	return Moment{Now: now, Car: s.Measured, CarAt: now - s.Pose.Age, Command: u, Status: s}
}

// located reports whether Car has ever been set.
func (m *Moment) located() bool { return m.Truth || m.Status.Pose.Accepted > 0 }

// current reports whether Car still describes the car.
func (m *Moment) current() bool {
	const oldest = 500 * time.Millisecond
	return m.Truth || m.located() && m.Now-m.CarAt <= oldest && !m.Status.Present.Has(status.PoseAbsent)
}

// Ending says how a drive ended.
type Ending struct {
	Text   string `json:"text"`
	Early  bool   `json:"-"` // before it had done what was asked
	Failed bool   `json:"failed"`
}

// Notice is something that is wrong, and what to do about it.
type Notice struct {
	Name   string `json:"name"`
	Advice string `json:"advice"`
}
