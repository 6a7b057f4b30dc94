package manoeuvre

import (
	"time"

	"dmdmpc/internal/base/params"
	"dmdmpc/internal/plan/rollout"
	"dmdmpc/internal/world/obstacle"
)

// Car is what a manoeuvre needs to know of one.
type Car struct {
	params.Vehicle
	scale float64 // its wheelbase over AutoRally's, on which the gains were set

	restTime time.Duration // for which a stop is held once the car is all but still

	crawlSpeed       float64 // of a recovery, m/s
	stoppingDistance float64 // m, from that speed
	reach, corner    float64 // m ahead of the centre and to each side, at which a recovery reads the map

	obstacles *obstacle.Field
}

// CarOf returns the car that the parameters describe.
func CarOf(v *params.Values) Car {
	const autoRallyWheelbase, autoRallyLength = 0.57, 0.9 // m
	c := Car{
		Vehicle: v.Vehicle, scale: v.Wheelbase / autoRallyWheelbase,
		restTime:   300 * time.Millisecond,
		crawlSpeed: 0.8, stoppingDistance: 0.25, reach: rollout.Reach * (v.Length / autoRallyLength),
	}
	if v.Ackermann() {
		c.restTime = time.Second // its speed loop lets go below a floor, and it rolls out
		// It drives between walls, which its corners must not touch.
		c.crawlSpeed, c.stoppingDistance, c.corner = v.CrawlSpeed, 0.12*(v.CrawlSpeed/0.45), v.Width/2
	}
	return c
}
