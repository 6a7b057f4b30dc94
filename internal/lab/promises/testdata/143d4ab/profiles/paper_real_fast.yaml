# The settings of the paper's real-world runs at 11 m/s (Wagener et al., 2019),
# with the step size that did better there. In the physics car they leave the
# track about once a lap: to go fast, use race.yaml.
/**:
  ros__parameters:
    samples: 64
    horizon: 100
    time_step: 0.025
    step_size: 0.6
    lambda: 8.0
    steering_std: 0.3
    throttle_std: 0.3
    max_throttle: 0.65
    target_speed: 11.0
    speed_exponent: 2
    speed_weight: 4.25
    track_weight: 200.0
    slip_weight: 100.0
    slip_angle: 0.9
    off_track_penalty: 10000.0
    track_threshold: 1.0
    no_path_timeout: 1.5  # driving this hard brushes the edge now and then
