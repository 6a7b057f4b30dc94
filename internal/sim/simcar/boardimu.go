package simcar

import (
	"math"
	"math/rand/v2"
	"time"

	"dmdmpc/internal/base/params"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/sim/physics"
	"dmdmpc/msgs"
)

const (
	gyroBias     = 0.01 // rad/s, at car.imu_bias = 1
	forceBias    = 0.2  // m/s², likewise
	shakingSpeed = 5.0  // m/s at which car.imu_vibration holds
	gyroShaking  = 0.02 // rad/s for each m/s²
	degree       = math.Pi / 180
)

// boardImu is the IMU on an Ackermann car's motor controller, on that board's axes.
type boardImu struct {
	yaw, roll           float64 // rad, of the board on the car
	gyroUnit, forceUnit float64
	noise, vibration    float64
	gyroBias, forceBias msgs.Vector3
	random              *rand.Rand
	message             msgs.Imu
}

func newBoardImu(v params.Values, random *rand.Rand) boardImu {
	b := boardImu{
		yaw: v.CarImuYaw * degree, roll: v.CarImuRoll * degree, gyroUnit: 1, forceUnit: 1,
		noise: v.CarNoise, vibration: v.CarImuVibration, random: random,
	}
	if v.ImuMounting == "z_down" {
		b.roll += math.Pi
	}
	if v.CarImu == "g_deg" {
		b.gyroUnit, b.forceUnit = degree, physics.Gravity
	} else {
		b.message.Header.FrameID = "imu"
	}
	b.gyroBias = b.blur(msgs.Vector3{}, msgs.Vector3{}, v.CarImuBias*gyroBias, 1)
	b.forceBias = b.blur(msgs.Vector3{}, msgs.Vector3{}, v.CarImuBias*forceBias, 1)
	b.message.Orientation.W, b.message.OrientationCovariance[0] = 1, -1
	return b
}

func (b *boardImu) read(now time.Duration, t *physics.State) *msgs.Imu {
	shaking := b.vibration * math.Abs(t.VX) / shakingSpeed
	m := &b.message
	m.Header.Stamp = msgs.TimeOf(now)
	m.AngularVelocity = b.blur(b.onBoard(inBody(t.RollRate, 0, t.YawRate, t.Roll)), b.gyroBias, math.Hypot(b.noise*gyroNoise, gyroShaking*shaking), b.gyroUnit)
	m.LinearAcceleration = b.blur(b.onBoard(inBody(t.AX, t.AY, physics.Gravity, t.Roll)), b.forceBias, math.Hypot(b.noise*forceNoise, shaking), b.forceUnit)
	return m
}

func (b *boardImu) onBoard(v msgs.Vector3) msgs.Vector3 {
	x, y := vehicle.Rotate(v.X, v.Y, -b.yaw)
	return inBody(x, y, v.Z, b.roll)
}

func (b *boardImu) blur(v, bias msgs.Vector3, deviation, unit float64) msgs.Vector3 {
	one := func(x float64) float64 { return (x + deviation*b.random.NormFloat64()) / unit }
	return msgs.Vector3{X: one(v.X + bias.X), Y: one(v.Y + bias.Y), Z: one(v.Z + bias.Z)}
}
