// Command gen fits the built-in network to the physics car. `make model` runs it.
package main

import (
	"context"
	"flag"
	"fmt"
	"log"
	"math/rand/v2"

	"dmdmpc/internal/base/atomicfile"
	"dmdmpc/internal/lab/train"
	"dmdmpc/internal/logs/drivelog"
)

func main() {
	log.SetFlags(0)
	out := flag.String("out", "model.npz", "the file to write")
	seed := flag.Uint64("seed", 1, "seed of the driving and of the training")
	flag.Parse()
	if err := generate(*out, *seed); err != nil {
		log.Fatal(err)
	}
}

func generate(out string, seed uint64) error {
	if err := atomicfile.Check(out); err != nil {
		return err
	}
	random := rand.New(rand.NewPCG(seed, 1))
	tenths := 0
	result, err := train.Fit(context.Background(), train.Job{
		Training:   episodes(4000, random),
		Validation: episodes(60, random),
		// The simulator's roll gives away its lateral acceleration. A network
		// that read it would be misled by any other car, and by sloping ground.
		WithRoll: false,
		Stages: []train.Stage{
			{Horizon: 1, Batch: 128, Iterations: 8000, Rate: 0.01},
			{Horizon: 8, Batch: 128, Iterations: 4000, Rate: 0.005},
			{Horizon: 30, Batch: 128, Iterations: 1500, Rate: 0.002},
		},
		Seed: seed,
		Progress: func(done float64, best drivelog.Error) {
			if int(10*done) > tenths {
				tenths++
				log.Printf("%3d%%  validation error %.3f", 10*tenths, best)
			}
		},
	})
	if err != nil {
		return err
	}
	fresh := episodes(300, random)
	fmt.Printf("RMS error after 1 s on fresh episodes {vx, vy, yaw rate}: %.2f; holding the state: %.2f\n",
		train.Score(result.Model, fresh, drivelog.Second), drivelog.Score(fresh, drivelog.Second, drivelog.Hold))
	return atomicfile.Write(out, result.Model.Write)
}
