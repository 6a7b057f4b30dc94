package health

import (
	"math"
	"time"

	"dmdmpc/internal/pilot/calibration"
	"dmdmpc/internal/pilot/calibration/lidar"
	"dmdmpc/internal/pilot/estimator"
	"dmdmpc/internal/pilot/estimator/scanfit"
	"dmdmpc/internal/pilot/feedback"
	"dmdmpc/internal/pilot/history"
	"dmdmpc/internal/pilot/inputs"
	"dmdmpc/internal/pilot/status"
	"dmdmpc/internal/world/track"
)

// evidence is what the earlier stages give.
type evidence struct {
	in    *inputs.Inputs
	lidar *lidar.Lidar
	cal   *calibration.Calibration
	est   *estimator.Estimator
	fit   *scanfit.Check
	last  *feedback.Last
}

// Update runs the checks.
func (h *Health) Update(in *inputs.Inputs, lidar *lidar.Lidar, cal *calibration.Calibration, est *estimator.Estimator, fit *scanfit.Check, last *feedback.Last) {
	e := evidence{in, lidar, cal, est, fit, last}
	h.OffTrack = est.Fault == status.NoFault && h.grid.At(est.Measured.X, est.Measured.Y) > max(h.v.TrackThreshold, track.Boundary)
	found := Findings{Faults: last.Faults | status.Overrun.When(in.Timing.Overrun) | cal.Actuators.Faults()}
	h.checkPermits(&found, e)
	h.checkPose(&found, e)
	h.checkScans(&found, e)
	h.checkResponse(&found, e)
	h.checkHandling(&found, e)
	h.apply(in.Now, found, last.Mode, in.Resumed)
	h.Warnings = h.warnings(e)
}

// checkPermits asks everyone who may forbid the car to drive.
func (h *Health) checkPermits(found *Findings, e evidence) {
	permit := &e.in.Permit
	live, stale := permit.Refusals(e.in.Now)
	h.refused = h.refused || live != 0
	found.Doubts |= stale
	found.Faults |= live | e.in.DeadMan.Fault.Set() | status.RunstopUnheard.When(permit.Listening(e.in.Now))
	if !h.v.ListenOnly {
		found.Faults |= status.SecondController.When(permit.Commanders > 0) | status.RealMux.When(permit.RealMuxes > 0)
	}
}

// checkPose asks whether the estimate is one to drive on.
func (h *Health) checkPose(found *Findings, e evidence) {
	commanding := e.last.Mode.Commanding() && !e.cal.Mask.On
	found.Faults |= e.est.Fault.Set() | status.TwistFrame.When(e.cal.TwistUnusable()) | status.PoseJump.When(e.est.Gate.Jumped) |
		status.PoseInconsistent.When(commanding && (e.cal.Inconsistent() && !e.cal.TwistUnusable() || e.est.Stuck.Wheelspin && e.est.Fault == status.NoFault)) |
		status.NoPath.When(h.OffTrack && !e.last.Mode.Drives())
	found.Doubts |= status.PoseJump.When(e.est.Gate.Unresolved) | status.LocaliserStalled.When(e.in.Poses.Corrections.Stalled())
}

// PoseSound reports whether nothing speaks against the estimate.
func (h *Health) PoseSound() bool {
	const doubts = 1<<status.LocaliserStalled - 1<<status.TwistFrame | 1<<status.PoseSearching | 1<<status.PoseLost // the first two span a range
	return h.Present&doubts == 0
}

// checkResponse gives up a car whose pose has not moved although its commands should have taken it far.
// The pose may be what is stuck. An accelerometer would show that, and so buys patience.
func (h *Health) checkResponse(found *Findings, e evidence) {
	const blocked, blind, felt = 1, 3, 20 // m
	farthest := float64(blind)
	switch {
	case e.in.Commands.Guessed: // the limits stage bounds that car's way
		farthest = math.Inf(1)
	case h.car.TakesSpeed: // its motor controller pushes as hard as it can
		farthest = blocked
	case e.est.Stuck.Feeling:
		farthest = felt
	}
	found.Faults |= status.Held.When(e.last.Mode.Drives() && e.est.Stuck.Unanswered.X > farthest)
}

func (h *Health) warnings(e evidence) status.Warnings {
	const (
		trim, missed = 0.09, 0.01             // rad; share of the ticks
		lapse        = 400 * time.Millisecond // for which a multiplexer goes on blocking
	)
	in, driving := e.in, e.last.Mode.Drives()
	expectsImu := in.Imu.Heard() || h.car.TrustsSensors && in.Poses.Accepted > 0
	overridden := h.car.HasDeadMan && !h.v.RunsOpenLoop() && in.Commands.Commander == inputs.Other && in.Now-max(in.Commands.Since, h.seenAt[status.DeadManReleased]) > lapse
	physical := e.est.Car.Physical
	return e.cal.Warnings() |
		status.ImuAbsent.When(expectsImu && in.Now-max(in.Imu.Arrival, in.Poses.First) > history.ImuTimeout) |
		status.PoseAmbiguous.When(in.Poses.Localisation.Phase == status.Ambiguous) |
		status.PoseSlow.When(in.Poses.TooSlow()) | status.BadScans.When(in.Scans.Dropping) |
		status.LidarMounting.When(e.lidar.Remounted()) | status.MapOffset.When(e.fit.Offset.Engaged) |
		status.SamplesShed.When(in.Timing.Shedding()) | status.TicksMissed.When(in.Timing.Missed > missed) |
		status.Masked.When(driving && (e.cal.Mask.On || overridden)) |
		status.SteeringTrim.When(physical != nil && math.Abs(physical.SteeringOffset) > trim)
}
