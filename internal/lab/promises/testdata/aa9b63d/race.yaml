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

    # Only with a model: a network that proves to fit the car is handed it, and may drift.
    # It then keeps only the car's centre on the track.
    hand_over: true
    steering_std: 0.25
    throttle_std: 0.3
    noise_correlation: 0.85
    smoothing: true
    speed_weight: 1.0
    progress_weight: 40.0
    track_weight: 20.0
    slip_weight: 600.0
    track_threshold: 0.85
    edge_weight: 500.0
    edge_value: 0.8
    adapt_model: true
    margin_error: 2.5
    margin_track_weight: 330.0
    margin_width: 0.42
    margin_slip: 0.54
    margin_speed: 0.25
