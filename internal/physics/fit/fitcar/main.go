// Command fitcar fits the physics car to driving logs and prints the parameters,
// for physics.AutoRally, with their errors. `make fit` runs it.
package main

import (
	"context"
	"flag"
	"fmt"
	"log"
	"slices"

	"dmdmpc/internal/drivelog"
	"dmdmpc/internal/physics"
	"dmdmpc/internal/physics/fit"
)

const iterations = 60

func main() {
	log.SetFlags(0)
	crossValidate := flag.Bool("leave-one-out", false, "also fit without each log in turn, and score on it")
	flag.Parse()
	if flag.NArg() == 0 || *crossValidate && flag.NArg() == 1 {
		log.Fatal("give the paths of the logs: at least one, or two with -leave-one-out")
	}
	var logs []*drivelog.Log
	var all []drivelog.Stretch
	for _, path := range flag.Args() {
		l, err := drivelog.Read(context.Background(), path, drivelog.Options{})
		if err != nil {
			log.Fatal(err)
		}
		for _, warning := range l.Warnings {
			log.Print("warning: ", warning)
		}
		logs, all = append(logs, l), append(all, l.Stretches...)
	}

	fitted := mustFit(logs)
	for _, free := range fit.FreeIn(&fitted) {
		fmt.Printf("%-21s %8.3g   (%g to %g)\n", free.Name, *free.Value, free.Low, free.High)
	}
	fmt.Println("\nRMS error after 1 s: vx (m/s), vy (m/s), yaw rate (rad/s)")
	show(drivelog.Score(all, drivelog.Second, drivelog.Hold), "holding the state")
	show(fit.Score(physics.AutoRally(), all), "the built-in parameters")
	show(fit.Score(fitted, all), "this fit")
	if *crossValidate {
		for i, l := range logs {
			show(fit.Score(mustFit(slices.Concat(logs[:i], logs[i+1:])), l.Stretches), l.Path+", left out of the fit")
		}
	}
}

func mustFit(logs []*drivelog.Log) physics.Params {
	p, err := fit.Fit(physics.AutoRally(), logs, iterations)
	if err != nil {
		log.Fatal(err)
	}
	return p
}

func show(e drivelog.Error, label string) {
	fmt.Printf("%.2f  %.2f  %.2f  %s\n", e.VX, e.VY, e.YawRate, label)
}
