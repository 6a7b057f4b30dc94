package stress

import (
	"math"
	"math/rand/v2"

	"dmdmpc/internal/base/num"
	"dmdmpc/internal/base/params"
)

// dice draws one car. The order of the draws fixes the cars' numbers, so new ones go last.
type dice struct{ *rand.Rand }

func (d dice) between(lo, hi float64) float64 { return lo + (hi-lo)*d.Float64() }

// scale is between for a quantity whose ratios matter.
func (d dice) scale(lo, hi float64) float64 { return lo * math.Pow(hi/lo, d.Float64()) }

func (d dice) pick(words ...string) string { return words[d.IntN(len(words))] }

// Draw returns v with car number n in it, of the kind that v names, for an
// out-lap and that many timed laps of a circuit of that length in m.
func Draw(v params.Values, length float64, n, laps int) params.Values {
	const stream = 0x63617273 // apart from other uses of the same number
	d := dice{rand.New(rand.NewPCG(uint64(n), stream))}
	v.Seed += n
	if v.CarTyres == "dirt" && !v.Ackermann() {
		const typicalSpeed = 6 // m/s
		d.dirt(&v.Car, float64(laps+1)*length/min(typicalSpeed, max(v.TargetSpeed, 1)))
		return v
	}
	d.tyres(&v.Car)
	d.body(&v.Car)
	d.gripLoss(&v.Car, float64(laps+1))
	if v.Ackermann() {
		d.roboRacer(&v.Car)
		d.senses(&v.Car)
	} else {
		d.autoRally(&v.Car)
	}
	if v.HasLidar() {
		d.lidar(&v.Car)
	}
	if v.CarRivals > 0 {
		v.CarRivalSpeed = min(v.CarRivalSpeed*d.between(0.6, 1.4), max(v.CarRivalSpeed, 1))
		if usual := d.pick("racing", "centerline"); v.CarRivalLine != "own" && v.CarRivalLine != "same" {
			v.CarRivalLine = usual
		}
	}
	if v.Ackermann() {
		dice{rand.New(rand.NewPCG(uint64(n), stream+1))}.realTraits(&v)
	}
	return v
}

// dirt varies the fitted car, for a run that is expected to last that many seconds.
func (d dice) dirt(car *params.Car, seconds float64) {
	car.CarGrip *= d.between(0.75, 1.1)
	car.CarMass *= d.between(0.85, 1.15)
	car.CarSteeringGain *= d.between(0.8, 1.2)
	car.CarSteeringOffset += d.between(-0.05, 0.05)
	car.CarDelay = d.between(0, 0.1)
	car.CarNoise *= d.between(0.5, 2)
	car.CarGripAfter, car.CarGripChangeTime = 0.8*car.CarGrip, d.between(0.3, 0.7)*seconds
}

// tyres spans published fits to 1:10 cars. The rear axle is the stiffer for its
// load, which keeps the car stable in a straight line at any steady speed.
func (d dice) tyres(car *params.Car) {
	car.CarFrontD = d.between(0.35, 1.2)
	car.CarRearD = car.CarFrontD * d.between(1, 1.25)
	car.CarFrontC, car.CarRearC = d.between(1.2, 2.2), d.between(1.2, 1.9)
	car.CarFrontE, car.CarRearE = d.between(0, 0.6), d.between(0, 0.9)
	front := d.scale(6, 20) // B·C, the slope at no slip as a share of the peak
	rear := min(front*d.scale(1.1, 4), 55)
	car.CarFrontB, car.CarRearB = front/car.CarFrontC, rear/car.CarRearC
}

func (d dice) body(car *params.Car) {
	car.CarFrontWeight, car.CarHeight, car.CarInertia = d.between(0.4, 0.52), d.between(0.12, 0.26), d.between(0.5, 1)
	car.CarServoLag, car.CarServoRate, car.CarDelay = d.between(0.07, 0.16), d.between(3, 6), d.between(0.02, 0.04)
	car.CarSteeringGain *= d.between(0.85, 1.15)
	car.CarSteeringOffset += d.between(-0.05, 0.05)
}

// gripLoss takes a fifth of the grip in mid-run, and after the fifth lap if the run is longer than that.
func (d dice) gripLoss(car *params.Car, laps float64) {
	from, to := 0.3*laps, 0.7*laps
	if laps > 5 {
		from, to = max(from, 5), max(to, 5+0.5*(laps-5))
	}
	car.CarGripAfter, car.CarGripChangeTime, car.CarGripChangeLap = 0.8*car.CarGrip, 0, d.between(from, to)
}

func (d dice) autoRally(car *params.Car) {
	car.CarDrive, car.CarBrake, car.CarFrontBrake = d.between(5, 11), d.between(3, 7), d.between(2.5, 5.5)
	car.CarMotorDrag = d.between(0.03, 0.2) * car.CarFrontD // or lifting off would lock the wheels on a slippery floor
	poor := num.Clamp(d.between(-0.25, 1.25), 0, 1)         // a sixth of the cars at each end
	car.CarPoseRate, car.CarPoseDelay = 200*math.Pow(0.2, poor), 0.025*poor
	car.CarNoise *= 0.5 + poor
	car.CarNoSideways = poor > 0.5
}

func (d dice) roboRacer(car *params.Car) {
	car.CarDrive, car.CarBrake, car.CarMotorDrag = d.between(4, 9.5), d.between(4, 9.5), d.between(0.05, 0.2)*car.CarFrontD
	car.CarSpeedRamp, car.CarSpeedLag = d.scale(4, 10), d.between(0.05, 0.2)
	car.CarSpeedScale *= d.between(0.93, 1.07)
	left := d.between(0.85, 1)
	car.CarServoLeft *= left
	car.CarServoRight *= left * d.between(0.84, 1)
}

// senses varies how good the sensors are. Which there are, and their quirks, stay as they were set.
func (d dice) senses(car *params.Car) {
	car.CarFilterRate = min(car.CarFilterRate*d.between(0.6, 1.25), 200)
	car.CarFilterLag *= d.between(0.4, 1.6)
	car.CarNoise *= d.between(0.5, 1.5)
	car.CarImuBias, car.CarImuVibration = max(car.CarImuBias, d.between(0, 1)), max(car.CarImuVibration, d.between(0, 1.5))
}

// realTraits spans what a real 1:10 car's logs showed. It has dice of its own, so that they do not depend on the lidar or the rivals.
func (d dice) realTraits(v *params.Values) {
	v.CarSteeringCurve, v.CarPoseJitter = max(v.CarSteeringCurve, d.between(0, 0.22)), max(v.CarPoseJitter, d.between(0, 0.006))
	v.CarImuLag, v.CarGyroScale = max(v.CarImuLag, d.between(0, 0.03)), v.CarGyroScale*d.between(0.97, 1.05)
	v.CarImuVibration = max(v.CarImuVibration, d.between(0, 2))
	if behind := d.between(0, 0.04); v.CarPoseClock == 0 && v.CarLocaliser != "tf" {
		v.CarPoseClock = behind
	}
}

func (d dice) lidar(car *params.Car) {
	car.CarLidarNoise *= d.between(0.5, 2)
	car.CarLidarStrays *= d.between(0.5, 2)
	car.CarLidarNoEcho = d.pick("far", "not_a_number", "zero", "infinity")
	car.CarLidarBody = max(car.CarLidarBody, d.between(-0.1, 0.1))
}
