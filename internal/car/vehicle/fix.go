package vehicle

import "time"

// Fix is a measured or reckoned state at a time.
type Fix struct {
	At time.Duration
	State
}

// Extrapolate returns where a car that keeps its twist is at the time t.
func (f Fix) Extrapolate(t time.Duration) Fix {
	dt := (t - f.At).Seconds()
	dx, dy := Rotate(dt*f.VX, dt*f.VY, f.Yaw+dt*f.YawRate/2)
	f.At, f.X, f.Y, f.Yaw = t, f.X+dx, f.Y+dy, f.Yaw+dt*f.YawRate
	return f
}
