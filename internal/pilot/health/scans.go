package health

import "dmdmpc/internal/pilot/status"

// checkScans asks whether the lidar works, and bears the pose out.
func (h *Health) checkScans(found *Findings, e evidence) {
	h.PoseDoubted = e.fit.Doubted
	mismatch := e.fit.Mismatch || e.lidar.Misfit()
	found.Faults |= e.in.Scans.Fault.Set() | status.ScanBlind.When(e.fit.Blind || e.lidar.MaskedAhead) | status.PoseMismatch.When(mismatch)
	if mismatch { // what seems to block the track is a wall in the wrong place
		found.Faults &^= status.TrackBlocked.Set()
		found.Withdrawn |= status.TrackBlocked.Set()
	}
}
