package pilot

import "dmdmpc/internal/pilot/status"

// status describes the stages after a tick.
func (p *Pilot) status() status.Status {
	in, est, h, b := p.inputs, p.estimator, p.health, p.behaviour
	plan := &b.Drive.Outcome
	s := status.Status{
		Mode: b.Mode, Activity: b.Activity, Faults: h.Faults, Present: h.Present, Fault: h.Reason(), Healthy: h.Healthy,
		Warnings: h.Warnings | status.Stalled.When(b.Activity == status.Recovering),

		Pose: est.PoseStatus(in), Imu: in.Imu.Status(in.Now), Frame: in.Poses.Frame, Measured: est.Measured.State, State: est.Measured.State,
		Estimate: est.Now, Localisation: in.Poses.Localisation,
		Scan: in.Scans.Status(in.Now), ScanDrop: in.Scans.Drop, ScanFit: p.scanFit.Fit, Obstacles: p.obstacles.Picture,

		Planned: b.Drive.Planned, Samples: in.Timing.Samples, OnTrack: plan.OnTrack, EffectiveSamples: plan.EffectiveSamples, LeastCost: plan.LeastCost,
		Race: status.Race{Passes: plan.Race.Passes}, Learned: est.Model.Learned(),
	}
	if b.Mode.Commanding() {
		s.State = est.State.Fix().State
	}
	if b.Activity == status.Planning {
		s.Race = plan.Race
	}
	if h.Faults.Has(status.ExtensionFailed) {
		s.Extension = plan.Err
	}
	if s.Found.Source, s.Found.Base = in.Poses.Source(); s.Found.Source != "" {
		p.calibration.Report(&s.Found, &s.SelfTest)
	}
	p.lidar.Report(&s.SelfTest)
	p.scanFit.Report(&s.SelfTest)
	return s
}

// Kernel names the kernel that the rollouts run on.
func (p *Pilot) Kernel() string { kernel, _ := p.planner().Engine(); return kernel }

// Threads returns the number of threads that the rollouts run on.
func (p *Pilot) Threads() int { _, threads := p.planner().Engine(); return threads }
