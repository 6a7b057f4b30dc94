# A 1:10 RoboRacer, cautiously: well inside its grip, and far from the walls. It needs only costmap.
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

    target_speed: 3.0
    max_speed: 5.0
    max_acceleration: 7.5
    grip_use: 0.65
    clearance: 0.3
    slip_angle: 0.3
