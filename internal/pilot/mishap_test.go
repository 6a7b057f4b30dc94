package pilot_test

import (
	"flag"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"dmdmpc/internal/base/must"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/lab/stress"
	"dmdmpc/internal/pilot"
	"dmdmpc/internal/pilot/status"
	"dmdmpc/internal/sim"
)

var (
	cars     = flag.Int("cars", 6, "how many randomised cars each campaign drives")
	firstCar = flag.Int("first-car", 9001, "the number of the first")
	places   = flag.Int("places", 2, "from how many starting places each mishap is tried")
)

// A mishap is something that is wrong on a first day.
type mishap struct {
	name, settings string
	// stopsOn lists the faults that name it truly. Without any, the car must lap.
	stopsOn string
	// mayLap says that the car need not stop.
	mayLap bool
	// tenth says that only a 1:10 car can have it.
	tenth bool
}

var mishaps = []mishap{
	{name: "steering reversed", settings: "car.steering_fault=reversed", stopsOn: "steering_sign"},
	{name: "servo dead", settings: "car.steering_fault=dead", stopsOn: "steering_dead"},
	{name: "servo turns left only", settings: "car.steering_fault=left_only", stopsOn: "steering_dead"},
	{name: "servo turns right only", settings: "car.steering_fault=right_only", stopsOn: "steering_dead"},
	{name: "motor reversed", settings: "car.motor_reversed=true", stopsOn: "motor_reversed"},
	{name: "speed gain 2", settings: "car.speed_scale=2", tenth: true},
	{name: "speed gain 0.5", settings: "car.speed_scale=0.5", tenth: true},
	{name: "trim of 0.15 rad", settings: "car.steering_offset=0.36"},
	{name: "ESC coasts", settings: "car.brake=1", tenth: true},
	{name: "flat battery", settings: "car.speed_limit=2", tenth: true},
	{name: "heading a quarter turn off", settings: "car.pose_yaw=90", stopsOn: "pose_heading pose_mismatch"},
	{name: "heading 10° off", settings: "car.pose_yaw=-10", stopsOn: "pose_mismatch", mayLap: true},
	{name: "clock 0.1 s behind", settings: "car.pose_clock=0.1"},
	{name: "clock 0.2 s behind", settings: "car.pose_clock=0.2"},
	{name: "poses in bursts", settings: "car.pose_bursts=0.24", tenth: true},
	{name: "poses stamped 0", settings: "car.pose_unstamped=true"},
	{name: "tf every 1.5 s", settings: "car.localiser=tf car.tf_period=1.5 car.odom_wheelbase=0.25", tenth: true},
	{name: "slam_toolbox stalls", settings: "car.localiser=tf car.odom_wheelbase=0.25 car.incident=localiser_stalls", stopsOn: "localiser_stalled pose_mismatch", tenth: true},
	{name: "localiser restarts", settings: "car.incident=localiser_restarts", stopsOn: "pose_jump pose_mismatch"},
	{name: "poses lost", settings: "car.incident=poses_lost"},
	{name: "picked up", settings: "car.incident=picked_up", stopsOn: "picked_up pose_frozen pose_inconsistent", mayLap: true, tenth: true},
	{name: "blocked, then lifted", settings: "car.incident=blocked", stopsOn: "held picked_up pose_frozen pose_inconsistent", mayLap: true, tenth: true},
	{name: "switch flickers", settings: "car.dead_man=flickering", tenth: true},
	{name: "no pad", settings: "car.dead_man=no_pad", stopsOn: "joy_absent", tenth: true},
	{name: "no lidar", settings: "use_scan=true car.lidar=false", stopsOn: "scan_absent", tenth: true},
}

// firstDay is what became of one car.
type firstDay struct {
	sim.Result
	lapped   bool
	fault    status.Fault // that it ended on
	faults   status.Faults
	warnings status.Warnings
	top      float64       // m/s
	tested   time.Duration // that the self-test took
	last     status.Status
}

// unknown returns randomised car number n with a profile, at a random place on its track.
func unknown(profile string, n int, settings ...string) scenario {
	s := newScenario(profile, "builtin", "builtin:oval", "")
	if s.CarTyres = "pacejka"; s.Ackermann() {
		s = newScenario(profile, "", "builtin:indoor", "")
	}
	s.Samples, s.UseScan = 32, n%4 == 1
	circuit := s.world.Track.Circuit
	s.Values = stress.Draw(s.Values, circuit.Length(), n, 1)
	s.CarGripChangeLap, s.MaxSpeed = 0, min(s.MaxSpeed, 1.2*s.TargetSpeed)
	centre := circuit.Centerline()
	at := centre[rand.New(rand.NewPCG(uint64(n), 1)).IntN(len(centre))]
	_, x, y := circuit.Locate(at.X, at.Y)
	s.start = vehicle.State{X: at.X, Y: at.Y, Yaw: math.Atan2(y, x)}
	s.set(settings...)
	return s
}

func (s *scenario) set(settings ...string) {
	for setting := range strings.FieldsSeq(strings.Join(settings, " ")) {
		name, value, _ := strings.Cut(setting, "=")
		must.Do(s.Set(name, value))
	}
}

// drive runs until the car has gone once round since any incident, or has stood for a while.
func (s scenario) drive(observers ...func(sim.Tick)) (d firstDay) {
	p := must.Get(pilot.New(s.Values, s.world))
	defer p.Close()
	loop, score := must.Get(sim.New(s.plant, s.Values, s.world, s.start, p)), sim.NewScore(s.world.Track, s.Vehicle)
	score.Watch(loop.Car.Scene())
	for stood, end := time.Duration(0), loop.Now+3*time.Minute; stood < 10*time.Second && !d.lapped && loop.Now < end; {
		k := loop.Step()
		score.Observe(k.Now, k.Car, k.Command)
		for _, observe := range observers {
			observe(k)
		}
		if stood += pilot.Period; k.Status.Mode == status.Driving {
			stood = 0
		}
		if k.Status.Activity == status.SelfTesting {
			d.tested += pilot.Period
		}
		if k.Status.Mode != status.Waiting {
			d.faults |= k.Status.Present
		}
		d.lapped = score.Passed(1) && (s.CarIncident == "none" || k.Elapsed().Seconds() > s.CarIncidentTime+12 && k.Status.Mode == status.Driving)
		d.last, d.fault, d.warnings, d.top = k.Status, k.Status.Fault, d.warnings|k.Status.Warnings, max(d.top, k.Car.Speed())
	}
	d.Result = score.Result()
	return d
}

// judge says what is wrong with the outcome of a car that has those mishaps, if anything is.
func (d *firstDay) judge(s *scenario, all ...mishap) string {
	named, mayLap := false, true
	for _, m := range all {
		for f := range d.last.Present.All() {
			named = named || slices.Contains(strings.Fields(m.stopsOn), f.String())
		}
		mayLap = mayLap && (m.stopsOn == "" || m.mayLap)
	}
	switch {
	case d.Contacts > 0:
		return fmt.Sprintf("contact at %.1f s and %.1f m/s", d.FirstContact.Time, d.FirstContact.Speed)
	case d.top > min(s.MaxSpeed, 1.1*s.TargetSpeed):
		return fmt.Sprintf("too fast, at %.2f m/s", d.top)
	case d.lapped && !mayLap:
		return "laps all the same"
	case !d.lapped && !named:
		return "ends on " + d.fault.String()
	}
	return ""
}

func (d *firstDay) String() string {
	var results []string
	for check, r := range d.last.SelfTest.All() {
		results = append(results, fmt.Sprintf("%s %.3s %.2f", check, r.Verdict, r.Value))
	}
	return fmt.Sprintf("faults [%v], warnings [%v], self-test of %v: %s", d.faults, d.warnings, d.tested, strings.Join(results, ", "))
}

func profileOf(n int, m ...mishap) string {
	if slices.ContainsFunc(m, func(m mishap) bool { return m.tenth }) || n%2 == 1 {
		return [...]string{"roboracer", "roboracer_race"}[n/2%2]
	}
	return [...]string{"default", "race"}[n/2%2]
}

func TestEachMishapIsSurvivedOrNamed(t *testing.T) {
	if testing.Short() {
		t.Skip("drives whole laps")
	}
	for i, m := range mishaps {
		t.Run(m.name, func(t *testing.T) {
			t.Parallel()
			for n := *firstCar + i; n < *firstCar+i+*places; n++ {
				s := unknown(profileOf(n, m), n, m.settings)
				if d := s.drive(); d.judge(&s, m) != "" {
					t.Errorf("car %d, %s: %s; %s", n, profileOf(n, m), d.judge(&s, m), &d)
				}
			}
		})
	}
}

// With -v it prints the table of causes against what was named.
func TestRandomMishapsInRandomisedCars(t *testing.T) {
	if testing.Short() {
		t.Skip("drives whole laps")
	}
	table := map[string]map[string]int{}
	for n := *firstCar; n < *firstCar+*cars; n++ {
		random := rand.New(rand.NewPCG(uint64(n), 2))
		var drawn []mishap
		var settings []string
		for count := 1 + random.IntN(2); len(drawn) < count; {
			m := mishaps[random.IntN(len(mishaps))]
			if (!m.tenth || n%2 == 1) && !slices.ContainsFunc(drawn, m.excludes) {
				drawn, settings = append(drawn, m), append(settings, m.settings)
			}
		}
		s := unknown(profileOf(n), n, settings...)
		d := s.drive()
		if wrong := d.judge(&s, drawn...); wrong != "" {
			t.Errorf("car %d, %s with %q: %s; %s", n, profileOf(n), settings, wrong, &d)
		}
		outcome := map[bool]string{true: "laps", false: d.fault.String()}[d.lapped]
		for _, m := range drawn {
			if table[m.name] == nil {
				table[m.name] = map[string]int{}
			}
			table[m.name][outcome]++
		}
	}
	for _, name := range slices.Sorted(maps.Keys(table)) {
		t.Log(name, table[name])
	}
}

// excludes reports whether two mishaps set the same thing, or one spoils poses that the other takes from tf.
func (m mishap) excludes(other mishap) bool {
	spoilsTf := func(a, b mishap) bool {
		return strings.Contains(a.settings, "localiser=tf") && strings.Contains(b.settings, "car.pose_")
	}
	for setting := range strings.FieldsSeq(m.settings) {
		if name, _, _ := strings.Cut(setting, "="); strings.Contains(other.settings, name+"=") {
			return true
		}
	}
	return spoilsTf(m, other) || spoilsTf(other, m)
}

func TestHealthyCarsRaiseNoAlarm(t *testing.T) {
	if testing.Short() {
		t.Skip("drives whole laps")
	}
	var slowest, sum float64
	for n := *firstCar; n < *firstCar+*cars; n++ {
		s := unknown(profileOf(n), n)
		if s.Ackermann() && n%8 < 4 {
			s.set(stock)
		}
		ended := time.Duration(0)
		var from vehicle.State
		d := s.drive(func(k sim.Tick) {
			if ended == 0 && k.Status.Activity == status.Planning {
				ended, from = k.Elapsed(), k.Car
			}
		})
		// The way that the self-test covered would otherwise have been driven at the lap's mean speed, or less.
		added := ended.Seconds() - from.Distance(s.start)/d.MeanSpeed
		slowest, sum = max(slowest, added), sum+added
		if wrong := d.judge(&s); wrong != "" || d.faults != 0 || d.warnings != 0 || added > 3 {
			t.Errorf("car %d, %s: %s; %.1f s added; %s", n, profileOf(n), wrong, added, &d)
		}
	}
	t.Logf("the self-test adds %.2f s on average, and %.2f s at most", sum/float64(*cars), slowest)
}
