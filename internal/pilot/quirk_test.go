package pilot_test

import (
	"maps"
	"math"
	"strings"
	"testing"
	"time"

	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/pilot/event"
	"dmdmpc/internal/pilot/status"
	"dmdmpc/internal/sim"
	"dmdmpc/msgs"
)

const (
	odometry = "car.localiser=odometry "
	stock    = "car.speed_reversed=true car.odom=after_command car.odom_wheelbase=0.25 car.imu=g_deg car.imu_yaw=90 " +
		"car.imu_bias=1 car.imu_vibration=2 car.speed_limit=5.04 car.servo_left=0.75 car.servo_right=0.63 vehicle.lidar_x=0.105 vehicle.pose_x=0.105 "
	gym = odometry + "car.noise=0 car.state_rate=100 car.no_sideways_speed=true car.imu=none car.odom=none "
)

func renamed(names ...string) func(event.Event) bool {
	replacer := strings.NewReplacer(names...)
	return func(e event.Event) bool {
		if m, ok := e.Message.(*msgs.TFMessage); ok {
			for i := range m.Transforms {
				one := &m.Transforms[i]
				one.Header.FrameID, one.ChildFrameID = replacer.Replace(one.Header.FrameID), replacer.Replace(one.ChildFrameID)
			}
		}
		return true
	}
}

func twisted(change func(*msgs.Twist)) func(event.Event) bool {
	return edit(event.Pose, func(m *msgs.Odometry) { change(&m.Twist.Twist) })
}

type found = map[string]status.Finding

func TestEachQuirkIsFoundOutAndDrives(t *testing.T) {
	slashed := false
	for _, c := range []struct {
		name, settings string
		spoil          func(event.Event) bool
		want           found
	}{
		{"clean odometry", odometry, nil, found{
			"pose_source": "odometry", "twist_speed": status.AsDeclared, "twist_sideways": status.AsDeclared, "twist_yaw_rate": status.AsDeclared,
			"wheel_speed": status.AsDeclared, "gyro": status.AsDeclared, "accelerometer": status.AsDeclared, "imu_up": "+z", "imu_forward": "+x",
		}},
		{"particle filter", "", nil, found{"pose_source": "odometry", "twist_sideways": status.Absent, "twist_yaw_rate": status.Absent}},
		{"reversed speed", "car.speed_reversed=true", nil, found{"twist_speed": status.Reversed, "wheel_speed": status.Reversed}},
		{"scaled speed", "", twisted(func(t *msgs.Twist) { t.Linear.X *= 1.6 }), found{"twist_speed": status.Rescaled}},
		{"constant speed", "", twisted(func(t *msgs.Twist) { t.Linear.X = 0.2 }), nil},
		{"no twist", "", twisted(func(t *msgs.Twist) { *t = msgs.Twist{} }), found{"twist_speed": status.Absent, "wheel_speed": status.AsDeclared}},
		{"twist of NaN", "", twisted(func(t *msgs.Twist) { t.Linear.Y = math.NaN() }), found{"twist_speed": status.Absent}},
		{"poses alone", "car.imu=none car.odom=none", twisted(func(t *msgs.Twist) { *t = msgs.Twist{} }), found{"gyro": status.Absent}},
		{"world twist", odometry, edit(event.Pose, func(m *msgs.Odometry) {
			_, _, yaw := m.Pose.Pose.Orientation.Euler()
			v := &m.Twist.Twist.Linear
			v.X, v.Y = vehicle.Rotate(v.X, v.Y, yaw)
		}), found{"twist_found_in": "world", "twist_speed": status.AsDeclared}},
		{"invented yaw rate", "car.yaw_rate=invented", nil, found{"twist_yaw_rate": status.Invented}},
		{"invented with the wrong wheelbase", "car.yaw_rate=invented car.odom_wheelbase=0.25", nil, found{"twist_yaw_rate": status.Invented}},
		{"silent until commanded", "car.odom=after_command", nil, found{"pose_source": "odometry"}},
		{"IMU in g and degrees", "car.imu=g_deg", nil, found{"gyro": status.InDegrees, "accelerometer": status.InG}},
		{"IMU turned", "car.imu_yaw=90", nil, found{"imu_up": "+z", "imu_forward": "-y"}},
		{"IMU upside down", "car.imu_roll=180 car.imu_yaw=180", nil, found{"imu_up": "-z", "imu_forward": "-x"}},
		{"IMU on its side", "car.imu_roll=90", nil, found{"imu_up": "+y", "imu_forward": "+x"}},
		{"gyro reversed", "", edit(event.Imu, func(m *msgs.Imu) { m.AngularVelocity.Z *= -1 }), found{"gyro": status.AsDeclared, "imu_up": "+z"}},
		{"no IMU", "car.imu=none", nil, found{"gyro": status.Absent, "accelerometer": status.Absent}},
		{"repeated states", gym, nil, found{"twist_speed": status.AsDeclared, "twist_yaw_rate": status.AsDeclared, "twist_sideways": status.Absent}},
		{"slow states repeated", gym + "car.state_rate=8 car.pose_rate=50", nil, nil},
		{"slash that comes and goes", "map_frame=/map", edit(event.Pose, func(m *msgs.Odometry) {
			if slashed = !slashed; slashed {
				m.Header.FrameID = "map"
			}
		}), nil},
		{"7 Hz", "car.filter_rate=7 car.filter_lag=0.08", nil, nil},
		{"7 Hz and no IMU", "car.filter_rate=7 car.filter_lag=0.08 car.imu=none", nil, nil},
		{"the lidar's point, not declared", "car.pose_offset=0.27", nil, nil},
		{"the rear axle's, not declared", "car.pose_offset=-0.165", nil, nil},
		{"motion capture", "car.localiser=mocap car.odom=none car.imu=none", nil, found{"pose_source": "pose"}},
		{"tf", "car.localiser=tf", nil, found{"pose_source": "tf", "base_frame": "base_link"}},
		{"tf with a prefix", "car.localiser=tf", renamed("base_link", "ego_racecar/base_footprint"), found{"base_frame": "ego_racecar/base_footprint"}},
		{"tf to the lidar, forced", "pose_source=tf vehicle.lidar_x=0.27", nil, found{"pose_source": "tf", "base_frame": "laser"}},
		{"the stock car", stock, nil, found{"twist_speed": status.Reversed, "gyro": status.InDegrees, "imu_forward": "-y"}},
	} {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			r := newTenth(t, c.settings)
			r.spoil = c.spoil
			r.drives(20 * time.Second)
			got := maps.Collect(r.last.Status.Found.All())
			for name, want := range c.want {
				if got[name] != string(want) {
					t.Errorf("%s is %q, want %q", name, got[name], want)
				}
			}
		})
	}
}

func TestAGyroProvesItselfAgainstTfsCorrectionsAlone(t *testing.T) {
	r := newTenth(t, "car.localiser=tf car.odom_wheelbase=0.25")
	r.drives(20 * time.Second)
	if f := r.last.Status.Found; f.Gyro != status.AsDeclared {
		t.Errorf("%+v", f)
	}
}

func TestTheCarCornersNoHarderThanTfsCorrectionsBear(t *testing.T) {
	const racing = "target_speed=8 max_speed=8 grip_use=0.76 car.localiser=tf car.odom_wheelbase=0.25 "
	envelope := func(settings string) float64 {
		r := newTenth(t, racing+settings)
		r.drives(40 * time.Second)
		return r.last.Status.Envelope
	}
	if often, seldom := envelope("car.tf_period=0.02"), envelope("car.tf_period=1 car.imu=none"); often < 5 || seldom > often/2 {
		t.Errorf("%.1f m/s² with corrections at 50 Hz, and %.1f at 1 Hz with no gyro", often, seldom)
	}
}

func TestWhatCannotBeDrivenNamesItsSetting(t *testing.T) {
	t.Run("two cars in tf", func(t *testing.T) {
		two := func(e event.Event) bool {
			renamed("base_link", "a/base_link")(e)
			if m, ok := e.Message.(*msgs.TFMessage); ok && m.Transforms[0].ChildFrameID == "a/base_link" {
				m.Transforms = append(m.Transforms, m.Transforms[0])
				m.Transforms[1].ChildFrameID = "b/base_link"
			}
			return true
		}
		r := newTenth(t, "car.localiser=tf")
		r.spoil = two
		if k := r.run(2 * time.Second); k.Status.Fault != status.BaseAmbiguous || r.driven > 0 {
			t.Errorf("%v after %.2f m", k.Status.Fault, r.driven)
		}
		r = newTenth(t, "car.localiser=tf base_frame=a/base_link")
		r.spoil = two
		r.until(3*time.Second, "driving", faster(0.5))
	})
	t.Run("dead reckoning alone", func(t *testing.T) {
		r := newTenth(t, "car.localiser=tf")
		r.spoil = renamed("map", "elsewhere")
		if k := r.run(2 * time.Second); k.Status.Fault != status.PoseAbsent || r.driven > 0 {
			t.Errorf("%v after %.2f m", k.Status.Fault, r.driven)
		}
	})
	t.Run("2 Hz", func(t *testing.T) {
		newTenth(t, "car.filter_rate=2").until(3*time.Second, "pose_slow", warned(status.PoseSlow))
	})
}

// shifted moves the poses along the car by what by returns.
func shifted(by func() float64) func(event.Event) bool {
	return edit(event.Pose, func(m *msgs.Odometry) {
		_, _, yaw := m.Pose.Pose.Orientation.Euler()
		dx, dy := vehicle.Rotate(by(), 0, yaw)
		m.Pose.Pose.Position.X, m.Pose.Pose.Position.Y = m.Pose.Pose.Position.X+dx, m.Pose.Pose.Position.Y+dy
	})
}

func TestCorrectionsOfHalfAMetreAreNoFault(t *testing.T) {
	r := newTenth(t, "")
	// The error grows for 3 s, and is then put right at once.
	r.spoil = shifted(func() float64 { return -0.5 * math.Mod(r.loop.Now.Seconds()/3, 1) })
	r.drives(20 * time.Second)
	if got := r.last.Status.Found.Speed; got != status.AsDeclared {
		t.Errorf("the speed is %q", got)
	}
}

func TestALostLocaliserStopsTheCar(t *testing.T) {
	stuck := func(twist bool) func(*tenth) func(event.Event) bool {
		return func(*tenth) func(event.Event) bool {
			var held *msgs.Odometry
			return edit(event.Pose, func(m *msgs.Odometry) {
				if held == nil {
					held = new(*m)
				}
				if m.Pose = held.Pose; !twist {
					m.Twist = msgs.TwistWithCovariance{}
				}
			})
		}
	}
	for _, c := range []struct {
		name, settings string
		want           status.Fault
		within         time.Duration
		spoil          func(r *tenth) func(event.Event) bool
	}{
		{"silent, though tf goes on", "", status.PoseAbsent, 140 * time.Millisecond, func(*tenth) func(event.Event) bool {
			return func(e event.Event) bool { return e.Kind != event.Pose }
		}},
		{"silent at 7 Hz", "car.filter_rate=7", status.PoseAbsent, 400 * time.Millisecond, func(*tenth) func(event.Event) bool {
			return func(e event.Event) bool { return e.Kind != event.Pose }
		}},
		{"no more corrections in tf", "car.localiser=tf", status.PoseAbsent, 640 * time.Millisecond, func(*tenth) func(event.Event) bool {
			return func(e event.Event) bool {
				m, ok := e.Message.(*msgs.TFMessage)
				return !ok || m.Transforms[0].ChildFrameID != "odom"
			}
		}},
		{"repeating", gym, status.PoseFrozen, 160 * time.Millisecond, stuck(true)},
		{"repeating with no twist", gym, status.PoseFrozen, 160 * time.Millisecond, stuck(false)},
		{"jumping", "", status.PoseJump, 140 * time.Millisecond, func(*tenth) func(event.Event) bool {
			return shifted(func() float64 { return 1.6 })
		}},
		{"falling behind", "", status.PoseInconsistent, 1200 * time.Millisecond, func(r *tenth) func(event.Event) bool {
			from := r.driven
			return shifted(func() float64 { return -0.7 * (r.driven - from) })
		}},
	} {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			r := newTenth(t, c.settings)
			r.onStraight()
			r.spoil = c.spoil(r)
			r.until(c.within, c.want.String(), faulted(c.want))
			k := r.run(5*time.Second, func(k sim.Tick) {
				if k.Publish && k.Command.Speed != 0 || !k.Publish && k.Car.Speed() > 0.3 {
					t.Fatalf("the stop is not held until the car stands: %+v", k)
				}
			})
			if k.Status.Mode != status.Stopped || r.score.Result().Contacts > 0 {
				t.Errorf("%v, after %d contacts", k.Status.Mode, r.score.Result().Contacts)
			}
		})
	}
}

func TestASourceThatDiesIsDropped(t *testing.T) {
	for name, spoil := range map[string]func(event.Event) bool{
		"speed": twisted(func(t *msgs.Twist) { t.Linear.X = 0 }),
		"gyro":  edit(event.Imu, func(m *msgs.Imu) { m.AngularVelocity = msgs.Vector3{} }),
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			r := newTenth(t, "")
			r.onStraight()
			r.spoil = spoil
			f := r.run(10 * time.Second).Status.Found
			if f.Speed != status.Contradicted && f.Gyro != status.Contradicted || r.loop.Stops > 0 || r.score.Result().Contacts > 0 {
				t.Errorf("%+v, faults %v, %d contacts", f, r.loop.Faults, r.score.Result().Contacts)
			}
		})
	}
}

func TestOneWildWheelSpeedIsNoFault(t *testing.T) {
	r, n := newTenth(t, ""), 0
	r.spoil = edit(event.Wheels, func(m *msgs.Odometry) {
		if n++; n%151 == 0 {
			m.Twist.Twist.Linear.X = 60
		}
	})
	r.drives(20 * time.Second)
}

func TestSettingOffBetweenSparsePosesIsNoFault(t *testing.T) {
	for _, settings := range []string{"car.localiser=tf", "car.localiser=tf car.tf_period=1", "car.filter_rate=3 car.filter_lag=0.1"} {
		for wait := 2 * time.Second; wait < 3*time.Second; wait += 120 * time.Millisecond {
			r := newTenth(t, settings)
			r.until(4*selfTestLimit, "the end of the self-test", planning)
			r.loop.Car.DeadMan(true)
			r.run(wait)
			r.loop.Car.DeadMan(false)
			if k := r.run(2 * time.Second); r.loop.Stops > 1 || k.Car.VX < 1 {
				t.Errorf("%s, after %v: %.1f m/s, faults %v", settings, wait, k.Car.VX, r.loop.Faults)
			}
		}
	}
}

func TestDiscoveryAllocatesNothing(t *testing.T) {
	for _, settings := range []string{stock, "car.localiser=tf"} {
		if n := allocations(50, func() *sim.Loop {
			r := newTenth(t, settings)
			r.loop.Driver = r.Pilot
			r.run(6 * time.Second)
			return r.loop
		}); n != 0 {
			t.Errorf("%s: %g allocations in a second", settings, n)
		}
	}
}
