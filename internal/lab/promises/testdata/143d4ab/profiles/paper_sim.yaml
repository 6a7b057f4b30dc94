# The settings of the paper's simulated runs on the oval (Wagener et al., 2019).
/**:
  ros__parameters:
    samples: 1920
    horizon: 100
    time_step: 0.02
    step_size: 1.0
    lambda: 6.67
    steering_std: 0.275
    throttle_std: 0.3
    max_throttle: 0.65
    target_speed: 11.0
    speed_exponent: 1
    speed_weight: 30.0
    track_weight: 250.0
    slip_weight: 10.0
    slip_angle: 0.275
    off_track_penalty: 10000.0
    track_threshold: 1.0
    no_path_timeout: 1.5  # driving this hard brushes the edge now and then
