# As fast as a trained network's errors allow. docs/network.md explains each group.
/**:
  ros__parameters:
    samples: 512
    horizon: 100
    step_size: 0.5
    lambda: 10.0
    steering_std: 0.25
    throttle_std: 0.3
    noise_correlation: 0.85
    smoothing: true
    max_throttle: 0.65

    target_speed: 11.0
    speed_weight: 1.0
    progress_weight: 40.0
    track_weight: 20.0
    slip_weight: 600.0
    slip_angle: 0.9
    track_threshold: 0.85
    edge_weight: 500.0
    edge_value: 0.6  # keeps the whole car inside the edge; 0.8 keeps only its centre there

    adapt_model: true
    adapt_delay: true
    margin_error: 2.5
    margin_track_weight: 330.0
    margin_width: 0.42
    margin_slip: 0.54
    margin_speed: 0.25
