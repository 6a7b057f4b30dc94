package vehicle

import "time"

// Fix is a measured or reckoned state at a time.
type Fix struct {
	At time.Duration
	State
}
