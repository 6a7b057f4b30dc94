# Cautious, for a first run on a real car. These are the parameters' defaults.
/**:
  ros__parameters:
    samples: 1920
    horizon: 100
    time_step: 0.02
    step_size: 0.8
    lambda: 8.0
    steering_std: 0.3
    throttle_std: 0.3
    max_throttle: 0.45
    target_speed: 5.0
    speed_exponent: 2
    speed_weight: 8.0
    track_weight: 200.0
    slip_weight: 100.0
    slip_angle: 0.6
    off_track_penalty: 10000.0
    track_threshold: 1.0
