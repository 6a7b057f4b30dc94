# A 1:10 RoboRacer, as fast as its grip and max_speed allow. It needs only costmap.
/**:
  ros__parameters:
    chassis: ackermann
    twist_frame: body
    imu_mounting: z_up
    vehicle.length: 0.58
    vehicle.width: 0.31
    vehicle.wheelbase: 0.33
    vehicle.max_steering: 0.4189

    dynamics: physics
    samples: 256
    horizon: 40
    time_step: 0.04
    step_size: 0.3
    lambda: 10.0

    target_speed: 50.0
    max_speed: 8.0
    grip_use: 0.76
    grip_use_max: 0.92
    clearance: 0.27
    slip_angle: 0.4
    assume_clear: last_lap
