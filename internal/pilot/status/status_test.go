package status

import (
	"regexp"
	"slices"
	"testing"
)

func TestEveryFaultAndWarningHasItsOwnNameAndAdvice(t *testing.T) {
	seen, plain := map[string]bool{}, regexp.MustCompile(`^[a-z_]+$`)
	check := func(name, advice string) {
		if seen[name] || !plain.MatchString(name) || len(advice) < 20 {
			t.Errorf("%q: %q", name, advice)
		}
		seen[name] = true
	}
	for f := NoFault + 1; f < FaultCount; f++ {
		check(f.String(), f.Advice())
	}
	for name, advice := range (^Warnings(0)).All() {
		check(name, advice)
	}
}

func TestASetOfFaultsIsInOrder(t *testing.T) {
	set := NotStarted.Set() | RealMux.Set() | Runstop.When(false) | NoFault.Set()
	if got := slices.Collect(set.All()); !slices.Equal(got, []Fault{RealMux, NotStarted}) || Faults(0).First() != NoFault || set.Has(NoFault) {
		t.Errorf("%v", got)
	}
}

func TestAnInvalidResultSaysWhatToChange(t *testing.T) {
	for r, want := range map[Result]string{
		{Value: 3}: "unknown", {Verdict: Valid, Value: 1}: "valid: 1.00 (1 is forward)",
		{Verdict: Invalid, Value: -1}: "invalid: -1.00 (1 is forward); " + CheckMotor.Advice(),
	} {
		if got := string(CheckMotor.AppendResult(nil, r)); got != want {
			t.Errorf("%q, want %q", got, want)
		}
	}
}
