package identify

import (
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"dmdmpc/internal/base/must"
	"dmdmpc/internal/base/params"
	"dmdmpc/internal/base/shareddata"
	"dmdmpc/internal/logs/bag"
	"dmdmpc/internal/logs/bag/bagtest"
	"dmdmpc/internal/logs/cartopics"
	"dmdmpc/internal/logs/drivelog"
	"dmdmpc/internal/logs/forecast"
	"dmdmpc/msgs"
)

// These hold the fit against drives of two real cars.

func profile(t *testing.T, name string) params.Values {
	t.Helper()
	if testing.Short() {
		t.Skip("goes over whole drives")
	}
	v := params.Defaults()
	must.Do(v.LoadFile("../../../config/"+name+".yaml", params.Offline))
	if strings.HasPrefix(name, "roboracer") {
		v.Wheelbase, v.PoseX, v.LidarX = 0.307, -0.15, 0.05
	}
	return v
}

func drives(t *testing.T, names ...string) (sources []Source) {
	t.Helper()
	for _, name := range names {
		sources = append(sources, FromBag(shareddata.Path(t, "drives/"+name+".db3"), cartopics.Names{}))
	}
	return sources
}

// withImuShifted copies a bag, with the IMU's stamps and arrivals moved.
func withImuShifted(t *testing.T, path string, by time.Duration) string {
	t.Helper()
	b := must.Get(bag.Open(t.Context(), path))
	var messages []bagtest.Message
	must.Do(b.Read(t.Context(), b.Topics, func(m bag.Message) error {
		switch m.Topic.Name {
		case "/imu/imu":
			var imu msgs.Imu
			must.Do(m.Decode(&imu))
			imu.Header.Stamp = msgs.TimeOf(m.LogTime + by)
			messages = append(messages, bagtest.Of(m.Topic.Name, m.LogTime+by, &imu))
		case "/drive", "/pf/pose/odom":
			same := map[bool]msgs.Message{true: new(msgs.AckermannDriveStamped), false: new(msgs.Odometry)}[m.Topic.Name == "/drive"]
			must.Do(m.Decode(same))
			messages = append(messages, bagtest.Of(m.Topic.Name, m.LogTime, same))
		}
		return nil
	}))
	slices.SortStableFunc(messages, func(a, b bagtest.Message) int { return int(a.LogTime - b.LogTime) })
	return bagtest.Write(t, bagtest.MCAP, messages...)
}

func TestFrictionSurvivesAShiftOfTheImusClock(t *testing.T) {
	v := profile(t, "roboracer_race")
	var frictions, offsets []float64
	least := math.Inf(1)
	for _, ms := range []time.Duration{-40, -20, 0, 20, 40} {
		path := withImuShifted(t, shareddata.Path(t, "drives/ipz20_c.db3"), ms*time.Millisecond)
		values := must.Get(Fit(t.Context(), v, nil, []Source{FromBag(path, cartopics.Names{})})).Values
		friction := values.Get("front_friction")
		frictions, least = append(frictions, friction.Value), min(least, friction.Deviation)
		offsets = append(offsets, values.Get("pose_clock_offset").Value-float64(ms)/1000)
	}
	t.Logf("friction %.3f, ± %.3f or more; offset less the shift %.3f s", frictions, least, offsets)
	if span := slices.Max(frictions) - slices.Min(frictions); span > min(0.06, 2*least) || slices.Max(offsets)-slices.Min(offsets) > 0.005 {
		t.Fail()
	}
}

func TestFourDrivesOnOneFloorAgreeOnItsFriction(t *testing.T) {
	v := profile(t, "roboracer_race")
	var frictions []float64
	for _, source := range drives(t, "ipz20_a", "ipz20_b", "ipz20_c", "ipz20_spin") {
		frictions = append(frictions, must.Get(Fit(t.Context(), v, nil, []Source{source})).Values.Get("front_friction").Value)
	}
	if t.Logf("%.3f", frictions); slices.Max(frictions)-slices.Min(frictions) > 0.12 {
		t.Fail()
	}
}

func TestARaceShowsTheRadiusAtFullLock(t *testing.T) {
	const angle, radius = 0.4, 0.73 // of ipz8_circle, in rad and m
	v := profile(t, "roboracer_race")
	car := must.Get(Fit(t.Context(), v, nil, drives(t, "ipz8_race"))).Car
	got := car.TurningRadius(-angle / v.MaxSteering)
	if t.Logf("%.3f m", got); math.Abs(got/radius-1) > 0.1 {
		t.Fail()
	}
}

// afterASecond scores a fitted car on a log that it has not seen.
func afterASecond(t *testing.T, v params.Values, training []Source, test Source) forecast.Prediction {
	t.Helper()
	r, tally, err := filter(t.Context(), v, nil, training, passes)
	must.Do(err)
	r.finish(&v, tally)
	bicycle := forecast.FitBicycle(r.Drives(), v.Wheelbase, v.MaxSteering, r.Car.Drive.SpeedLoop)
	p := must.Get(r.Read(t.Context(), v, test)).Drive.Score(forecast.Physical{Car: &r.Car}, bicycle, nil)[2]
	t.Logf("%+v", p)
	return p
}

func TestATenthIsPredictedFromItsOtherDrives(t *testing.T) {
	p := afterASecond(t, profile(t, "roboracer_race"), drives(t, "ipz20_a", "ipz20_c", "ipz20_spin"), drives(t, "ipz20_b")[0])
	if p.Model.Position > 0.2 || p.Model.Position > 0.7*p.Bicycle.Position {
		t.Fail()
	}
}

func TestAnAutoRallyIsPredictedFromItsOtherRuns(t *testing.T) {
	v := profile(t, "race")
	run := func(name string) Source {
		return FromLog(must.Get(drivelog.Read(t.Context(), shareddata.Path(t, "driving/"+name+"_50hz.csv"), drivelog.Options{Positions: true})))
	}
	if p := afterASecond(t, v, []Source{run("run5"), run("run8")}, run("run6")); p.Model.Position > 0.43 || p.Model.Position > p.Bicycle.Position/2 {
		t.Fail()
	}
}
