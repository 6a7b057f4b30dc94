package status

// Figure is one learned number, as people are shown it.
type Figure struct {
	Key, Label, Unit string // the key is that of /diagnostics
	Value            float64
	Decimals         int
}

// Figures appends what a physical model has found out, or nothing with a network.
func (p *Physical) Figures(dst []Figure) []Figure {
	if !p.Known {
		return dst
	}
	drive := "m/s² at full command"
	if p.SpeedLoop {
		drive = "m/s² for each m/s of error"
	}
	return append(dst,
		Figure{"envelope_m_s2", "Envelope, sideways", "m/s²", p.Envelope, 2},
		Figure{"braking_m_s2", "Envelope, braking", "m/s²", p.Braking, 2},
		Figure{"front_friction", "Front tyres' friction", "g", p.FrontFriction, 2},
		Figure{"rear_friction", "Rear tyres' friction", "g", p.RearFriction, 2},
		Figure{"friction_doubt", "Standard deviation of the lesser friction", "g", p.FrictionDoubt, 3},
		Figure{"front_stiffness_g_rad", "Front tyres' stiffness", "g/rad", p.FrontStiffness, 1},
		Figure{"rear_stiffness_g_rad", "Rear tyres' stiffness", "g/rad", p.RearStiffness, 1},
		Figure{"steering_gain_rad", "Steering at full command", "rad", p.SteeringGain, 3},
		Figure{"steering_offset_rad", "Steering at no command, to the left", "rad", p.SteeringOffset, 3},
		Figure{"steering_lag_ms", "Servo's lag", "ms", 1000 * p.SteeringLag, 0},
		Figure{"drive_gain", "Drive's gain", drive, p.DriveGain, 1},
		Figure{"brake_gain", "Brake's gain", drive, p.BrakeGain, 1},
		Figure{"network_share", "The network's share in the rollouts", "of 1", p.NetworkShare, 2},
	)
}
