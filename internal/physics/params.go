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

// AutoRally returns the AutoRally car on dirt. Mass and geometry are the
// platform's published ones, and the roll gradient is that of its stock
// network in steady turns. `make fit` prints the rest.
func AutoRally() Params {
	return Params{
		Mass: 22, FrontArm: 0.34, RearArm: 0.23, Height: 0.12, Track: 0.4,
		FrontBrakeForce: 70, RollGradient: 0.01,

		YawInertia:  1.47,
		RollingDrag: 0.0324,
		ViscousDrag: 1.91,
		Front:       Tyre{Friction: 0.823, Stiffness: 2.5, Shape: 1, Traction: 1},
		Rear:        Tyre{Friction: 0.898, Stiffness: 2.65, Shape: 1, Traction: 0.884},
		Servo:       Servo{Gain: 0.45, Trim: -0.0616, Lag: 0.0673, MaxRate: 8},
		Drivetrain: Drivetrain{
			DeadBand: 0.105, TopSpeed: 27.9, ReverseSpeed: 3, Stiffness: 31.4,
			Drive: 438, Brake: 100, Drag: 2.27, Inertia: 2.85,
		},
	}
}
