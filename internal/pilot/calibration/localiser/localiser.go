// Package localiser finds the car on the map from its lidar's scans, and follows it.
//
// A search gives every pose at which a scan fits. Each becomes a hypothesis with
// a Kalman filter of its own, and later scans rule them out until one is left.
// When none is left the car is lost, and the search starts again.
package localiser

import (
	"math"
	"time"

	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/pilot/history"
	"dmdmpc/internal/pilot/status"
	"dmdmpc/internal/world/scanmatch"
)

// Estimate is the localiser's answer at the time of a scan's middle beam.
type Estimate struct {
	Phase      status.Phase
	Hypotheses int
	Crept      float64 // m driven among several
	// Epoch changes whenever the pose is a new one, and does not continue the last.
	Epoch int
	// The rest holds while the phase is Ambiguous or Tracking.
	vehicle.Fix
	Covariance  scanmatch.Matrix // of the pose, with the map's own error
	Scatter     scanmatch.Matrix // of the other hypotheses about it
	Information scanmatch.Matrix // that this scan alone gave
	Fit         scanmatch.Fit
}

// HasPose reports whether the estimate holds a pose.
func (e *Estimate) HasPose() bool { return e.Phase >= status.Ambiguous }

// Localiser takes the sensors of one car. Only New allocates.
type Localiser struct {
	walls *scanmatch.Map
	odometry
	finder finder

	at             time.Duration // of the last scan
	cloud, thinned scanmatch.Cloud
	hypotheses     []hypothesis
	complete       bool // whether the true pose must be among the hypotheses
	born           int  // hypotheses so far
	crept          float64
	lost           bool // whether the last pose was more than a guess, or the lidar has been blind since
	anchor         anchor
}

// anchor is the last pose against which the odometry was compared.
type anchor struct {
	id   int
	at   time.Duration
	pose scanmatch.Pose
}

// New returns a localiser that will search the whole map.
func New(walls *scanmatch.Map) *Localiser {
	const usualWallDepth = 0.025 // m: the middle of a map's cell
	return &Localiser{
		walls: walls, odometry: odometry{steps: make([]step, 0, maxSteps)}, at: history.LongAgo,
		cloud:      scanmatch.Cloud{WallDepth: usualWallDepth},
		finder:     finder{search: scanmatch.NewSearch(walls), motion: newFilter()},
		hypotheses: make([]hypothesis, 0, scanmatch.MaxCandidates+1),
	}
}

// Hint drops the present pose, and searches near this one. If the scans do not fit there, the whole map is searched.
func (l *Localiser) Hint(pose scanmatch.Pose) {
	l.Forget()
	l.lost, l.crept, l.finder.hinted, l.finder.hint = false, 0, true, pose
}

// Forget drops every hypothesis, and any search that is running.
func (l *Localiser) Forget() { l.hypotheses, l.finder.running = l.hypotheses[:0], false }

// Gyro takes a yaw rate in rad/s.
func (l *Localiser) Gyro(at time.Duration, yawRate float64) {
	l.gyro.add(at, yawRate, vehicle.TopTurnRate)
}

// Wheels takes the forward speed in m/s.
func (l *Localiser) Wheels(at time.Duration, speed float64) {
	l.wheels.add(at, speed, vehicle.TopSpeed)
}

// Model takes the speed and the yaw rate that the commands should give. Each counts only while its sensor is missing.
func (l *Localiser) Model(at time.Duration, speed, yawRate float64) {
	l.modelSpeed.add(at, speed, vehicle.TopSpeed)
	l.modelTurn.add(at, yawRate, vehicle.TopTurnRate)
}

// Scan takes a scan whose middle beam was measured at that time, by a lidar at mount from the car's middle.
func (l *Localiser) Scan(at time.Duration, scan scanmatch.Scan, mount scanmatch.Pose) {
	if at <= l.at {
		return
	}
	if at-l.at > longestGap { // the car may have been carried anywhere
		l.lost = l.lost || len(l.hypotheses) > 0
		l.Forget()
	}
	steps, dt := l.between(l.at, at), min(at-l.at, longestGap).Seconds()
	l.at = at
	if l.finder.running || len(l.hypotheses) == 0 {
		l.finder.motion.advance(steps)
	}
	for i := range l.hypotheses {
		l.hypotheses[i].advance(steps)
	}
	twist := l.motion().twist()
	l.cloud.Fill(scan, mount, twist)
	l.track(dt)
	driven := dt * math.Hypot(twist.VX, twist.VY)
	l.hypotheses, l.crept = prune(l.hypotheses, at, driven), l.crept+driven
	l.checkOdometry()
	if len(l.hypotheses) > 0 && l.hypotheses[0].fit.Score() > scanmatch.LeastScore {
		l.cloud.LearnWallDepth(l.hypotheses[0].wallDepth, dt)
	}
	if len(l.hypotheses) == 1 && l.complete && l.hypotheses[0].confirmed {
		l.hypotheses[0].established, l.crept = true, 0
	}
	if len(l.hypotheses) > 0 && l.hypotheses[0].confirmed {
		l.lost = l.hypotheses[0].established || !l.cloud.Usable()
	}
	if !l.cloud.Usable() {
		l.finder.running = false // the car's way since the search began is unknown
	} else if !l.finder.running && l.needsSearch() {
		l.startSearch()
	}
}

// track matches the scan from every hypothesis. Many share a fixed number of returns, which bounds a tick's work.
func (l *Localiser) track(dt float64) {
	const returns = 12 * scanmatch.MaxPoints
	cloud := &l.cloud
	if len(l.hypotheses)*cloud.Len() > returns {
		cloud = &l.thinned
		l.cloud.Thin(cloud, returns/len(l.hypotheses), math.Inf(1))
	}
	for i := range l.hypotheses {
		l.hypotheses[i].track(l.walls, cloud, dt)
	}
}

func (l *Localiser) needsSearch() bool {
	switch {
	case len(l.hypotheses) == 0:
		return true
	case l.hypotheses[0].established:
		return len(l.hypotheses) == 1 && l.hypotheses[0].contradicted()
	}
	return !l.complete
}

// motion returns the filter that best knows the car's twist.
func (l *Localiser) motion() *filter {
	if len(l.hypotheses) > 0 {
		return &l.hypotheses[0].filter
	}
	return &l.finder.motion
}

// checkOdometry compares the gyro and the wheels with the way between poses that the scans fix without them.
func (l *Localiser) checkOdometry() {
	const interval = 90 * time.Millisecond
	if len(l.hypotheses) == 0 || l.at-l.anchor.at < interval && l.anchor.id != 0 {
		return
	}
	h := &l.hypotheses[0]
	if !fixes(&h.information) {
		l.anchor.id = 0
		return
	}
	if l.anchor.id == h.id {
		l.compare(l.anchor.at, l.at, l.anchor.pose, h.pose())
	}
	l.anchor = anchor{h.id, l.at, h.pose()}
}

// fixes reports whether a scan of that information fixes the position by itself.
func fixes(information *scanmatch.Matrix) bool {
	const deviation = 0.15 // m
	covariance := information.Plus(scanmatch.Diagonal(1, 1)).Inverse()
	return covariance.Deviation() < deviation
}

// Estimate returns the answer for the last scan.
func (l *Localiser) Estimate() Estimate {
	e := Estimate{Phase: status.Searching, Hypotheses: len(l.hypotheses)}
	if len(l.hypotheses) == 0 || !l.hypotheses[0].confirmed {
		if l.lost {
			e.Phase = status.Lost
		}
		return e
	}
	h := &l.hypotheses[0]
	if e.Phase = status.Ambiguous; h.established {
		e.Phase = status.Tracking
	} else {
		e.Crept, e.Scatter = l.crept, scatter(l.hypotheses)
	}
	pose, twist := h.pose(), h.twist()
	e.Fix = vehicle.Fix{At: l.at, State: vehicle.State{X: pose.X, Y: pose.Y, Yaw: pose.Yaw, VX: twist.VX, VY: twist.VY, YawRate: twist.YawRate}}
	e.Epoch, e.Information, e.Fit = h.id, h.information, h.fit
	// No number of scans averages out the map's own error. The residuals show it, less what the match has absorbed.
	const least, perResidual, arm = 0.025, 1.5, 3 // m, m/m, m
	mapError := max(least, perResidual*h.residual)
	e.Covariance = h.poseCovariance().Plus(scanmatch.Diagonal(mapError, mapError/arm))
	return e
}
