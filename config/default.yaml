# Cautious, for a first run on a real car: well inside its grip, and far from
# the edges. It needs no model, and learns the car while driving.
/**:
  ros__parameters:
    dynamics: physics
    samples: 256
    horizon: 50
    time_step: 0.04
    step_size: 0.3
    lambda: 10.0
    max_throttle: 0.45

    target_speed: 5.0
    grip_use: 0.55
    clearance: 0.7
    slip_angle: 0.35
