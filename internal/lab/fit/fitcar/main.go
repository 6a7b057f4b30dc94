// Command fitcar fits the physics car to driving logs and prints the parameters,
// for physics.AutoRally, with their errors. `make fit` runs it.
package main

import (
	"context"
	"flag"
	"fmt"
	"log"
	"slices"

	"dmdmpc/internal/lab/fit"
	"dmdmpc/internal/logs/drivelog"
	"dmdmpc/internal/sim/physics"
)

const iterations = 60

func main() {
	log.SetFlags(0)
	crossValidate := flag.Bool("leave-one-out", false, "also fit without each log in turn, and score on it")
	median := flag.Float64("median", 0, "the `seconds` of the running median that the logs' velocities went through")
	flag.Parse()
	if flag.NArg() == 0 || *crossValidate && flag.NArg() == 1 {
		log.Fatal("give the paths of the logs: at least one, or two with -leave-one-out")
	}
	if !(*median >= 0 && *median <= 1) {
		log.Fatal("-median must lie between 0 and 1")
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

	fitted := mustFit(logs, *median)
	for _, free := range fit.FreeIn(&fitted.Car) {
		fmt.Printf("%-21s %8.3g   (%g to %g)\n", free.Name, *free.Value, free.Low, free.High)
	}
	fmt.Printf("\nThe logs' own steering trim: %.3f; their grips: %.2f\n", fitted.Trim, fitted.Grips)
	fmt.Println("\nRMS error after 1 s: vx (m/s), vy (m/s), yaw rate (rad/s)")
	show(drivelog.Score(all, drivelog.Second, drivelog.Hold), "holding the state")
	show(fit.Score(physics.AutoRally(), 0, all), "the built-in parameters, without that trim")
	show(fit.Score(physics.AutoRally(), fitted.Trim, all), "the built-in parameters")
	show(fit.Score(fitted.Car, fitted.Trim, all), "this fit")
	if *crossValidate {
		for i, l := range logs {
			rest := mustFit(slices.Concat(logs[:i], logs[i+1:]), *median)
			show(fit.Score(rest.Car, rest.Trim, l.Stretches), l.Path+", left out of the fit")
		}
	}
}

func mustFit(logs []*drivelog.Log, median float64) fit.Result {
	p, err := fit.Fit(physics.AutoRally(), logs, median, iterations)
	if err != nil {
		log.Fatal(err)
	}
	return p
}

func show(e drivelog.Error, label string) {
	fmt.Printf("%.2f  %.2f  %.2f  %s\n", e.VX, e.VY, e.YawRate, label)
}
