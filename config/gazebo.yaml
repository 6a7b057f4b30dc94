# For the car in gazebo/: cautious, with the built-in network, and learning how the car differs from it.
# Gazebo's odometry is in the body frame, and its IMU has z up.
/**:
  ros__parameters:
    model: builtin
    twist_frame: body
    imu_mounting: z_up

    samples: 512
    horizon: 100
    step_size: 0.5
    lambda: 10.0
    steering_std: 0.25
    throttle_std: 0.25
    noise_correlation: 0.85
    smoothing: true
    max_throttle: 0.45

    target_speed: 5.0
    speed_weight: 4.0
    progress_weight: 30.0
    track_weight: 150.0
    slip_weight: 600.0
    slip_angle: 0.6
    track_threshold: 0.85
    edge_weight: 500.0
    edge_value: 0.7

    adapt_model: true
    adapt_delay: true
    margin_error: 2.5
    margin_track_weight: 250.0
    margin_width: 0.35
    margin_slip: 0.5
    margin_speed: 0.2
