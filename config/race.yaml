# As fast as the grip that the car has been found to have. It needs no model.
/**:
  ros__parameters:
    dynamics: hybrid
    samples: 256
    horizon: 50
    time_step: 0.04
    step_size: 0.3
    lambda: 10.0
    max_throttle: 0.65
    front_brake: 1.0

    target_speed: 11.0
    grip_use: 0.85
    clearance: 0.4
    slip_angle: 0.6
    assume_clear: last_lap
