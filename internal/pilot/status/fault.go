package status

import (
	"iter"
	"math/bits"
	"strings"
)

// Fault is a reason not to drive.
type Fault uint8

// The faults, causes before their effects: of several, the first is reported as the reason.
const (
	NoFault Fault = iota
	RealMux
	MotorReversed
	PoseHeading
	SteeringSign
	SteeringDead
	SelfTestFailed
	PickedUp
	ScanBlind
	TwistFrame
	BaseAmbiguous
	PoseAbsent
	PoseFrozen
	PoseFuture
	PoseLate
	PoseOtherClock
	PoseOutOfOrder
	PoseNonFinite
	PoseZeroQuaternion
	PoseOtherFrame
	PoseUncertain
	RollOver
	OffMap
	PoseJump
	PoseInconsistent
	LocaliserStalled
	PoseMismatch
	ScanAbsent
	ScanFrozen
	ScanEmpty
	ScanAngles
	ScanTooLarge
	ScanStamp
	PoseSearching
	PoseLost
	Runstop
	ChassisRunstop
	ChassisManual
	ChassisDisabled
	TrackBlocked
	NoPath
	ExtensionFailed
	PlanNonFinite
	Overrun
	SecondController
	Held
	NotStanding
	JoyAbsent
	DeadManReleased
	RunstopUnheard
	NotStarted
	// FaultCount is one more than the last fault.
	FaultCount
)

var _ [64 - FaultCount]struct{} // Faults must have a bit for each

// Reaction is what the car does about a fault.
type Reaction uint8

// The reactions. Of several, the last counts.
const (
	// Inhibit keeps the car from setting off, but stops no car.
	Inhibit Reaction = iota
	// Stop brakes the car to rest, and steers along the track.
	Stop
	// LongStop brakes for at least a second, since the pose may not show that the car moves.
	LongStop
	// FrontStop uses no negative throttle, which would spin wheels in the air backward.
	FrontStop
	// Release falls silent at once, because a person is driving.
	Release
)

func (r Reaction) String() string {
	return [...]string{"Does not set off", "Stops", "Stops, braking for at least 1 s", "Stops without the rear brake", "Falls silent"}[r]
}

// Clearing is the rule by which a fault ends.
type Clearing uint8

// The rules. A fault of the first two kinds cannot be overruled by the resume service.
const (
	// AfterDelay ends it 0.5 s after its cause, and with auto_resume off only at the resume service.
	AfterDelay Clearing = iota
	// AfterStanding is AfterDelay, and the car must then stand still for stand_time.
	AfterStanding
	// OnResume keeps it until the resume service is called.
	OnResume
	// AtOnce ends it with its cause.
	AtOnce
)

func (c Clearing) String() string {
	return [...]string{"0.5 s after its cause", "Once the car has stood for `stand_time`", "At the resume service", "With its cause"}[c]
}

func (f Fault) String() string { return faults[f].name }

// Advice says what the fault means, and what to check.
func (f Fault) Advice() string { return faults[f].advice }

// Reaction returns what the car does about the fault.
func (f Fault) Reaction() Reaction { return faults[f].reaction }

// Clearing returns the rule by which the fault ends.
func (f Fault) Clearing() Clearing { return faults[f].clearing }

// When returns the set of f if the condition holds, and else the empty set. NoFault is in no set.
func (f Fault) When(condition bool) Faults {
	if condition && f != NoFault {
		return 1 << f
	}
	return 0
}

// Set returns the set of f alone.
func (f Fault) Set() Faults { return f.When(true) }

// Faults is a set of faults.
type Faults uint64

// Has reports whether f is in the set.
func (s Faults) Has(f Fault) bool { return s&f.Set() != 0 }

// First returns the fault that best explains the others, or NoFault.
func (s Faults) First() Fault { return Fault(bits.TrailingZeros64(uint64(s)) % 64) }

// All yields the faults in their order.
func (s Faults) All() iter.Seq[Fault] {
	return func(yield func(Fault) bool) {
		for rest := s; rest != 0 && yield(rest.First()); {
			rest &= rest - 1
		}
	}
}

func (s Faults) String() string {
	var names []string
	for f := range s.All() {
		names = append(names, f.String())
	}
	return strings.Join(names, ", ")
}
