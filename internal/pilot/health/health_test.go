package health

import (
	"testing"
	"time"

	"dmdmpc/internal/base/params"
	"dmdmpc/internal/car/chassis"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/pilot/calibration"
	"dmdmpc/internal/pilot/estimator"
	"dmdmpc/internal/pilot/feedback"
	"dmdmpc/internal/pilot/inputs"
	"dmdmpc/internal/pilot/status"
)

// bench applies findings to a health, one tick at a time.
type bench struct {
	*Health
	values params.Values
	now    time.Duration
	mode   status.Mode
}

func newBench(mode status.Mode) *bench {
	b := &bench{values: params.Defaults(), mode: mode}
	b.Health = New(&b.values, chassis.Traits{}, nil)
	return b
}

func (b *bench) tick(found Findings, resumed bool) {
	b.now += status.Period
	b.apply(b.now, found, b.mode, resumed)
}

// lasts returns how long f stays in the set with no cause, up to a minute.
func (b *bench) lasts(f status.Fault) (d time.Duration) {
	for b.tick(Findings{}, false); b.Faults.Has(f) && d < time.Minute; d += status.Period {
		b.tick(Findings{}, false)
	}
	return d
}

func TestEachRowOfTheTable(t *testing.T) {
	for f := status.NoFault + 1; f < status.FaultCount; f++ {
		t.Run(f.String(), func(t *testing.T) {
			b := newBench(status.Driving)
			if b.tick(Findings{Faults: f.Set()}, false); b.Faults.Has(f) != (f.Reaction() != status.Inhibit) {
				t.Fatalf("while driving, the faults are [%v]", b.Faults)
			}
			b.mode = status.Stopped
			b.tick(Findings{Faults: f.Set()}, false)
			if b.Reason() != f || b.Reaction() != f.Reaction() || b.Healthy != (f.Clearing() >= status.OnResume) {
				t.Errorf("the reason is %v, the reaction %q, and healthy %t", b.Reason(), b.Reaction(), b.Healthy)
			}
			want := [...]time.Duration{status.AfterDelay: ResumeDelay, status.AfterStanding: ResumeDelay, status.OnResume: time.Minute, status.AtOnce: 0}[f.Clearing()]
			if got := b.lasts(f); got != want {
				t.Errorf("it outlasts its cause by %v, want %v", got, want)
			}
			if b.tick(Findings{}, true); b.Faults != 0 {
				t.Errorf("[%v] after the resume service", b.Faults)
			}
		})
	}
}

func TestFaultsThatBringAPersonMakeTheCarStand(t *testing.T) {
	for f := status.NoFault + 1; f < status.FaultCount; f++ {
		b := newBench(status.Stopped)
		b.Faults = f.Set()
		e := evidence{in: new(inputs.Inputs), cal: new(calibration.Calibration), est: new(estimator.Estimator), last: &feedback.Last{Mode: status.Stopped}}
		standing := func(found Findings) bool {
			b.checkHandling(&found, e)
			return found.Faults.Has(status.NotStanding)
		}
		want := f.Clearing() == status.AfterStanding || f == status.Held || f == status.NotStanding
		if got := standing(Findings{Faults: f.Set()}); got != want {
			t.Errorf("%v: not_standing is %t", f, got)
		}
		b.Faults, e.est.Rest.Lasted, e.est.Measured = 0, time.Minute, vehicle.Fix{}
		waited := time.Duration(0)
		for standing(Findings{}) && waited < time.Minute {
			waited += status.Period
		}
		if b.values.StandTime != 3 || f.Clearing() == status.AfterStanding && waited != 3*time.Second-status.Period {
			t.Errorf("%v: it stood for %v", f, waited)
		}
	}
}

func TestAllFaultsShowAtOnceAndTheCauseComesFirst(t *testing.T) {
	b := newBench(status.Driving)
	all := status.Runstop.Set() | status.SteeringSign.Set() | status.ChassisManual.Set()
	if b.tick(Findings{Faults: all}, false); b.Faults != all || b.Reason() != status.SteeringSign || b.Reaction() != status.Release {
		t.Errorf("[%v], for %v, with the reaction %q", b.Faults, b.Reason(), b.Reaction())
	}
}

func TestWithoutAutoResumeOnlyTheDeadManNeedsNoPerson(t *testing.T) {
	b := newBench(status.Stopped)
	b.values.AutoResume = false
	b.tick(Findings{Faults: status.PoseAbsent.Set() | status.DeadManReleased.Set()}, false)
	if b.lasts(status.DeadManReleased) != 0 || b.lasts(status.PoseAbsent) != time.Minute {
		t.Errorf("[%v]", b.Faults)
	}
}

func TestADoubtLetsTheResumeServiceCount(t *testing.T) {
	b := newBench(status.Stopped)
	if b.tick(Findings{Doubts: status.PoseJump.Set()}, false); !b.Healthy || !b.Present.Has(status.PoseJump) {
		t.Errorf("healthy %t with [%v]", b.Healthy, b.Present)
	}
}
