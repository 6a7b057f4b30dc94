package replay

import (
	"time"

	"dmdmpc/internal/base/params"
	"dmdmpc/internal/car/chassis"
	"dmdmpc/internal/car/singletrack"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/logs/forecast"
	"dmdmpc/internal/logs/learned"
	"dmdmpc/internal/pilot"
	"dmdmpc/internal/pilot/event"
	"dmdmpc/internal/view/report"
	"dmdmpc/msgs"
)

// observer gathers what a replay shows of the car and the map: the drive to predict, what was learned, and the scans.
type observer struct {
	drive    forecast.Drive
	tally    *learned.Tally
	mapCheck *mapCheck // nil where the map has no walls to check

	of      *pilot.Pilot
	values  *params.Values
	model   forecast.Model
	trail   *report.Run
	drawnAt time.Duration // when the filter last took a pose
}

func newObserver(p *pilot.Pilot, v *params.Values, w pilot.World, page *report.Run) *observer {
	const window = 10 // s of learning, so that the first guesses are not counted as scatter
	o := &observer{tally: &learned.Tally{Window: window}, of: p, values: v, model: forecast.Network{Model: w.Model}, trail: page}
	if physical, _ := p.Physical(); physical != nil {
		model := forecast.Physical{}
		if n := physical.Network(); n != nil && n.Residual {
			model.Residual = n
		}
		if o.model = model; v.UseScan && !w.Track.Unwalled {
			o.mapCheck = newMapCheck(w.Track.Walls, v.LidarX)
		}
	}
	return o
}

// hear takes an event. It also draws a pose that the pilot drops, such as one off the map.
func (o *observer) hear(e event.Event) {
	physical, offset := o.of.Physical()
	switch m := e.Message.(type) {
	case *msgs.Odometry:
		if e.Kind != event.Pose {
			return
		}
		state, _ := vehicle.FromOdometry(m, o.values.TwistFrame == "world")
		if physical == nil || e.At-o.drawnAt > forecast.LongestWait {
			o.trail.Car(e.At, state)
		}
		if physical == nil {
			o.drive.Pose(vehicle.Fix{At: m.Header.Stamp.Duration(), State: state}, &forecast.Belief{State: singletrack.State{State: state}})
		}
	case *msgs.LaserScan:
		if o.mapCheck != nil && e.At-o.drawnAt < forecast.LongestWait {
			o.mapCheck.see(e.At, m, physical.Predict(min(m.Header.Stamp.Duration(), e.At)+offset).State)
		}
	}
}

// ticked follows a physical model, which starts its predictions from its own estimate.
func (o *observer) ticked(now time.Duration) {
	physical, offset := o.of.Physical()
	if physical == nil {
		return
	}
	if logged, fresh := o.drive.Follow(physical.Filter, offset); fresh {
		o.drawnAt = now
		o.trail.Car(now, logged.State)
	}
	o.tally.Observe(physical)
}

// conclude fills in the findings.
func (o *observer) conclude(r *Result) {
	v := o.values
	bicycle := forecast.FitBicycle([]*forecast.Drive{&o.drive}, v.Wheelbase, v.MaxSteering, chassis.New(v).Traits().TakesSpeed)
	r.Prediction, r.Learned, r.MapChanges = o.drive.Score(o.model, bicycle, o.trail.Prediction), o.tally.Last(), o.mapCheck.changes()
	if r.Learned != nil {
		r.Warnings = append(r.Warnings, r.Learned.Warnings(&v.Vehicle)...)
	}
}
