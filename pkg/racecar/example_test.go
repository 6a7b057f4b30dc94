package racecar_test

import (
	"fmt"
	"log"
	"time"

	"dmdmpc/pkg/racecar"
)

// A car that stands outside the map is not driven, and the pilot says why.
func Example() {
	pilot, err := racecar.New(racecar.Config{Profile: "roboracer", Settings: map[string]string{"costmap": "builtin:indoor"}})
	if err != nil {
		log.Fatal(err)
	}
	defer pilot.Close()
	var command racecar.Command
	for now := time.Duration(0); now < time.Second; now += racecar.Period {
		if command, err = pilot.Step(now, racecar.Input{State: &racecar.State{X: 500, Y: 500}}); err != nil {
			log.Print(err)
		}
	}
	fmt.Println(command.Speed, command.Faults[0])
	// Output: 0 off_map
}
