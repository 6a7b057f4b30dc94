package physics

// Params describes a car and the ground under it.
type Params struct {
	Mass       float64 // kg
	YawInertia float64 // kg·m²
	FrontArm   float64 // m, centre of mass to front axle
	RearArm    float64 // m, centre of mass to rear axle
	Height     float64 // m, of the centre of mass
	Track      float64 // m, between the left and right wheels

	Front, Rear Tyre
	Drivetrain  Drivetrain
	Servo       Servo

	FrontBrakeForce float64 // N, at full front brake
	RollingDrag     float64 // share of the weight that resists rolling
	ViscousDrag     float64 // N per m/s
	RollGradient    float64 // rad of roll per m/s² of lateral acceleration
}

// WithGrip returns the car on ground with grip times the friction.
func (p Params) WithGrip(grip float64) Params {
	p.Front.Friction *= grip
	p.Rear.Friction *= grip
	return p
}

// AutoRally returns the AutoRally car on dirt. Mass and geometry are the
// platform's published ones, and the roll gradient is that of its stock
// network in steady turns. The rest was fitted to real logs: see docs/simulator.md.
func AutoRally() Params {
	return Params{
		Mass: 22, FrontArm: 0.34, RearArm: 0.23, Height: 0.12, Track: 0.4,
		FrontBrakeForce: 70, RollGradient: 0.01,

		YawInertia:  1.7,
		RollingDrag: 0.0424,
		ViscousDrag: 2.58,
		Front:       Tyre{Friction: 0.964, Stiffness: 2, Shape: 1.03, Traction: 0.78},
		Rear:        Tyre{Friction: 1.03, Stiffness: 2.46, Shape: 1.01, Traction: 0.78},
		Servo:       Servo{Gain: 0.492, Lag: 0.0746, MaxRate: 8},
		Drivetrain: Drivetrain{
			DeadBand: 0.112, TopSpeed: 29.5, ReverseSpeed: 3, Stiffness: 36.8,
			Drive: 428, Brake: 113, Drag: 2.87, Inertia: 3.77,
		},
	}
}
