package ekf

// Checkpoint is what a filter believed at one time.
type Checkpoint struct {
	belief     Belief
	covariance [states]vector
}

// Save overwrites c.
func (f *Filter) Save(c *Checkpoint) { c.belief, c.covariance = f.Belief, f.covariance }

// Restore goes back to what had been learned, and keeps the motion and the IMU's biases.
func (f *Filter) Restore(c *Checkpoint) {
	now := f.Belief
	f.Belief = c.belief
	f.State, f.Sensors.GyroBias, f.Sensors.ForceBias = now.State, now.Sensors.GyroBias, now.Sensors.ForceBias
	for i := learned; i < states; i++ {
		f.isolate(i, 0)
	}
	for i := learned; i < states; i++ {
		copy(f.covariance[i][learned:], c.covariance[i][learned:])
	}
}
