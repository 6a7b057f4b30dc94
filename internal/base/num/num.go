// Package num holds the few lines of arithmetic that every package needs.
package num

import (
	"math"
	"time"
)

// Seconds converts s to the nearest Duration.
func Seconds(s float64) time.Duration { return time.Duration(math.Round(s * float64(time.Second))) }

// Clamp brings x into [lo, hi]. NaN stays NaN.
func Clamp(x, lo, hi float64) float64 { return min(max(x, lo), hi) }

// Limit brings x into ±limit.
func Limit(x, limit float64) float64 { return Clamp(x, -limit, limit) }

// Known turns NaN into 0.
func Known(x float64) float64 {
	if math.IsNaN(x) {
		return 0
	}
	return x
}

// Follow returns a first-order lag of that time constant, dt after it was at x.
func Follow(x, target, dt, lag float64) float64 { return x + (target-x)*dt/(lag+dt) }
